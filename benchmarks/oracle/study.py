"""Solving and judging many cases, and the tally."""

import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

from joblib import Parallel, delayed

from hedgerow.framework import HedgerowError, HedgerowWarning, Result

from ..common import print_markdown
from .cases import KINDS, Case, make_case
from .judge import Judge
from .rational import read
from .reference import Reference

MOST_UNANSWERED = {"model": 0.005, "front": 0.015}
RIGHT, WRONG, NO_ANSWER = VERDICTS = "right", "wrong", "no answer"


@dataclass(frozen=True)
class Outcome:
    kind: str
    seed: int
    family: str
    truth: str
    verdict: str
    cause: str
    reference_seconds: float

    def __str__(self) -> str:
        return f"{self.kind}:{self.seed} ({self.family}) {self.verdict}. {self.cause}"


def attempt(case: Case) -> Result | Exception:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HedgerowWarning)
        try:
            return case.solve()
        except Exception as error:
            return error


def verdict_on(answer: Result | Exception, judge: Judge) -> tuple[str, str]:
    """The verdict and its cause."""
    if isinstance(answer, Exception):
        verdict = NO_ANSWER if isinstance(answer, HedgerowError) else WRONG
        return verdict, f"{type(answer).__name__}: {answer}"
    if faults := judge.faults(answer):
        first_of_each_kind = {fault.kind: fault for fault in reversed(faults)}
        return WRONG, "; ".join(map(str, reversed(first_of_each_kind.values())))
    if answer.status in ("partial", "time_limit"):
        return NO_ANSWER, f"{answer.status}: {answer.message}"
    return RIGHT, ""


def run_case(
    kind: str, seed: int, family: str | None = None, solver: str = "highs", accelerate: bool = True
) -> Outcome:
    case = make_case(kind, seed, family, solver, accelerate)
    answer = attempt(case)
    started = time.process_time()
    reference = Reference(read(case.problem.model, case.scenarios))
    verdict, cause = verdict_on(answer, Judge(case, reference))
    seconds = time.process_time() - started
    cause = " ".join(cause.split())
    return Outcome(kind, seed, case.family, reference.status, verdict, cause, seconds)


def run(
    models: int,
    fronts: int,
    first_seed: int = 0,
    family: str | None = None,
    solver: str = "highs",
    accelerate: bool = True,
    jobs: int = 1,
) -> list[Outcome]:
    """Judge the cases, and print each that is not right as soon as it is known."""
    tasks = (
        delayed(run_case)(kind, seed, family, solver, accelerate)
        for kind, count in zip(KINDS, (models, fronts), strict=True)
        for seed in range(first_seed, first_seed + count)
    )
    outcomes = []
    for outcome in Parallel(jobs, return_as="generator")(tasks):
        outcomes.append(outcome)
        if outcome.verdict != RIGHT:
            print(outcome, flush=True)
    return outcomes


def passed(outcomes: Sequence[Outcome]) -> bool:
    for kind, share in MOST_UNANSWERED.items():
        verdicts = [outcome.verdict for outcome in outcomes if outcome.kind == kind]
        if WRONG in verdicts or verdicts.count(NO_ANSWER) > share * len(verdicts):
            return False
    return True


def print_tally(outcomes: Sequence[Outcome]) -> None:
    print()
    for kind in KINDS:
        if of_kind := [outcome for outcome in outcomes if outcome.kind == kind]:
            families = dict.fromkeys(outcome.family for outcome in of_kind)
            rows = [_tally(name, [o for o in of_kind if o.family == name]) for name in families]
            header = ["family", f"{kind}s", "infeasible", "unbounded", *VERDICTS]
            print_markdown(header, [*rows, _tally("all", of_kind)])
    seconds = sum(outcome.reference_seconds for outcome in outcomes)
    print(f"The reference and the judge took {seconds:.1f} s of CPU time.")


def _tally(name: str, outcomes: Sequence[Outcome]) -> list[str]:
    words = [word for outcome in outcomes for word in (outcome.truth, outcome.verdict)]
    counts = [words.count(word) for word in ("infeasible", "unbounded", *VERDICTS)]
    return [name, *map(str, [len(outcomes), *counts])]

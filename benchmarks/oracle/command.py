"""The study's command line."""

import argparse
import re
import traceback

from hedgerow.framework import Result, registry

from .cases import ALL_FAMILIES, KINDS, Case, make_case
from .judge import Judge
from .rational import read
from .reference import Reference
from .study import WRONG, attempt, passed, print_tally, run, verdict_on


def main(words: list[str]) -> int:
    given = _parser().parse_args(words)
    settings = given.family, given.solver, not given.no_accelerators
    if given.show:
        kind, seed = given.show
        return int(show(make_case(kind, seed, *settings)) == WRONG)
    outcomes = run(given.models, given.fronts, given.first_seed, *settings, jobs=given.jobs)
    print_tally(outcomes)
    print("Passed." if passed(outcomes) else "Failed. Replay a case with --show, as in model:123.")
    return int(not passed(outcomes))


def show(case: Case) -> str:
    """Print the model, the truth and Hedgerow's result, and return the verdict."""
    problem = case.problem
    problem.model.pprint()
    print("", case.family, case.uncertainty, case.scalarizer, case.solver, sep="\n")
    if problem.uncertain:
        print("The set's vertices:")
        for scenario in case.scenarios:
            print(" ", {name: float(value) for name, value in scenario.items()})
    judge = Judge(case, Reference(read(problem.model, case.scenarios)))
    print(f"\nTruth: {judge.truth()}")
    answer = attempt(case)
    if isinstance(answer, Result):
        print(f"Hedgerow: {answer.status}. {answer.message}")
        for at, point in enumerate(answer.points):
            plan = {name: value for name, value in answer.plan(at).items() if value}
            print(f"  point {at}: {point.objectives}, gap {point.gap}\n    {plan}")
    else:
        traceback.print_exception(answer)
    verdict, cause = verdict_on(answer, judge)
    print(f"Verdict: {verdict}. {cause}")
    return verdict


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks oracle",
        description="Judge Hedgerow on small synthetic models, by an exact reference.",
    )
    add = parser.add_argument
    add("--models", type=_count, default=5000, help="cases with one objective (5000)")
    add("--fronts", type=_count, default=1000, help="cases with two or three (1000)")
    add("--first-seed", type=int, default=0, help="the seed of the first case of each kind (0)")
    add("--family", choices=ALL_FAMILIES, help="only this one; by default all but held_out")
    add("--solver", choices=registry.names("solver"), default="highs")
    add("--no-accelerators", action="store_true", help="pass accelerate=False to the solver")
    add("--jobs", type=int, default=1, help="processes, or -1 for one on each core (1)")
    add("--show", type=_case_name, metavar="KIND:SEED", help="replay one case of such a run")
    return parser


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text} is not a count. Give a whole number from 0.")
    return int(text)


def _case_name(text: str) -> tuple[str, int]:
    if not (match := re.fullmatch(rf"({'|'.join(KINDS)}):(-?\d+)", text)):
        raise argparse.ArgumentTypeError(f"{text} is not a case. Write model:123 or front:123.")
    return match[1], int(match[2])

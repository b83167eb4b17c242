"""Judging many files, the tally, and the study's command line."""

import argparse
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from ..common import print_markdown
from .verdicts import REFUSED, VERDICTS, Judgement, judge_file, recipe_of, shrunk


def main(words: list[str]) -> int:
    given = _parser().parse_args(words)
    if given.show is not None:
        judgement = judge_file(recipe_of(given.show))
        show(shrunk(judgement) if given.shrink else judgement)
        return int(judgement.failed)
    judgements = run(range(given.first_seed, given.first_seed + given.files))
    print_tally(judgements)
    failed = any(judgement.failed for judgement in judgements)
    print("Failed. Replay a file with --show SEED --shrink." if failed else "Passed.")
    return int(failed)


def run(seeds: Iterable[int]) -> list[Judgement]:
    """Judge the file of each seed, and print each failure as soon as it is known."""
    judgements = []
    for seed in seeds:
        judgements.append(last := judge_file(recipe_of(seed)))
        if last.failed:
            print(f"{seed} ({last.recipe}) {last.verdict}. {last.cause}", flush=True)
    return judgements


def show(judgement: Judgement) -> None:
    for name, text in judgement.recipe.modules().items():
        print(f"# {name}.py\n{text}")
    print(f"Uncertain: {judgement.recipe.uncertain}")
    print(f"Verdict: {judgement.verdict}. {judgement.cause}")


def print_tally(judgements: Sequence[Judgement]) -> None:
    rows = []
    for label, affine in (("affine in the data", True), ("with a nonlinear step", False)):
        counts = Counter(each.verdict for each in judgements if each.recipe.affine == affine)
        rows.append([label, str(counts.total()), *(str(counts[name]) for name in VERDICTS)])
    print_markdown(["files", "all", *VERDICTS], rows)
    causes = Counter(_gist(each.cause) for each in judgements if each.verdict == REFUSED)
    print_markdown(["refused", "cause"], [[str(n), cause] for cause, n in causes.most_common()])


def _gist(message: str) -> str:
    """The start of a refusal, without the names, places and numbers of its file."""
    message = re.sub(r"\w+\.py(, line |:)?\d*[:,]? ?", "", message)
    message = re.sub(r"\S*[\d\[]\S*", "…", message)
    return " ".join(message.split()[:12])


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks file_oracle",
        description="Judge how Hedgerow reads generated model files, by running each plainly.",
    )
    add = parser.add_argument
    add("--files", type=int, default=2000, help="how many files to judge (2000)")
    add("--first-seed", type=int, default=0, help="the seed of the first file (0)")
    add("--show", type=int, metavar="SEED", help="print one file and its verdict")
    add("--shrink", action="store_true", help="with --show, drop idioms while the verdict stays")
    return parser

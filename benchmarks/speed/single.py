"""Single hard solves on one thread, beside HiGHS alone: what Hedgerow's layer costs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ..common import reference_file
from .bench import Bench, Case
from .report import Row, Target, Usage, geometric_means

_GAP = 1e-4  # the default of Hedgerow and of HiGHS alike
_SOLVER_SEEDS = (0, 1, 2)
_MIPLIB = ("air04", "air05", "misc07", "mod011", "rout")


def _row(bench: Bench, work: str, script: str, task: Any, beside: str, target: Target) -> Row:
    _, ours = bench.contender(f"hedgerow_{script}", task)
    if not bench.with_peers:
        return Row(work, Usage(**ours["usage"]))
    _, theirs = bench.contender(f"plain_{script}", task)
    optima = [f"The optima are {ours['optimum']:.8g} and {theirs['optimum']:.8g}."]
    agree = math.isclose(ours["optimum"], theirs["optimum"], rel_tol=_GAP)
    usages = Usage(**ours["usage"]), Usage(**theirs["usage"])
    return Row(work, usages[0], beside, usages[1], target, optima * agree, optima * (not agree))


def _miplib(name: str, bench: Bench) -> Iterator[Row]:
    """Any change to a MIP sends the search another way (Lodi and Tramontani 2013), so each is
    solved under several of HiGHS's seeds. The first is its default."""
    if (file := reference_file(f"cases/miplib/{name}.mps")) is None:
        return
    rows = []
    for seed in _SOLVER_SEEDS:
        work, task = f"MIPLIB's {name}, seed {seed}", {"file": str(file), "seed": seed}
        place = replace(bench, folder=bench.folder / f"seed {seed}")
        rows.append(_row(place, work, "mps", task, "HiGHS alone", Target(0.8)))
        yield rows[-1]
    if bench.with_peers:
        yield geometric_means(f"MIPLIB's {name}, over the seeds", rows, Target(0.8))


def _rules(bench: Bench, stores: int = 30, gamma: int = 5) -> Iterator[Row]:
    task, work = {"stores": stores, "gamma": gamma}, f"affine rules for {stores} stores"
    beside = "HiGHS's interior points on the same LP"
    yield _row(bench, work, "rules", task, beside, Target(1.5, less=False))


CASES = (
    *(Case(f"miplib-{name}", partial(_miplib, name)) for name in _MIPLIB),
    Case("rules", _rules),
    Case("few_rules", partial(_rules, stores=5, gamma=2), extra=True),
)

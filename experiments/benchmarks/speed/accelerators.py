"""What each accelerator adds: the same front with it and without, on models where it applies."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from .bench import Bench, Case
from .fronts import network_task
from .ordinary import SIZES, front_task
from .report import Row, Target, Usage


def _large(*families: str) -> list[tuple[str, dict[str, Any]]]:
    return [front_task(family, SIZES[family][-1], 2) for family in families]


_IRAN = "the Iran case", network_task({})
_FRONTS = {
    "first_try": _large("lots", "commitment"),
    "fixing": _large("assignment", "covering"),
    "enumeration": [front_task("knapsack", (100,), 2)],
    "tree": [("synthetic network 2", network_task({"seed": 2}))],
    "dive": [_IRAN],
    "lazy_rows": [_IRAN],
    "probe": [("the Iran case, grid of 4", network_task({}) | {"grid": 4})],
}


def _rows(accelerator: str, bench: Bench) -> Iterator[Row]:
    for name, task in _FRONTS[accelerator]:
        fronts = []
        for without in ([], [accelerator]):
            place = replace(bench, folder=bench.folder / name / ("without" if without else "with"))
            fronts.append(place.contender("hedgerow_front", task | {"without": without})[1])
        errors = [f"A front is {f['status']}." for f in fronts if f["status"] != "optimal"]
        ours, theirs = (Usage(**front["usage"]) for front in fronts)
        yield Row(name, ours, f"itself without {accelerator}", theirs, Target(1), errors=errors)


CASES = tuple(Case(f"without-{name}", partial(_rows, name)) for name in _FRONTS)

"""What each accelerator adds: the same front with it and without, on models where it applies."""

import math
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


_MAX_SECONDS = 150.0  # without an accelerator, one MIP can take a quarter of an hour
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
        slower = task | {"without": [accelerator], "max_seconds": _MAX_SECONDS}
        fronts = [
            replace(bench, folder=bench.folder / name / label).contender("hedgerow_front", each)[1]
            for label, each in (("with", task), ("without", slower))
        ]
        ours, theirs = (Usage(**front["usage"]) for front in fronts)
        stopped = (theirs.wall or 0) >= _MAX_SECONDS
        finished = fronts[:1] if stopped else fronts
        errors = [f"A front is {f['status']}." for f in finished if f["status"] != "optimal"]
        notes = [f"Stopped at {_MAX_SECONDS:g} s without it, so it adds more."] if stopped else []
        yield Row(name, ours, f"itself without {accelerator}", theirs, Target(1), notes, errors)


def _storage_rows(bench: Bench) -> Iterator[Row]:
    """Single LPs in which most limits of a store bind, so that no accelerator can help."""
    for name, storage_cost in (("cheap storage", 1.6), ("storage that is not built", 50.0)):
        task = {"hours": 8760, "storage_cost": storage_cost}
        ours, theirs = (
            replace(bench, folder=bench.folder / name / str(on)).contender(
                "storage_lp", task | {"accelerate": on}
            )[1]
            for on in (True, False)
        )
        errors = (
            [] if math.isclose(ours["cost"], theirs["cost"], rel_tol=1e-6) else ["They differ."]
        )
        usages = Usage(**ours["usage"]), Usage(**theirs["usage"])
        yield Row(name, usages[0], "accelerate=false", usages[1], Target(1 / 1.5), [], errors)


CASES = (
    *(Case(f"without-{name}", partial(_rows, name)) for name in _FRONTS),
    Case("storage", _storage_rows),
)

"""Fronts of ordinary MIPs at the default gap, beside the loop, and then on two cores.

The models are synthetic; see `contenders/families.py`. Hedgerow was tuned on seeds 1 and 2.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from .bench import Bench, Case
from .fronts import beside_the_loop
from .report import Row, Target, Usage, geometric_means

_SEED = 101
_SLOWEST = 3
_TURNS = 3
_GRIDS = {2: 10, 3: 4}  # by the number of objectives
SIZES = {
    "capacitated": ((15, 40), (25, 60)),  # sites and customers
    "uncapacitated": ((30, 60), (50, 100)),
    "lots": ((4, 10), (6, 12)),  # items and periods
    "commitment": ((6, 12), (10, 24)),  # units and hours
    "assignment": ((40,), (80,)),
    "covering": ((100, 200), (200, 500)),  # elements and sets
}


def front_task(family: str, size: Sequence[int], objectives: int) -> tuple[str, dict[str, Any]]:
    """Its name, and the task."""
    model = {"family": family, "size": size, "objectives": objectives, "seed": _SEED}
    name = f"{family} {'×'.join(map(str, size))}, {objectives} objectives"
    return name, model | {"grid": _GRIDS[objectives], "gap": 1e-4, "time_limit": 90.0}


def _rows(bench: Bench, sizes: Mapping[str, Sequence[Sequence[int]]] = SIZES) -> Iterator[Row]:
    tasks = dict(
        front_task(family, size, objectives)
        for family in sizes
        for size, objectives in product(sizes[family], _GRIDS)
    )
    rows = []
    for name, task in tasks.items():
        one_core = replace(bench, folder=bench.folder / name, cores=bench.cores[:1])
        rows.append(beside_the_loop(one_core, name, task, "plain_front", Target(0.8)))
        yield rows[-1]
    if all(row.theirs for row in rows):
        yield geometric_means(f"the geometric mean of those {len(rows)}", rows, Target(2))
    if len(bench.cores) > 1:
        for row in sorted(rows, key=lambda row: -(row.ours.cpu or 0))[:_SLOWEST]:
            yield _on_two_cores(bench, row.work, tasks[row.work])


def _on_two_cores(bench: Bench, name: str, task: dict[str, Any]) -> Row:
    """The medians of runs made in turn, since a machine's pace drifts by more than the margin."""
    runs: dict[int, list[Usage]] = {1: [], 2: []}
    errors = []
    for turn, cores in product(range(_TURNS), runs):
        folder = bench.folder / name / f"turn {turn} on {cores}"
        place = replace(bench, folder=folder, cores=bench.cores[:cores])
        _, front = place.contender("hedgerow_front", task | {"threads": cores})
        runs[cores].append(Usage(**front["usage"]))
        errors += [] if front["status"] == "optimal" else [f"A front is {front['status']}."]
    one, two = (Usage.median(usages) for usages in runs.values())
    return Row(f"{name}, on two cores", two, "one core", one, Target(1.5, ("wall",)), errors=errors)


CASES = (
    Case("ordinary", _rows, alone=True),
    Case("peak", lambda bench: _rows(bench, {"peak commitment": [(10, 24)]}), alone=True),
    Case("few_lots", lambda bench: _rows(bench, {"lots": [(2, 5)]}), alone=True, extra=True),
)

"""Exact fronts of published knapsacks on one thread, beside pyaugmecon with HiGHS.

Each contender is a whole process that builds the same Pyomo model.
"""

import json
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from ..common import reference_file
from .bench import Bench, Case
from .report import Row, Target

Points = Sequence[Sequence[float]]


def differences(contender: str, found: Points, published: Points) -> list[str]:
    ours, theirs = ({tuple(round(v, 3) for v in p) for p in each} for each in (found, published))
    if ours == theirs:
        return []
    return [
        f"{contender} lacks {len(theirs - ours)} of the {len(theirs)} published points, and has "
        f"{len(ours - theirs)} others."
    ]


def _work(answer: dict[str, Any]) -> str:
    points, solves, imports = len(answer["points"]), answer["solves"], answer["imports"]
    return f"{points} points in {solves} solves, after {imports:.1f} s of imports."


def _rows(name: str, bench: Bench) -> Iterator[Row]:
    if (file := reference_file(f"cases/knapsack/{name}.json")) is None:
        return
    instance = json.loads(file.read_text())
    published = instance["front"]
    task = {key: instance[key] for key in ("objectives", "weights", "capacities")}
    ours, answer = bench.contender("hedgerow_knapsack", task)
    errors = differences("Hedgerow", answer["points"], published)
    notes = [f"Hedgerow: {_work(answer)}"]
    theirs = None
    if bench.with_peers:
        nadir = [min(values) for values in zip(*published, strict=True)]
        theirs, answer = bench.contender("pyaugmecon_knapsack", task | {"nadir": nadir}, peer=True)
        errors += differences("pyaugmecon", answer["points"], published)
        notes.append(
            "pyaugmecon, in one process with its exact grid, and given the true nadir: "
            + _work(answer)
        )
    yield Row(f"exact front, {name}", ours, "pyaugmecon", theirs, Target(4), notes, errors)


CASES = (
    *(
        Case(name, partial(_rows, name), needs_peers=True)
        for name in ("3kp40", "2kp100", "2kp50", "voptlib_2KP50-11", "kirlik_3kp20")
    ),
    *(
        Case(name, partial(_rows, name), needs_peers=True, extra=True)
        for name in ("voptlib_2KP50-92", "kirlik_3kp10", "3kp50")
    ),
)

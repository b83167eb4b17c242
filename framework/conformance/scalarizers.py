"""Checks of a scalarizer, against fronts that are found by enumeration."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest

from .. import registry
from ..arrays import Floats, Indices, Sparse
from ..errors import OptionError
from ..front.base import ObjectiveScalarizer
from ..result.result import Result
from ..solver.base import Program, Request, Solution, Solver, SolverSession, Status
from .knapsack import Knapsack

_TIME_OUTS = 8  # how many of a run's solver calls are each made to time out


def points_are_feasible_and_nondominated(scalarizer: ObjectiveScalarizer) -> None:
    for objectives in _accepted_counts(scalarizer):
        for seed in range(2):
            _verify_whole(Knapsack.drawn(seed, objectives), scalarizer, _Faltering(gap=0))


def takes_objectives_that_do_not_conflict(scalarizer: ObjectiveScalarizer) -> None:
    """Every range is then 0, which nothing may be divided by."""
    knapsack = Knapsack.drawn(0, _accepted_counts(scalarizer)[0])
    alike = replace(knapsack, profits=knapsack.profits[:1].repeat(len(knapsack.profits), axis=0))
    _verify_whole(alike, scalarizer, _Faltering(gap=0))


def takes_or_refuses_one_objective(scalarizer: ObjectiveScalarizer) -> None:
    try:
        _verify_whole(Knapsack.drawn(0, 1), scalarizer, _Faltering(gap=0))
    except OptionError as refusal:
        pytest.skip(str(refusal))


def survives_time_outs(scalarizer: ObjectiveScalarizer) -> None:
    """An answer may lack a point, and then proves nothing."""
    knapsack, counter = Knapsack.drawn(0, _accepted_counts(scalarizer)[0]), _Faltering(gap=0)
    whole = _verify_whole(knapsack, scalarizer, counter)
    for first in np.unique(np.linspace(1, counter.calls, _TIME_OUTS).round()).tolist():
        for last in (first, math.inf):
            solver = _Faltering(gap=0, first=first, last=last, most_calls=100 + 20 * counter.calls)
            result = knapsack.solved(scalarizer, solver)
            knapsack.verify(result)
            assert result.status != "optimal" or _values(result) == _values(whole), (
                f"With a time-out at call {first:g}, the front is called optimal, and is "
                f"{_values(result)} where it was {_values(whole)}."
            )


def repeats_its_front(scalarizer: ObjectiveScalarizer) -> None:
    knapsack = Knapsack.drawn(1, _accepted_counts(scalarizer)[-1])
    first, second = (knapsack.solved(scalarizer, _Faltering(gap=0)) for _ in range(2))
    assert _values(first) == _values(second), "Two runs differ. Make any seed an option."


CHECKS = (
    points_are_feasible_and_nondominated,
    takes_objectives_that_do_not_conflict,
    takes_or_refuses_one_objective,
    survives_time_outs,
    repeats_its_front,
)


def _accepted_counts(scalarizer: ObjectiveScalarizer) -> list[int]:
    """Its options may suit only one number of objectives, which its `check` then says."""
    counts, refusals = [], []
    for count in (2, 3):
        try:
            Knapsack.drawn(0, count).solved(replace(scalarizer, max_solves=1), _Faltering())
            counts.append(count)
        except OptionError as refusal:
            refusals.append(str(refusal))
    assert counts, f"It refuses both two and three objectives: {' '.join(refusals)}"
    return counts


def _verify_whole(knapsack: Knapsack, scalarizer: ObjectiveScalarizer, solver: Solver) -> Result:
    result = knapsack.solved(scalarizer, solver)
    has_plan = result.status == "optimal" or (scalarizer.has_budget and result.points)
    assert has_plan, f"The front is {result.status}. {result.message}"
    knapsack.verify(result)
    return result


def _values(result: Result) -> list[tuple[float, ...]]:
    return sorted(tuple(point.objectives.values()) for point in result.points)


@dataclass(kw_only=True)
class _Faltering(Solver):
    """HiGHS, but its calls from the `first` to the `last` time out with nothing found."""

    threads: int | None = 1
    first: float = math.inf
    last: float = math.inf
    most_calls: float = math.inf
    calls: int = 0

    def load(self, program: Program) -> SolverSession:
        return _Session(self, registry.load("solver", "highs")().load(program))


@dataclass
class _Session(SolverSession):
    solver: _Faltering
    real: SolverSession

    def set_costs(self, costs: Floats, offset: float) -> None:
        self.real.set_costs(costs, offset)

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self.real.set_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        self.real.set_row_bounds(rows, lower, upper)

    def add_rows(self, matrix: Sparse, lower: Floats, upper: Floats) -> None:
        self.real.add_rows(matrix, lower, upper)

    def solve(self, request: Request) -> Solution:
        solver = self.solver
        solver.calls += 1
        assert solver.calls <= solver.most_calls, "It asks again without end after a time-out."
        if solver.first <= solver.calls <= solver.last:
            return Solution(Status.TIME_LIMIT)
        return self.real.solve(request)

    def close(self) -> None:
        self.real.close()

"""Checks of a scalarizer, against fronts that are found by enumeration."""

import math
from dataclasses import dataclass, replace
from unittest.mock import patch

import numpy as np
import pytest

from ..api import load_plugin
from ..errors import OptionError
from ..front.scalarizer import ObjectiveScalarizer
from ..result.result import Result
from ..solver.interface import Program, Request, Solution, Solver, SolverSession, Status
from .knapsack import Knapsack

_TIME_OUTS = 8  # how many of a run's solver calls are each made to time out


def points_are_feasible_and_nondominated(scalarizer: ObjectiveScalarizer) -> None:
    for objectives in _accepted_counts(scalarizer):
        for seed in range(2):
            _verified_front(Knapsack.drawn(seed, objectives), scalarizer, _TimingOut(gap=0))


def finds_a_point_of_its_own(scalarizer: ObjectiveScalarizer) -> None:
    """The payoff table does not count, nor does the balanced plan of the default `preferred`."""
    if scalarizer.has_budget:
        pytest.skip("Its limit may end the work at the payoff table.")
    payoff_table = load_plugin("scalarizer", "epsilon_constraint", grid=0)
    for objectives in _accepted_counts(scalarizer):
        knapsack = Knapsack.drawn(0, objectives)
        with patch.object(ObjectiveScalarizer, "preferred", return_value=[]):
            given = _values(knapsack.solved(payoff_table, _TimingOut(gap=0)))
            found = _values(knapsack.solved(scalarizer, _TimingOut(gap=0)))
        if set(found) - set(given):
            return
    raise AssertionError(
        "It adds no point to the payoff table, on fronts that have more. Ask the gateway for "
        "points in `trace`, or in a `preferred` of its own."
    )


def takes_objectives_that_do_not_conflict(scalarizer: ObjectiveScalarizer) -> None:
    """Every range is then 0, which nothing may be divided by."""
    knapsack = Knapsack.drawn(0, _accepted_counts(scalarizer)[0])
    alike = replace(knapsack, profits=knapsack.profits[:1].repeat(len(knapsack.profits), axis=0))
    _verified_front(alike, scalarizer, _TimingOut(gap=0))


def takes_or_refuses_one_objective(scalarizer: ObjectiveScalarizer) -> None:
    try:
        _verified_front(Knapsack.drawn(0, 1), scalarizer, _TimingOut(gap=0))
    except OptionError as refusal:
        pytest.skip(str(refusal))


def survives_time_outs(scalarizer: ObjectiveScalarizer) -> None:
    """An answer may lack a point, and then proves nothing."""
    knapsack, counter = Knapsack.drawn(0, _accepted_counts(scalarizer)[0]), _TimingOut(gap=0)
    whole = _verified_front(knapsack, scalarizer, counter)
    for first in np.unique(np.linspace(1, counter.calls, _TIME_OUTS).round()).tolist():
        for last in (first, math.inf):
            solver = _TimingOut(gap=0, first=first, last=last, most_calls=100 + 20 * counter.calls)
            result = knapsack.solved(scalarizer, solver)
            knapsack.verify(result)
            assert result.status != "optimal" or _values(result) == _values(whole), (
                f"With a time-out at call {first:g}, the front is called optimal, and is "
                f"{_values(result)} where it was {_values(whole)}."
            )


def repeats_its_front(scalarizer: ObjectiveScalarizer) -> None:
    knapsack = Knapsack.drawn(1, _accepted_counts(scalarizer)[-1])
    first, second = (knapsack.solved(scalarizer, _TimingOut(gap=0)) for _ in range(2))
    assert _values(first) == _values(second), "Two runs differ. Make any seed an option."


CHECKS = (
    points_are_feasible_and_nondominated,
    finds_a_point_of_its_own,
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
            Knapsack.drawn(0, count).solved(replace(scalarizer, max_solves=1), _TimingOut())
            counts.append(count)
        except OptionError as refusal:
            refusals.append(str(refusal))
    assert counts, f"It refuses both two and three objectives: {' '.join(refusals)}"
    return counts


def _verified_front(knapsack: Knapsack, scalarizer: ObjectiveScalarizer, solver: Solver) -> Result:
    result = knapsack.solved(scalarizer, solver)
    has_plan = result.status == "optimal" or (scalarizer.has_budget and result.points)
    assert has_plan, f"The front is {result.status}. {result.message}"
    knapsack.verify(result)
    return result


def _values(result: Result) -> list[tuple[float, ...]]:
    return sorted(tuple(point.objectives.values()) for point in result.points)


@dataclass(kw_only=True)
class _TimingOut(Solver):
    """HiGHS, but its calls from the `first` to the `last` time out with nothing found."""

    threads: int | None = 1
    first: float = math.inf
    last: float = math.inf
    most_calls: float = math.inf
    calls: int = 0

    def load(self, program: Program) -> SolverSession:
        session: SolverSession = load_plugin("solver", "highs").load(program)
        solve = session.solve

        def solve_or_time_out(request: Request) -> Solution:
            self.calls += 1
            assert self.calls <= self.most_calls, "It asks again without end after a time-out."
            if self.first <= self.calls <= self.last:
                return Solution(Status.TIME_LIMIT)
            return solve(request)

        session.solve = solve_or_time_out  # type: ignore[method-assign]
        return session

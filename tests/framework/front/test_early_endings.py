"""A solve that proves nothing never yields a wrong point, or a front marked complete."""

from dataclasses import dataclass, field, replace
from itertools import count

import numpy as np
import pyomo.environ as pyo
import pytest
from facility_location import facility_location
from knapsacks import feasible_values, found, knapsack, maximal, random_knapsack

from hedgerow.framework import Problem, Solution, SolverError, Status, solve
from hedgerow.framework.solver.accelerators import lazy_rows
from hedgerow.framework.solver.engine import Engine
from hedgerow.plugins.scalarizers import Chebyshev, EpsilonConstraint, Exact, WeightedSum
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Nominal

ENDINGS = {
    "time out": lambda answer: Solution(Status.TIME_LIMIT),
    "time out with a plan": lambda answer: Solution(Status.TIME_LIMIT, answer.values),
    "fail": lambda answer: Solution(Status.FAILED, message="on purpose"),
}


@dataclass(kw_only=True)
class Faltering(Highs):
    """HiGHS, whose calls with the numbers in `faulty` end badly."""

    faulty: range = range(0)
    ending: str = "fail"
    calls: list = field(default_factory=list)

    def load(self, program):
        session = super().load(program)
        real = session.solve

        def falter(request):
            self.calls.append(answer := real(request))
            return ENDINGS[self.ending](answer) if len(self.calls) in self.faulty else answer

        session.solve = falter
        return session


def binary_knapsack():
    data = random_knapsack(3, 2, items=5)
    return knapsack(*data), feasible_values(*data)


def knapsack_for_the_mip_solver():
    """A continuous variable keeps it from being enumerated."""
    model, values = binary_knapsack()
    model.spare = pyo.Var(bounds=(0, 1))
    model.tie = pyo.Constraint(expr=model.spare >= 0.5 * model.x[0])
    return model, values


def each_faltering_run(model, scalarizer, ending, repeats, without=("first_try",)):
    """The runs that end with a result. Only failures without end may raise instead."""
    for first in count(1):
        faulty = range(first, first + repeats)
        solver = Faltering(faulty=faulty, ending=ending, gap=0, threads=1, without=without)
        try:
            result = solve(Problem(model), Nominal(), scalarizer, solver)
        except SolverError:
            assert (ending, repeats) == ("fail", 1000)
            continue
        if len(solver.calls) < first:
            return
        yield result


@pytest.mark.slow
@pytest.mark.parametrize("build", [binary_knapsack, knapsack_for_the_mip_solver])
@pytest.mark.parametrize(
    ("ending", "repeats"), [*((ending, 1) for ending in ENDINGS), ("fail", 1000)]
)
@pytest.mark.parametrize(
    "scalarizer",
    [Exact(), EpsilonConstraint(grid=3), WeightedSum(), Chebyshev()],
    ids=lambda scalarizer: type(scalarizer).__name__,
)
def test_the_nth_call_ends_badly(scalarizer, ending, repeats, build):
    model, values = build()
    whole = found(solve(Problem(model), Nominal(), scalarizer, Highs(gap=0)))
    results = list(each_faltering_run(model, scalarizer, ending, repeats))
    assert len(results) > 2
    # One failure is tried again, and may leave no trace.
    assert (ending, repeats) == ("fail", 1) or "partial" in {result.status for result in results}
    for result in results:
        assert found(result) <= set(map(tuple, values.tolist()))
        proven = {tuple(point.objectives.values()) for point in result.points if point.proven}
        assert proven <= maximal(values)
        if result.status == "optimal":
            assert found(result) == whole
        else:
            assert result.status == ("partial" if result.points else "time_limit")
            assert result.message


@pytest.mark.slow
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_first_try_that_ends_badly_is_followed_by_a_full_search(ending):
    model, values = knapsack_for_the_mip_solver()
    results = list(each_faltering_run(model, Exact(), ending, repeats=1, without=()))
    assert len(results) > 2
    for result in results:
        assert (result.status, found(result)) == ("optimal", maximal(values))


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["time out", "fail"])
def test_a_search_on_the_lp_survives_a_bad_node(ending, monkeypatch):
    monkeypatch.setattr(lazy_rows, "LARGE", 0)  # only large programs get the tree
    model = facility_location(0, sites=3, clients=6)
    scalarizer = EpsilonConstraint(grid=0)
    best = solve(Problem(model), Nominal(), scalarizer, Highs(gap=0)).metrics
    results = list(each_faltering_run(model, scalarizer, ending, repeats=1))
    assert len(results) > 2
    for result in results:
        assert result.status in ("optimal", "partial")
        for name in ("ideal.cost", "ideal.distance"):
            if result.status == "optimal" or name in result.metrics:
                assert result.metrics[name] == pytest.approx(best[name], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(
    "scalarizer", [Exact, WeightedSum, lambda **budget: EpsilonConstraint(grid=30, **budget)]
)
def test_a_budget_of_solves_gives_a_partial_front_that_is_well_spread(scalarizer):
    model = knapsack(*random_knapsack(1, 2, items=60, largest=999))
    whole = found(solve(Problem(model), Nominal(), Exact()))
    result = solve(Problem(model), Nominal(), scalarizer(max_solves=14), Highs(gap=0))
    assert (result.status, result.metrics["solves"]) == ("partial", 14)
    assert "scalarizer.max_solves" in result.message
    proven = {tuple(point.objectives.values()) for point in result.points if point.proven}
    assert proven < whole
    ends = np.array(sorted(whole))[[0, -1]]
    shares = (np.array(sorted(proven)) - ends[0]) / (ends[1] - ends[0])
    assert np.diff(shares.mean(axis=1), prepend=0, append=1).max() < 0.4


def test_a_budget_of_time_that_is_spent_at_once_proves_nothing():
    result = solve(Problem(binary_knapsack()[0]), Nominal(), Exact(max_seconds=1e-9))
    assert (result.status, result.points) == ("time_limit", [])
    assert "scalarizer.max_seconds" in result.message


def test_a_budget_that_suffices_leaves_the_front_complete():
    data = random_knapsack(2, 3)
    result = solve(Problem(knapsack(*data)), Nominal(), replace(Exact(), max_solves=500))
    assert (result.status, found(result)) == ("optimal", maximal(feasible_values(*data)))


def test_a_heuristic_tie_break_is_not_proven_and_its_failure_costs_no_point(monkeypatch):
    model = facility_location(0)
    tight, loose = (
        solve(Problem(model), Nominal(), EpsilonConstraint(grid=0), Highs(gap=gap))
        for gap in (1e-4, 0.005)
    )
    assert (tight.status, {point.proven for point in tight.points}) == ("optimal", {True})
    assert (loose.status, {point.proven for point in loose.points}) == ("optimal", {False})
    monkeypatch.setattr(Engine, "dive", lambda *_: Solution(Status.FAILED, message="too tight"))
    result = solve(Problem(model), Nominal(), EpsilonConstraint(grid=0), Highs(gap=0.005))
    assert result.status == "optimal"
    assert result.metrics["ideal.cost"] == pytest.approx(loose.metrics["ideal.cost"], rel=1e-5)

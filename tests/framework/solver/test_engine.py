import math

import pyomo.environ as pyo
import pytest
from facility_location import facility_location, least_cost

from hedgerow.framework import Problem, solve
from hedgerow.framework.solver import engine
from hedgerow.framework.solver.accelerators import lazy_rows
from hedgerow.framework.subproblem import setup
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Gurobi, Highs
from hedgerow.plugins.uncertainty import Nominal


@pytest.fixture(params=["whole", "lazy rows", "few nodes"])
def path(request, monkeypatch):
    """Send small models down the paths that large ones take."""
    if request.param == "lazy rows":
        monkeypatch.setattr(lazy_rows, "LARGE", 0)
        monkeypatch.setattr(lazy_rows, "_DENSE", 50)
    if request.param == "few nodes":
        monkeypatch.setattr(lazy_rows, "LARGE", 0)
        monkeypatch.setattr(engine, "_MOST_NODES", 2)


@pytest.mark.slow
@pytest.mark.parametrize("solver", [Highs, Gurobi])
@pytest.mark.parametrize(("seed", "opening"), [(0, 2), (1, 40), (2, 400), (3, 40)])
def test_the_reported_gap_is_backed_by_a_true_bound(path, solver, seed, opening):
    m = facility_location(seed, opening=opening)
    optimum = least_cost(m)
    for gap in (0, 0.005, 0.1):
        result = solve(Problem(m, objectives=["cost"]), Nominal(), solver=solver(gap=gap))
        (point,) = result.points
        cost = point.objectives["cost"]
        assert result.status == "optimal"
        assert point.gap <= gap + 1e-7
        assert cost * (1 - point.gap - 1e-7) <= optimum <= cost * (1 + 1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_each_point_of_a_loose_front_is_within_the_gap_of_the_best_under_its_caps(path, seed):
    m = facility_location(seed)
    result = solve(Problem(m), Nominal(), EpsilonConstraint(grid=3), Highs(gap=0.005))
    assert result.status == "optimal"
    assert len(result.points) >= 3
    for point in result.points:
        capped = m.clone()
        capped.cap = pyo.Constraint(
            expr=capped.distance.expr <= point.objectives["distance"] * 0.994
        )
        best = least_cost(capped)
        # Only beyond the shortest plan is there none.
        assert (best is None) == (point is result.points[-1])
        assert best is None or best >= point.objectives["cost"] * 0.994


@pytest.mark.parametrize("objectives", [["cost", "distance"], ["distance", "cost"], ["distance"]])
def test_no_plan_buys_vehicles_that_it_does_not_need(objectives):
    m = facility_location(4)
    result = solve(
        Problem(m, objectives=objectives, tie_breaker=m.cost), Nominal(), solver=Highs(gap=0.05)
    )
    for point in range(len(result.points)):
        busiest = max(result.values(m.flow, point).values())
        assert result.plan(point)["fleet"] == math.ceil(busiest / 0.3 - 1e-6)


@pytest.mark.parametrize("solver", [Highs, Gurobi])
def test_nothing_leaks_through_a_nearly_closed_big_m(solver):
    m = pyo.ConcreteModel()
    m.flow, m.open = pyo.Var(bounds=(0, None)), pyo.Var(domain=pyo.Binary)
    m.need, m.gate = pyo.Constraint(expr=m.flow >= 1), pyo.Constraint(expr=m.flow <= 1e8 * m.open)
    m.cost = pyo.Objective(expr=m.flow + 1000 * m.open)
    result = solve(Problem(m), Nominal(), solver=solver())
    assert (result.status, result.metrics["objective.cost"]) == ("optimal", pytest.approx(1001))


@pytest.mark.parametrize("solver", [Highs, Gurobi])
def test_an_unbounded_relaxation_without_an_integer_plan_is_infeasible(solver):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var(domain=pyo.Integers, bounds=(0, 5))
    m.odd, m.cost = pyo.Constraint(expr=2 * m.y == 3), pyo.Objective(expr=m.x)
    assert solve(Problem(m), Nominal(), solver=solver()).status == "infeasible"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_probing_caps_and_sharing_out_cells_change_no_point(seed, monkeypatch):
    m = facility_location(seed, sites=5, clients=8)
    m.east = pyo.Objective(expr=sum((s + 1) * m.flow[s, c] for s in m.S for c in m.C))

    def front(threads):
        solver = Highs(gap=0, threads=threads)
        result = solve(Problem(m), Nominal(), EpsilonConstraint(grid=3), solver)
        assert result.status == "optimal"
        return result.front[["cost", "distance", "east"]].to_numpy()

    plain = front(1)
    monkeypatch.setattr(lazy_rows, "LARGE", 0)
    assert front(2) == pytest.approx(plain, rel=1e-5)


@pytest.mark.parametrize("grid", [1, 4], ids=["no cells to share", "beside the cells"])
def test_two_workers_choose_the_same_balanced_plan_as_one(grid, monkeypatch):
    def two_workers(solver, entries, integers, most, spare):
        return min(solver.threads, most), 1

    monkeypatch.setattr(setup, "share_of_cores", two_workers)
    problem = Problem(facility_location(1), objectives=["cost", "distance"])

    def chosen(threads):
        solver = Highs(gap=0, threads=threads)
        metrics = solve(problem, Nominal(), EpsilonConstraint(grid=grid), solver).metrics
        return metrics["objective.cost"], metrics["objective.distance"]

    assert chosen(2) == pytest.approx(chosen(1), rel=1e-6)

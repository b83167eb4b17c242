"""Recourse and risk measures against values that were published or computed apart."""

import runpy
from dataclasses import replace

import pyomo.environ as pyo
import pytest
import two_stage_models as models
from command_line import ROOT

from hedgerow.framework import Problem, SolverError, solve
from hedgerow.plugins.measures import Cvar, Mean, WorstCase
from hedgerow.plugins.solvers import Gurobi, Highs
from hedgerow.plugins.uncertainty import Box, Budget, CuttingPlanes, Scenarios


@pytest.fixture(params=["highs", "plain highs", "gurobi"])
def solved(request):
    kind = Gurobi if request.param == "gurobi" else Highs
    solver = kind(gap=0, threads=1, accelerate=request.param != "plain highs")

    def run(problem, uncertainty=None, measure=None):
        try:
            result = solve(problem, uncertainty or Scenarios(), solver=solver, measure=measure)
        except SolverError as error:
            if "too large for this Gurobi licence" in str(error):
                pytest.skip("Gurobi's licence is too small for it.")
            raise
        assert result.status == "optimal", result.message
        return result

    return run


def best(result):
    return result.metrics[f"objective.{result.objectives[0].name}"]


def test_the_farmer(solved):
    result = solved(models.farmer(), measure=Mean(values_of_information=True))
    assert best(result) == pytest.approx(108_390)
    assert result.plan().tolist() == pytest.approx([170, 80, 250])
    assert result.metrics["value_of_stochastic_solution.profit"] == pytest.approx(1_150)
    assert round(result.metrics["value_of_perfect_information.profit"]) == 7_016
    assert best(solved(models.farmer(), measure=WorstCase())) == pytest.approx(59_950)
    assert best(solved(models.farmer(), measure=Cvar(tail=2 / 3))) == pytest.approx(87_150)


def test_the_shop(solved):
    result = solved(models.shop(), measure=Mean())
    assert (best(result), result.plan().to_dict()) == (pytest.approx(8_920), {"order": 400})
    assert result.metrics["test_mean.profit"] == pytest.approx(8_920)
    assert result.metrics["test_worst.profit"] == pytest.approx(40 * 200 + 2 * 200 - 12 * 400)


def test_the_seats(solved):
    assert best(solved(models.seats(), measure=Mean())) == pytest.approx(209.333333)


@pytest.mark.slow
@pytest.mark.parametrize(("measure", "value"), [(Mean(), 2_305.93), (WorstCase(), 883.04)])
def test_production(solved, measure, value):
    assert best(solved(models.production(), measure=measure)) == pytest.approx(value, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("affine_bound", [True, False])
def test_location_and_transport(solved, monkeypatch, affine_bound):
    if not affine_bound:
        monkeypatch.setattr("hedgerow.framework.methods.ccg.scenario_generation._FEW_SLOPES", 0)
    planes = CuttingPlanes(base="box", planes=[[-1, -1, -1, 0.6], [-1, -1, 0, 0.4]])
    assert best(solved(models.location(), planes)) == pytest.approx(33_680)


@pytest.mark.slow
def test_the_stores(solved):
    assert best(solved(models.stores(), Budget(gamma=3))) == pytest.approx(2320.855952)


def test_a_portfolio_under_a_wasserstein_ball(solved):
    measure = Cvar(tail=0.2, weight=10 / 11, radius=0.01)
    assert 11 * best(solved(models.portfolio(), measure=measure)) == pytest.approx(-1.1362074)


@pytest.mark.slow
def test_a_newsvendor_under_a_wasserstein_ball(solved):
    problem, top = models.newsvendor()
    assert best(solved(problem, measure=Mean())) == pytest.approx(-187.368010)
    assert best(solved(problem, measure=Mean(radius=0.01 * min(top)))) == pytest.approx(-185.264348)


@pytest.mark.slow
def test_the_inventory_is_cheapest_at_the_centre_among_its_best_rules(solved):
    problem = runpy.run_path(str(ROOT / "experiments/examples/inventory.py"))["problem"]
    result = solved(replace(problem, deviation=0.2), Box())
    assert best(result) == pytest.approx(44272.8275)
    centre = result.uncertainty.centre.to_frame().T
    (mean,) = (value for name, value in result.evaluate(centre).metrics.items() if "mean" in name)
    assert mean == pytest.approx(35_076.74, abs=0.01)


@pytest.mark.parametrize("order", [("fixed", "spot"), ("spot", "fixed")])
def test_a_tie_in_the_worst_case_goes_to_the_better_at_the_centre(solved, order):
    m = pyo.ConcreteModel()
    m.price, m.buy = pyo.Param(initialize=8, mutable=True), pyo.Var(order, bounds=(0, None))
    m.need = pyo.Constraint(expr=sum(m.buy.values()) == 1)
    m.cost = pyo.Objective(expr=10 * m.buy["fixed"] + m.price * m.buy["spot"])
    m.spot = pyo.Objective(expr=m.buy["spot"])
    problem = Problem(m, [m.price], deviation=0.25, objectives=["cost"])
    assert solved(problem, Box()).plan()["buy[spot]"] == pytest.approx(1)
    assert solved(replace(problem, tie_breaker="spot"), Box()).plan()["buy[spot]"] == pytest.approx(
        0, abs=1e-6
    )

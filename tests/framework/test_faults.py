"""Small models with big Ms, penalties, constants and residues, whose answers are known."""

import runpy
from dataclasses import replace
from pathlib import Path

import pyomo.environ as pyo
import pytest

from hedgerow.framework import OptionError, Problem, solve
from hedgerow.plugins.problems.vaccine import Vaccine, generate_network
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Gurobi, Highs
from hedgerow.plugins.uncertainty import Box, Budget, CuttingPlanes, Nominal

FAULTS = Path(__file__).with_name("faults")


@pytest.fixture(params=[(Highs, True), (Highs, False), (Gurobi, True)], ids=str)
def solver(request):
    kind, accelerate = request.param
    return kind(accelerate=accelerate)


def model(name):
    return runpy.run_path(str(FAULTS / f"{name}.py"))["model"]


@pytest.mark.parametrize(
    ("name", "objective", "best"),
    [
        ("if_then", "cost", 14),
        ("goals", "miss", 0),
        ("second_objective", "profit", 6900),
        ("penalty_lp", "cost", 100),
        ("two_suppliers", "cost", 7793),
    ],
)
def test_the_optimum(solver, name, objective, best):
    result = solve(Problem(model(name)), Nominal(), solver=solver)
    assert result.status == "optimal"
    assert result.metrics[f"ideal.{objective}"] == pytest.approx(best, rel=1e-6, abs=1e-6)
    assert result.metrics["gap"] <= solver.gap


def test_minimum_orders_that_pass_the_demand_are_infeasible(solver):
    assert solve(Problem(model("minimum_orders")), Nominal(), solver=solver).status == "infeasible"


@pytest.mark.parametrize("constant", [1e6, -1e9, -31.25])
def test_a_constant_changes_no_point(solver, constant):
    m = model("sunk_cost")
    m.f.set_value(m.x[0])
    plain = solve(Problem(m), Nominal(), solver=solver).front
    m.f.set_value(constant + m.x[0])
    front = solve(Problem(m), Nominal(), solver=solver).front
    assert len(front) == len(plain) == 5
    assert (front.f - constant).tolist() == pytest.approx(plain.f.tolist(), abs=1e-6)


@pytest.mark.parametrize("uncertainty", [Budget(gamma=1.5), Box(scale=0.5), CuttingPlanes()])
def test_samples_whose_mean_is_round_off(solver, uncertainty):
    problem = Problem(model("residuals"), ["e"], samples=FAULTS / "residuals.csv")
    assert solve(problem, uncertainty, solver=solver).metrics["objective.gain"] == pytest.approx(20)


def test_a_big_m_that_nothing_bounds_is_branched_on(solver):
    """Each site serves its own demand, or pays 50 a unit. Only the costs limit the amounts."""
    m, sites = pyo.ConcreteModel(), range(6)
    m.made, m.bought = (pyo.Var(sites, bounds=(0, None)) for _ in range(2))
    m.open = pyo.Var(sites, domain=pyo.Binary)
    m.need = pyo.Constraint(sites, rule=lambda m, i: m.made[i] + m.bought[i] >= 1 + i)
    m.gate = pyo.Constraint(sites, rule=lambda m, i: m.made[i] <= 1e9 * m.open[i])
    m.cost = pyo.Objective(expr=sum(170 * m.open[i] + 50 * m.bought[i] for i in sites))
    result = solve(Problem(m), Nominal(), solver=solver)
    assert result.metrics["objective.cost"] == pytest.approx(50 + 100 + 150 + 3 * 170)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_a_small_vaccine_network_is_optimal_at_a_gap_of_0(seed):
    problem = Vaccine(data=generate_network(seed, clinics=3, periods=2, centres=3)).build()
    planes = CuttingPlanes(gamma=1.5, planes=[[1, 1, 1, 1.1], [0.8, 0, 0.6, 0.55]])
    result = solve(problem, planes, EpsilonConstraint(grid=0), Highs(gap=0, threads=1))
    assert (result.status, result.metrics["gap"]) == ("optimal", 0)


@pytest.mark.parametrize(
    ("kind", "options"),
    [(Highs, {"mip_rel_gap": 0.3, "time_limit": 50}), (Gurobi, {"MIPGap": 0.3, "TimeLimit": 50})],
)
def test_the_solvers_own_names_for_the_gap_and_the_time_limit(kind, options):
    solver = kind(options=options)
    assert (solver.gap, solver.time_limit, solver.options, len(options)) == (0.3, 50, {}, 2)
    result = solve(Problem(model("two_suppliers")), Nominal(), solver=solver)
    assert result.status == "optimal"
    assert 7793 <= result.metrics["objective.cost"] * (1 + 1e-9) <= 7793 / 0.7


@pytest.mark.parametrize(("sense", "best"), [(pyo.maximize, 2_941_176), (pyo.minimize, 2_941_177)])
def test_an_integer_in_the_millions(solver, sense, best):
    m = pyo.ConcreteModel()
    m.y = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.row = pyo.Constraint(expr=sense * 1.7 * m.y >= sense * 5e6)
    m.count = pyo.Objective(expr=m.y, sense=sense)
    result = solve(Problem(m), Nominal(), solver=replace(solver, gap=0))
    assert result.metrics["objective.count"] == best


@pytest.mark.parametrize(("spare", "best"), [(1e8, 1005), (0, None)])
def test_a_small_difference_of_large_numbers(solver, spare, best):
    m = pyo.ConcreteModel()
    m.own, m.bought = pyo.Var(bounds=(0, 1e8)), pyo.Var(bounds=(0, None))
    m.contract = pyo.Var(domain=pyo.Binary)
    m.need = pyo.Constraint(expr=m.own + m.bought >= 1e8 + 5)
    m.gate = pyo.Constraint(expr=m.bought <= spare * m.contract)
    m.cost = pyo.Objective(expr=1000 * m.contract + m.bought)
    result = solve(Problem(m), Nominal(), solver=solver)
    assert result.status == ("optimal" if best else "infeasible")
    assert result.metrics.get("objective.cost") == pytest.approx(best)


@pytest.mark.parametrize(("kind", "name"), [(Highs, "objective_bound"), (Gurobi, "Cutoff")])
def test_a_cutoff_among_the_options_is_refused(kind, name):
    with pytest.raises(OptionError, match=f"solver.options has {name}"):
        kind(options={name: -1})

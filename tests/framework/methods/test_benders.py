"""Benders' method on the models of the benchmarks, and its hand-over."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import two_stage_models as models

from benchmarks.speed.contenders import extensive_depots
from benchmarks.speed.contenders.programs import two_stage_problem
from hedgerow.framework import OptionError, Problem, solve
from hedgerow.framework.methods import auto
from hedgerow.framework.methods.benders import budget, knowledge
from hedgerow.framework.methods.benders.scenario_solves import ScenarioSolves
from hedgerow.framework.reformulate import extensive_form
from hedgerow.framework.solver.interface import SolverSession
from hedgerow.framework.subproblem import recourse_form, recourse_lps
from hedgerow.framework.subproblem.limits import Limits
from hedgerow.plugins.measures import Cvar, Mean, WorstCase
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Gurobi, Highs, highs
from hedgerow.plugins.uncertainty import Scenarios

DEPOTS = {"depots": 4, "towns": 8, "samples": 41}
EXPANSION = {"hours": 48, "samples": 4}


def solved(problem, measure=None, method="benders", solver=None, **terms):
    solver, measure = solver or Highs(threads=1), measure or Mean()
    terms |= {"solver": solver, "measure": measure, "method": method, "prices": "none"}
    result = solve(problem, Scenarios(), **terms)
    assert method == "auto" or result.method == method
    return result


def least_cost(*given, **terms):
    result = solved(*given, **terms)
    assert result.status == "optimal"
    return result.metrics["objective.cost"]


def front_of(result):
    return np.array([list(point.objectives.values()) for point in result.points])


@pytest.fixture(autouse=True)
def as_if_large(monkeypatch):
    monkeypatch.setattr(auto, "WORTH_TRYING", ((0, 0),))
    monkeypatch.setattr(recourse_form, "_BATCH", 2000)


@pytest.fixture(scope="module")
def optimum():
    return extensive_depots.run(DEPOTS)


def test_the_mean_is_that_of_an_extensive_form_written_apart(optimum):
    result = solved(two_stage_problem(DEPOTS), method="auto")
    cost = result.metrics["objective.cost"]
    assert result.method == "benders" and result.status == "optimal"
    assert cost * (1 - result.metrics["gap"] - 1e-7) <= optimum <= cost * (1 + 1e-4)


@pytest.mark.parametrize("measure", [Mean(), Cvar(tail=0.2, weight=0.5), WorstCase()])
def test_samples_may_have_probabilities(measure):
    problem = two_stage_problem(DEPOTS | {"samples": 25})
    totals = problem.samples.sum(axis=1)
    weights = np.where(totals < totals.median(), 1e-3, totals)
    samples = problem.samples.assign(p=weights / weights.sum())
    problem = replace(problem, samples=samples, probability="p")
    wanted = least_cost(problem, measure, "extensive")
    assert least_cost(problem, measure) == pytest.approx(wanted, rel=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("task", [EXPANSION, {"depots": 3, "towns": 6, "samples": 30}])
def test_a_front_is_that_of_the_extensive_form(task):
    problem, exact = two_stage_problem(task | {"front": True}), Highs(gap=0, threads=1)
    ours, wanted = (solved(problem, method=way, solver=exact) for way in ("benders", "extensive"))
    assert ours.status == "optimal" and len(ours.points) > 3
    assert front_of(ours) == pytest.approx(front_of(wanted), rel=1e-4, abs=1e-4)
    record = ours.evaluate(problem.samples).metrics
    for name, value in ours.points[ours.chosen].objectives.items():
        assert record[f"test_mean.{name}"] == pytest.approx(value, rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("most_loaded", [0, 10**9])
def test_the_result_is_the_same_on_any_number_of_threads(most_loaded, monkeypatch):
    monkeypatch.setattr(recourse_form, "_BATCH", 400)
    monkeypatch.setattr(recourse_lps, "_MOST_LOADED", most_loaded)
    problem = two_stage_problem({"depots": 3, "towns": 6, "samples": 60, "front": True})
    problem.test_samples = problem.samples * 1.1
    scalarizer = EpsilonConstraint(grid=0)
    one, three = (solved(problem, solver=Highs(threads=n), scalarizer=scalarizer) for n in (1, 3))
    assert np.array_equal(front_of(one), front_of(three))
    assert one.evaluation.outcomes.equals(three.evaluation.outcomes)


def test_the_limit_on_the_extensive_form_does_not_apply(optimum, monkeypatch):
    monkeypatch.setattr(extensive_form, "MOST_ENTRIES", 2_000)
    problem = two_stage_problem(DEPOTS)
    problem.test_samples = problem.samples
    result = solved(problem, method="auto")
    assert result.metrics["test_mean.cost"] == pytest.approx(optimum, rel=2e-4)
    assert result.method == "benders" and not result.notes


def test_auto_hands_over_when_the_budget_is_used_up(optimum, monkeypatch):
    monkeypatch.setattr(budget, "_SHARE", 0)
    monkeypatch.setattr(budget, "_FREE_WORK", 0)
    result = solved(two_stage_problem(DEPOTS), method="auto")
    assert result.method == "extensive"
    assert result.metrics["objective.cost"] == pytest.approx(optimum, rel=2e-4)


@pytest.mark.parametrize("rounds", [1, 2])
def test_a_time_limit_leaves_a_verified_plan_and_a_true_gap(optimum, rounds, monkeypatch):
    done, learn = [], knowledge.Knowledge._learn
    monkeypatch.setattr(
        knowledge.Knowledge, "_learn", lambda *given: done.append(1) or learn(*given)
    )
    solve_all = ScenarioSolves.solve

    def until_the_limit(self, point, weights, limits):
        return solve_all(self, point, weights, Limits(0) if len(done) == rounds else limits)

    monkeypatch.setattr(ScenarioSolves, "solve", until_the_limit)
    problem = two_stage_problem(DEPOTS)
    result = solved(problem)
    (point,), cost = result.points, result.metrics["objective.cost"]
    assert result.status == "partial" and 0 < point.gap < 0.2
    assert cost * (1 - point.gap) <= optimum <= cost * (1 + 1e-4)
    assert result.evaluate(problem.samples).metrics["test_mean.cost"] == pytest.approx(cost)


def test_wrong_duals_cannot_give_a_wrong_optimum(monkeypatch):
    problem = two_stage_problem(EXPANSION)
    wanted, lp = least_cost(problem, method="extensive"), recourse_lps._Lp.recourse
    monkeypatch.setattr(
        recourse_lps._Lp,
        "recourse",
        lambda self, found: lp(self, replace(found, duals=0.9 * found.duals)),
    )
    result = solve(problem, Scenarios(), measure=Mean(), method="benders")
    assert result.method == "extensive"
    assert result.metrics["objective.cost"] == pytest.approx(wanted)


def test_a_solver_needs_neither_bases_nor_iterations(optimum, monkeypatch):
    solve_program = highs._Session.solve
    monkeypatch.setattr(highs._Session, "basis", SolverSession.basis)
    monkeypatch.setattr(
        highs._Session, "solve", lambda *given: replace(solve_program(*given), iterations=None)
    )
    monkeypatch.setattr(recourse_lps, "_MOST_LOADED", 0)
    assert least_cost(two_stage_problem(DEPOTS)) == pytest.approx(optimum, rel=2e-4)


def test_gurobi_starts_from_its_bases(optimum, monkeypatch):
    pytest.importorskip("gurobipy")
    monkeypatch.setattr(recourse_lps, "_MOST_LOADED", 0)
    cost = least_cost(two_stage_problem(DEPOTS), solver=Gurobi(threads=1))
    assert cost == pytest.approx(optimum, rel=2e-4)


def stock(price, most=None):
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(initialize=8, mutable=True)
    m.size, m.sold = pyo.Var(bounds=(0, most)), pyo.Var(bounds=(0, None))
    models.rows(m, m.sold <= m.size, m.sold >= m.demand)
    m.cost = pyo.Objective(expr=2 * m.size - price * m.sold)
    samples = pd.DataFrame({"demand": [4e6, 9e6, 6e6]})
    return Problem(m, ["demand"], samples=samples, first_stage=["size"])


def test_no_first_stage_at_all():
    assert least_cost(replace(stock(price=1), first_stage=[])) == pytest.approx(19e6 / 3)


def test_a_first_stage_without_bounds():
    assert least_cost(stock(price=1)) == pytest.approx(9e6)
    assert least_cost(stock(price=3, most=1e12)) == pytest.approx(-1e12)
    assert solve(stock(3), Scenarios(), measure=Mean(), method="benders").status == "unbounded"


@pytest.mark.parametrize(
    ("problem", "measure", "words"),
    [
        (models.seats, Mean(), r"a binary first stage .* is not binary"),
        (lambda: models.newsvendor()[0], Mean(radius=1), "no measure.radius"),
    ],
)
def test_what_it_cannot_take_is_named(problem, measure, words):
    with pytest.raises(OptionError, match=words):
        solved(problem(), measure)

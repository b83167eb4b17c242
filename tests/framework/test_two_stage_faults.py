"""Two-stage models and backtests that have each been solved wrongly, with their right values."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
import two_stage_models as models

from hedgerow.framework import ModelError, Problem, backtest, solve
from hedgerow.framework.subproblem import recourse
from hedgerow.framework.subproblem.limits import Limits
from hedgerow.plugins.forecasts import Given
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.uncertainty import Box, Budget, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
DEMANDS = pd.DataFrame({"d": [90, 110]})


def model_with(*names, d=100):
    m = pyo.ConcreteModel()
    m.d = pyo.Param(initialize=d, mutable=True)
    for name in names:
        m.add_component(name, pyo.Var(domain=pyo.NonNegativeReals))
    return m


@pytest.mark.parametrize("price", [0, 1e-9])
def test_a_radius_needs_a_recourse_over_the_whole_support(price):
    m = model_with("capacity", "made")
    models.rows(m, m.made <= m.capacity, m.made >= m.d)
    m.cost = pyo.Objective(expr=m.capacity + price * m.made)
    problem = Problem(m, ["d"], samples=DEMANDS, support=(0, 200), first_stage=["capacity"])
    result = solve(problem, Scenarios(), measure=Mean(radius=5))
    assert result.metrics["objective.cost"] == pytest.approx(200)


def test_the_plan_for_the_mean_must_have_a_recourse_over_the_set():
    m = model_with("x", "y")
    models.rows(m, m.x + m.y >= m.d, m.y <= 15)
    m.cost = pyo.Objective(expr=m.x + 3 * m.y)
    problem = Problem(m, ["d"], samples=DEMANDS, first_stage=["x"])
    result = solve(problem, Box(scale=5), measure=Mean(values_of_information=True))
    assert "value_of_stochastic_solution.cost" not in result.metrics
    assert any("stochastic solution is infinite" in note for note in result.notes)
    result = solve(problem, Box(), measure=Mean(values_of_information=True))
    assert result.metrics["value_of_stochastic_solution.cost"] == pytest.approx(115 - 110)


@pytest.mark.parametrize("offset", [0, 1e5, 1e7])
def test_a_large_constant_does_not_hide_a_violation(offset):
    m = model_with("x", "y")
    m.e = pyo.Param(initialize=100, mutable=True)
    models.rows(m, m.y >= offset + m.d - m.e, m.y <= offset + m.x)
    m.cost = pyo.Objective(expr=m.x)
    result = solve(Problem(m, ["d", "e"], deviation=0.01, first_stage=["x"]), Box())
    assert result.metrics["objective.cost"] == pytest.approx(2)


@pytest.mark.parametrize(
    ("uncertainty", "measure"),
    [(Box(), None), (Budget(gamma=1), Mean()), (Scenarios(), Mean(radius=5)), (Scenarios(), None)],
)
def test_an_unbounded_model_has_that_status(uncertainty, measure):
    m = model_with("x", "y")
    models.rows(m, m.y <= m.x + m.d)
    m.cost = pyo.Objective(expr=m.x - 2 * m.y)
    problem = Problem(m, ["d"], samples=DEMANDS, support=(0, 200), first_stage=["x"])
    assert solve(problem, uncertainty, measure=measure).status == "unbounded"


@pytest.mark.parametrize("first_stage", [None, ["x", "y"]])
def test_a_fixed_plan_can_meet_an_equality_in_each_scenario(first_stage):
    m = model_with("x", "y", d=1)
    m.b = pyo.Param(initialize=1, mutable=True)
    m.total = pyo.Constraint(expr=m.d * m.x + m.b * m.y == 6)
    m.cost = pyo.Objective(expr=m.x + m.y)
    samples = np.array([[1, 2], [2, 1]])
    result = solve(Problem(m, ["d", "b"], samples=samples, first_stage=first_stage), Scenarios())
    assert result.metrics["objective.cost"] == pytest.approx(4)
    assert result.evaluate(np.array([[1.5, 1.5], [1, 1], [2, 2]])).violation_rate == 2 / 3


def history(demands):
    dates = pd.date_range("2024-01-01", periods=len(demands))
    noise = np.resize([-2.0, 1.0, 2.0, -1.0], len(demands))
    return pd.DataFrame({"date": dates, "d": demands + noise, "d_forecast": demands})


def test_a_backtest_checks_the_model_on_a_day_with_no_refit():
    def build(d=100.0):
        m = pyo.ConcreteModel()
        m.x = pyo.Var()
        m.cover = pyo.Constraint(expr=m.x >= d + (100 if d > 150 else 0))
        m.cost = pyo.Objective(expr=m.x)
        return m

    table = history(np.append(np.full(25, 100.0), [165.0, 100.0]))
    table.loc[25, "d"] = 100.0  # so only the set passes the threshold
    problem = Problem(build, ["d"], samples=table, date="date", covariates=["d_forecast"])
    try:
        result = backtest(problem, Box(), forecast=Given(columns={"d": "d_forecast"}), window=20)
    except ModelError as refusal:
        assert "cover" in str(refusal)
    else:
        assert result.plans["value"][5] > 265


def test_a_backtest_in_which_nothing_uses_the_parameter():
    m = model_with("x")
    models.rows(m, m.x >= 3)
    m.cost = pyo.Objective(expr=m.x)
    table = history(np.full(24, 100.0))[["date", "d"]]
    result = backtest(Problem(m, ["d"], samples=table, date="date"), Box(), window=20)
    assert result.status == "optimal" and result.plans["value"].tolist() == [3] * 4
    assert any("used in no row" in note for note in result.notes)


@pytest.mark.parametrize("step", ["test samples", "values of information"])
def test_the_time_limit_holds_while_a_plan_is_scored(step, monkeypatch):
    """The clock runs out once the step has shown its progress twice."""
    stages, batches = [], []
    monkeypatch.setattr(
        Limits, "seconds_left", property(lambda _: float(sum(step in s for s in stages) < 2))
    )
    summed = recourse.summed
    monkeypatch.setattr(recourse, "summed", lambda *given: batches.append(1) or summed(*given))
    tests = np.random.default_rng(0).integers(5, 200, (2000, 3))
    problem = replace(models.seats(), test_samples=tests if step == "test samples" else None)
    result = solve(
        problem,
        Scenarios(),
        EpsilonConstraint(max_seconds=1e4),
        measure=Mean(values_of_information=step != "test samples"),
        progress=lambda progress: stages.append(progress.stage),
    )
    assert result.status == "optimal" and len(batches) <= 40
    assert any(f"time ran out in the step '{step}'" in note for note in result.notes)

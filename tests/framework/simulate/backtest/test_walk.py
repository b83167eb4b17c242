"""A backtest makes the decisions that `solve` would, from the past alone, and scores them right."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from histories import dated, demands, stock_model

from benchmarks.history import walk
from benchmarks.history.cases import CASES, synthetic
from hedgerow.framework import BacktestResult, DataError, OptionError, backtest, solve
from hedgerow.framework.planning import moving_limits
from hedgerow.plugins.forecasts import Ridge
from hedgerow.plugins.measures import Cvar, Mean
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box, DecisionCuts, Ellipsoid, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
RIDGE = Ridge(window=120, refit=4)


def plans_of(result):
    return result.plans.pivot(index="date", columns="variable", values="value").fillna(0.0)


def sharing():
    """Uncertain limits in sums and in the objective, an equality, and a maximum."""
    m = stock_model()
    m.pool = pyo.Var(bounds=(None, 500))
    m.pooled = pyo.Constraint(expr=m.pool <= 0.5 * m.u["a"] + m.u["b"])
    m.sold = pyo.Var()
    m.balance = pyo.Constraint(expr=m.sold == 3 * m.pool + 7)
    m.cost.expr, m.cost.sense = m.sold - m.cost.expr + m.u["a"], pyo.maximize
    return m


def yields():
    """Uncertain coefficients, so that the plan turns the set."""
    m = stock_model(most=40)
    m.del_component(m.cover)
    m.enough = pyo.Constraint(expr=sum(m.u[k] * m.x[k] for k in m.x) >= 500)
    return m


def two_objectives():
    m = stock_model()
    m.spare = pyo.Var(bounds=(0, 10))
    m.cost.expr += m.spare
    m.comfort = pyo.Objective(expr=m.spare, sense=pyo.maximize)
    return m


@pytest.mark.slow
@pytest.mark.parametrize(
    ("build", "uncertainty"),
    [
        (stock_model, DecisionCuts()),
        (sharing, DecisionCuts()),
        (sharing, Ellipsoid(risk=0.1)),
        (yields, DecisionCuts()),
        (lambda: stock_model(domain=pyo.Integers), Box(risk=0.1)),
        (two_objectives, Box()),
    ],
)
def test_each_decision_is_that_of_solve(build, uncertainty):
    table, plugins = demands(126), (uncertainty, EpsilonConstraint(grid=1))
    plans = plans_of(backtest(dated(table, build()), *plugins, forecast=RIDGE))
    assert plans.index.tolist() == table["date"][120:].tolist()
    for row in range(120, 126):
        expected = solve(dated(table[:row], build()), *plugins, forecast=RIDGE).plan()
        found = plans.iloc[row - 120].reindex(expected.index, fill_value=0.0)
        assert found.tolist() == pytest.approx(expected.tolist(), rel=1e-5, abs=1e-7)


def newsvendor():
    """Order now at 1 and 2, and buy what is short at 4 once the demand is seen."""
    m = stock_model()
    m.del_component(m.cover)
    m.late = pyo.Var(["a", "b"], bounds=(0, None))
    m.cover = pyo.Constraint(["a", "b"], rule=lambda m, k: m.x[k] + m.late[k] >= m.u[k])
    m.cost.expr += 4 * sum(m.late.values())
    return m


@pytest.mark.slow
@pytest.mark.parametrize(
    ("uncertainty", "measure"),
    [(Scenarios(), Mean()), (Scenarios(), Cvar(against="mean")), (DecisionCuts(), None)],
)
def test_recourse_and_measures(uncertainty, measure):
    table, plugins = demands(123), (uncertainty, EpsilonConstraint(grid=0))
    options = {"measure": measure, "forecast": RIDGE}
    result = backtest(dated(table, newsvendor(), first_stage=["x"]), *plugins, **options)
    plans, observed = plans_of(result), table[["a", "b"]][120:].to_numpy()
    assert plans.columns.tolist() == ["x[a]", "x[b]"]
    costs = plans.to_numpy() @ [1, 2] + 4 * np.maximum(observed - plans.to_numpy(), 0).sum(axis=1)
    for objective in result.objectives:
        assert np.allclose(result.periods[objective.name], costs)
        assert np.allclose(result.periods[f"hindsight.{objective.name}"], observed @ [1, 2])
    last = solve(dated(table[:122], newsvendor(), first_stage=["x"]), *plugins, **options)
    assert np.allclose(plans.iloc[-1], last.plan()[plans.columns])
    if isinstance(measure, Mean):  # the critical fractile of the period's samples
        assert plans.iloc[-1, 0] == pytest.approx(
            np.quantile(last.samples["u[a]"], 0.75, method="inverted_cdf")
        )


def test_an_affine_rule_is_scored_at_the_observation():
    table, m = demands(123), newsvendor()
    m.x.setub(0)
    rules = [(m.late[k], m.u[k]) for k in "ab"]
    result = backtest(dated(table, m, adjustable=rules), Box(), forecast=RIDGE)
    assert np.allclose(result.periods["cost"], 4 * table[["a", "b"]][120:].sum(axis=1))


@pytest.mark.slow
def test_without_a_forecast_the_plan_stands_between_refits():
    table = demands(90)
    plans = plans_of(backtest(dated(table), DecisionCuts(), window=70, refit=8))
    for row in (70, 78, 86):
        expected = solve(dated(table[row - 70 : row]), DecisionCuts()).plan()
        assert np.allclose(plans[row - 70 : row - 62], expected, rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("forecast", [None, Ridge()])
@pytest.mark.parametrize("changed", [150, 161])
def test_no_plan_depends_on_its_own_row_or_a_later_one(forecast, changed):
    table = (
        demands(185).drop(index=[30, 140]).reset_index(drop=True).assign(rain=np.arange(183) % 3)
    )
    other = table.copy()
    other.loc[changed:, ["a", "b"]] *= 3
    other.loc[changed + 1 :, "rain"] += 5
    options = {"forecast": forecast, "window": 120, "refit": 10}
    first, second = (
        plans_of(backtest(dated(each, covariates=["rain"]), DecisionCuts(), **options))
        for each in (table, other)
    )
    last = table["date"][changed]
    assert first[:last].equals(second[:last])
    assert len(first[:last]) == changed - 119
    assert not np.allclose(first.iloc[-1], second.iloc[-1])


@pytest.mark.slow
@pytest.mark.parametrize("accelerate", [True, False])
def test_scores_agree_with_arithmetic(accelerate):
    table, solver = demands(150), Highs(accelerate=accelerate)
    result = backtest(dated(table, sharing()), Box(scale=0.4), None, solver, forecast=RIDGE)
    a, b = table[["a", "b"]][120:].to_numpy().T
    plan = {name: values.to_numpy() for name, values in plans_of(result).items()}
    realised = plan["sold"] - plan["x[a]"] - 2 * plan["x[b]"] + a
    lowest_a = result.forecasts.query("series == 'u[a]'")["low"].to_numpy()
    failed = (a > plan["x[a]"]) | (b > plan["x[b]"]) | (plan["pool"] > a / 2 + b) | (a < lowest_a)
    best = 3 * (a / 2 + b) + 7 - 2 * b
    assert 0 < failed.sum() < 30
    assert result.periods["failed"].tolist() == failed.tolist()
    assert np.allclose(result.periods[["cost", "hindsight.cost"]].T, [realised, best])
    expected = {
        "violation_rate": failed.mean(),
        "violation_rate.mar_may": failed.mean(),
        "test_mean.cost": realised.mean(),
        "test_worst.cost": realised.min(),
        "regret.cost": 1 - realised.sum() / best.sum(),
    }
    assert {name: result.metrics[name] for name in expected} == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("shift", [-1.0, 1.0])
def test_a_wrong_answer_of_the_loaded_model_is_not_kept(monkeypatch, shift):
    """Too little stock breaks a row, and too much is not optimal."""
    run = lambda: plans_of(backtest(dated(demands(123)), Box(), forecast=RIDGE))  # noqa: E731
    expected = run()

    class Wrong(moving_limits.PersistentModel):
        def solve(self, *arguments):
            found = super().solve(*arguments)
            found.values[:] += shift
            return found

    monkeypatch.setattr(moving_limits, "PersistentModel", Wrong)
    assert np.allclose(run(), expected)


def test_a_day_with_no_plan_fails_and_is_listed():
    table = demands(134)
    free = plans_of(backtest(dated(table), Box(), forecast=RIDGE)).max(axis=1)
    result = backtest(
        dated(table, stock_model(most=free.nlargest(3).iloc[-1] + 0.01)), Box(), forecast=RIDGE
    )
    missing = result.periods[result.periods["status"] == "infeasible"]
    assert set(missing["date"]) == set(free.nlargest(2).index)
    assert missing["failed"].all() and missing["cost"].isna().all()
    assert (result.status, result.metrics["decisions"]) == ("optimal", 14)
    assert result.metrics["decisions_without_plan"] == 2
    assert all(f"{date:%Y-%m-%d}" in result.notes[-1] for date in missing["date"])


@pytest.mark.slow
@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.parametrize("most", [None, 1])
def test_saved_and_opened(tmp_path, zone, most):
    table = demands(100)
    table["date"] = table["date"].dt.tz_localize(zone)
    result = backtest(dated(table, stock_model(most)), Box(), window=70)
    assert result.status == ("infeasible" if most else "optimal")
    result.save(tmp_path)
    opened = BacktestResult.open(tmp_path)
    assert (opened.metrics, opened.notes) == (result.metrics, result.notes)
    for name in ("periods", "plans", "forecasts"):
        table = getattr(result, name)
        pd.testing.assert_frame_equal(getattr(opened, name), table, check_dtype=len(table) > 0)
    (tmp_path / "backtest_plans.parquet").write_bytes(b"")
    with pytest.raises(DataError, match=r"backtest_plans\.parquet is damaged"):
        BacktestResult.open(tmp_path)


def test_a_set_that_goes_negative_is_pointed_out():
    m = stock_model()
    m.firm = pyo.Constraint(expr=m.u["a"] >= 0)
    table = demands(75, "volatility").assign(a=np.random.default_rng(0).lognormal(size=75))
    result = backtest(dated(table, m, support=None), Box(risk=0.05), window=70)
    assert result.status == "infeasible"
    assert "problem.support=[0,null]" in " ".join(result.notes)


def test_ctrl_c_keeps_the_decisions_made():
    def interrupt(progress):
        if "50%" in progress.stage:
            raise KeyboardInterrupt

    result = backtest(dated(demands(90)), Box(), window=70, refit=5, progress=interrupt)
    assert (result.status, result.interrupted, len(result.periods)) == ("partial", True, 10)


@pytest.mark.parametrize(
    ("problem", "options", "error", "message"),
    [
        (dated(demands(100)), {}, DataError, "too short.*365 rows, and there are 100"),
        (dated(demands(100)), {"window": 50}, DataError, "needs 61 samples.*backtest.window"),
        (dated(demands(100)), {"window": 70, "forecast": Ridge()}, DataError, "backtest.window"),
        (dated(demands(100)), {"refit": 0}, OptionError, "backtest.refit"),
        (dated(demands(100), date=None), {}, OptionError, "problem.date"),
    ],
)
def test_bad_input(problem, options, error, message):
    with pytest.raises(error, match=message):
        backtest(problem, DecisionCuts(), **options)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["growth", "volatility"])
def test_the_risk_is_kept_on_synthetic_histories(kind):
    table = synthetic(kind, 1100, seed=1)
    ridge = walk(CASES[kind], table, Ridge()).metrics
    assert ridge["violation_rate"] <= 0.05
    assert ridge["violation_rate.worst_season"] <= 0.07
    if kind == "growth":
        assert walk(CASES[kind], table, None).metrics["violation_rate"] > 0.05


@pytest.mark.slow
@pytest.mark.parametrize(("name", "cost"), [("wind", 0.64), ("load", 0.23), ("bakery", 1.35)])
def test_the_real_histories(name, cost):
    if (table := CASES[name].table()) is None:
        pytest.skip("HEDGEROW_REFERENCE_DIR does not hold the history")
    result = walk(CASES[name], table, Ridge())
    assert result.metrics["violation_rate"] <= 0.05
    assert result.metrics["violation_rate.worst_season"] <= 0.07
    assert result.metrics[f"regret.{result.objectives[0].name}"] <= cost

"""Planning the next period from a dated history."""

from datetime import datetime

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from histories import dated, demands, stock_model
from sklearn.dummy import DummyRegressor

from hedgerow.framework import (
    DataError,
    OptionError,
    PluginError,
    ReadOptions,
    Result,
    registry,
    solve,
)
from hedgerow.framework.data.calendar import Calendar
from hedgerow.framework.data.regression import lagged, recent_mean
from hedgerow.plugins.forecasts import Given, NoForecast, Regressor, Ridge
from hedgerow.plugins.uncertainty import Box, DecisionCuts

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")


def with_weather(rows=300):
    """a follows the heat, and b the weekday. The last row is a hot Saturday, still to come."""
    rng, dates = np.random.default_rng(0), pd.date_range(end="2024-06-01", periods=rows)
    heat = np.append(rng.uniform(0, 10, rows - 1), 15)
    a = 100 + 10 * heat + rng.normal(size=rows)
    b = 50 + 30 * (dates.day_of_week == 5) + rng.normal(size=rows)
    a[-1] = b[-1] = np.nan
    return pd.DataFrame({"date": dates, "a": a, "b": b, "heat": heat})


def test_the_plan_follows_the_last_rows_covariates_and_weekday(tmp_path):
    with_weather().sample(frac=1, random_state=0).to_excel(tmp_path / "days.xlsx", index=False)
    problem = dated(tmp_path / "days.xlsx", covariates=["heat"])
    result = solve(problem, DecisionCuts(), forecast=Ridge())
    assert result.forecast["date"].tolist() == ["2024-06-01"] * 2
    assert result.forecast["forecast"].tolist() == pytest.approx([250, 80], abs=2)
    assert (result.plan() - [250, 80]).between(0, 8).all()
    assert "no finite-sample guarantee" in " ".join(result.notes)
    result.save(tmp_path / "run")
    opened = Result.open(tmp_path / "run")
    pd.testing.assert_frame_equal(opened.forecast, result.forecast)
    assert not opened.independent


def test_a_long_table_with_dates(tmp_path):
    wide = with_weather()
    long = wide.melt(["date", "heat"], var_name="item", value_name="u")
    long.to_csv(tmp_path / "long.csv", index=False, date_format="%d.%m.%Y")
    first, second = (
        solve(dated(table, covariates=["heat"]), Box(), forecast=Ridge()).plan()
        for table in (wide, tmp_path / "long.csv")
    )
    assert np.allclose(first, second)


def test_a_parameter_with_no_column_keeps_its_stated_deviation():
    problem = dated(with_weather().drop(columns="b"), covariates=["heat"], deviation=0.1)
    result = solve(problem, DecisionCuts(), forecast=Ridge())
    assert result.plan().tolist() == [pytest.approx(253, abs=3), pytest.approx(110)]


def test_without_a_forecast_dates_only_order_the_rows():
    table = with_weather()
    plain = solve(dated(table[["a", "b"]][:-1], date=None), DecisionCuts())
    shuffled = dated(table[::-1].set_index("date"), covariates=["heat"])
    result = solve(shuffled, DecisionCuts(), forecast=NoForecast())
    assert result.plan().equals(plain.plan())
    assert result.forecast is None


@pytest.mark.parametrize("name", registry.names("uncertainty"))
def test_every_set_takes_the_periods_samples(name):
    uncertainty = registry.load("uncertainty", name)(**{} if name == "scenarios" else {"risk": 0.1})
    result = solve(dated(with_weather(150), covariates=["heat"]), uncertainty, forecast=Ridge())
    assert result.plan().tolist() == pytest.approx([255, 83], abs=12)


def test_given_errors_lie_about_the_models_own_values():
    errors = pd.DataFrame({"a": [-3.0, 1, 5], "b": [-2.0, 0, 2]})
    result = solve(dated(errors, date=None), Box(), forecast=Given())
    assert result.plan().tolist() == pytest.approx([105, 102])


@pytest.mark.parametrize("columns", [["fa", "fb"], {"b": "fb", "u[a]": "fa"}])
def test_given_columns(columns):
    """Every error is ±2 in a and ±1 in b, so each width is just that."""
    signs, level = np.resize([1.0, -1.0], 46), np.arange(46) * 10.0 + 20
    table = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=46), "fa": level, "fb": 7.0})
    table = table.assign(a=(level + 2 * signs), b=7 + signs)
    table.loc[45, ["a", "b"]] = np.nan
    result = solve(dated(table), Box(), forecast=Given(columns=columns))
    assert result.plan().tolist() == pytest.approx([472, 8])


def test_any_regressor_will_do_and_is_left_unfitted():
    class Seventy:
        def fit(self, features, targets):
            self.fitted = True

        def predict(self, features):
            return np.full(len(features), 70.0)

    own = Seventy()
    named = Regressor(
        estimator="sklearn.dummy.DummyRegressor", options={"strategy": "constant", "constant": 70}
    )
    for forecast in (own, named, DummyRegressor(strategy="constant", constant=70)):
        result = solve(dated(demands(60)), Box(), forecast=forecast)
        assert result.forecast["forecast"].tolist() == [70, 70]
    assert not hasattr(own, "fitted")


def test_a_constant_and_an_intermittent_demand():
    table = demands(200).assign(a=0.1, b=np.where(np.arange(200) % 50 == 49, 5.0, 0.0))
    plan = solve(dated(table), DecisionCuts(), forecast=Ridge()).plan()
    assert plan.iloc[0] == pytest.approx(0.1)
    assert 0 <= plan.iloc[1] < 50


def test_a_front_around_a_forecast():
    m = stock_model()
    m.spare = pyo.Var(bounds=(0, 10))
    m.cost.expr += m.spare
    m.comfort = pyo.Objective(expr=m.spare, sense=pyo.maximize)
    result = solve(dated(with_weather(), m, covariates=["heat"]), DecisionCuts(), forecast=Ridge())
    costs = result.front["cost"] - result.front["comfort"]
    assert len(costs) > 2
    assert costs.between(410, 434).all()


def test_lags_go_by_the_calendar():
    days = [1, 2, 3, 6, 7, 8, 9, 10]
    calendar = Calendar.of([datetime(2024, 1, day) for day in days])
    one, two, seven = lagged(calendar, np.array(days, dtype=float))
    assert (one[3], two[3], two[4], seven[-1], seven[-2]) == (3, 3, 3, 3, 2)
    assert recent_mean(calendar, np.array(days, dtype=float))[3] == 2
    assert (
        "1 gap, with 2 days missing in all. The longest follows 2024-01-03" in calendar.gaps_note()
    )


@pytest.mark.parametrize(
    ("step", "zone", "lags"),
    [
        ("D", None, (1, 2, 7)),
        ("D", "Europe/Berlin", (1, 2, 7)),
        ("B", None, (1, 2, 7)),
        ("h", "UTC", (1, 2, 24, 168)),
        ("15min", None, (1, 2, 96, 672)),
        ("7D", None, (1, 2, 4)),
        ("MS", None, (1, 2, 12)),
        ("ME", None, (1, 2, 12)),
        ("QS", None, (1, 2, 4)),
    ],
)
def test_other_spacings(step, zone, lags):
    *dates, following = pd.date_range(end="2024-06-03", periods=100, freq=step, tz=zone)
    calendar = Calendar.of(dates)
    assert (calendar.lags, calendar.following()) == (lags, following)
    assert bool(calendar.gaps_note()) == (step == "B")


def test_a_blank_row_in_the_past_is_a_missing_day_and_later_ones_wait():
    table = demands(100)
    table.loc[[40, 98, 99], ["a", "b"]] = np.nan
    result = solve(dated(table), Box(), forecast=Ridge())
    assert result.forecast["date"][0] == f"{table['date'][98]:%Y-%m-%d}"
    assert "1 day missing" in result.notes[0]
    assert "Only the first is planned" in result.notes[1]


@pytest.mark.parametrize("drop_gaps", [False, True])
def test_a_covariate_that_is_missing_for_the_day_to_plan(drop_gaps):
    table, options = with_weather(), {"read_options": ReadOptions(drop_gaps=drop_gaps)}
    with pytest.raises(DataError, match=r"needs heat.*Add a last row for 2024-06-01"):
        solve(dated(table[:-1], covariates=["heat"], **options), Box(), forecast=Ridge())
    table.loc[299, "heat"] = np.nan
    with pytest.raises(DataError, match=r"row 299, column 'heat': it is blank.*period to plan"):
        solve(dated(table, covariates=["heat"], **options), Box(), forecast=Ridge())


@pytest.mark.parametrize(
    ("problem", "forecast", "error", "message"),
    [
        (dated(demands(10)), Ridge(), DataError, "at least 24 rows, and the history has 10"),
        (dated(demands(80)), Ridge(), DataError, "too short.*needs 61.*80 rows give 49"),
        (dated(demands(300)), Ridge(window=40), DataError, "Raise forecast.window"),
        (dated(demands(99), date=None), Ridge(), OptionError, "problem.date"),
        (dated(demands(99), date="day"), Ridge(), DataError, "no column 'day'"),
        (dated(demands(99), covariates=["a"]), Ridge(), OptionError, "two roles"),
        (dated(None), Ridge(), OptionError, "problem.samples"),
        (dated(demands(99)), Given(columns=["f"]), OptionError, "one column for each of the 2"),
        (dated(demands(99)), "ridge", OptionError, "subclass of Forecast"),
        (dated(demands(99)), DummyRegressor(strategy="no"), PluginError, "DummyRegressor failed"),
    ],
)
def test_bad_input(problem, forecast, error, message):
    with pytest.raises(error, match=message):
        solve(problem, DecisionCuts(), forecast=forecast)

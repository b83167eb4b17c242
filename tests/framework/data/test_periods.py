"""Timestamped observations become one sample for each period."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from hedgerow.framework import (
    DataError,
    OptionError,
    Problem,
    Result,
    backtest,
    draw_samples,
    solve,
)
from hedgerow.plugins.forecasts import Given, Ridge
from hedgerow.plugins.uncertainty import Box

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")


def covering(*sets):
    m = pyo.ConcreteModel()
    m.u = pyo.Param(*sets, initialize=1, mutable=True)
    m.x = pyo.Var(*sets)
    m.cover = pyo.Constraint(*sets, rule=lambda m, *at: m.x[at] >= m.u[at])
    m.cost = pyo.Objective(expr=sum(m.x.values()))
    return m


def problem_of(table, *sets, **options):
    usual = {"date": "when", "period": "1D", "columns": {"u": "MW"}}
    return Problem(covering(*sets or [range(24)]), ["u"], samples=table, **usual | options)


def read(table, *sets, **options):
    result = solve(problem_of(table, *sets, **options), Box())
    return result.samples.to_numpy(), " ".join(result.notes)


def hourly(start="2024-01-01", days=3, step="h", zone=None):
    """Each value says its own place: 100 for each day, and 1 for each hour on the local clock."""
    end = pd.Timestamp(start) + pd.Timedelta(days=days)
    times = pd.date_range(start, end, freq=step, tz=zone, inclusive="left")
    day = (times.tz_localize(None) - pd.Timestamp(start)).days
    return pd.DataFrame({"when": times, "MW": 100.0 * day + times.hour + times.minute / 60})


def expected(*days):
    return 100.0 * np.array(days)[:, None] + np.arange(24)


def _clock(table):
    return table["when"].dt.tz_localize(None)


def _days(table):
    return _clock(table).dt.strftime("%Y-%m-%d")


def _ending(table):
    return _clock(table).dt.hour + 1


SPELLINGS = {
    "local": (lambda t: t.assign(when=_clock(t)), {}),
    "offsets": (lambda t: t, {}),
    "utc": (lambda t: t.assign(when=t["when"].dt.tz_convert("UTC")), {"timezone": "Europe/Berlin"}),
    "ends": (lambda t: t.assign(when=_clock(t) + pd.Timedelta("1h")), {"time_label": "end"}),
    "ends in utc": (
        lambda t: t.assign(when=t["when"].dt.tz_convert("UTC") + pd.Timedelta("1h")),
        {"timezone": "Europe/Berlin", "time_label": "end"},
    ),
    "24:00": (lambda t: t.assign(when=_days(t) + _ending(t).map(" {:02}:00".format)), {}),
    "hours": (lambda t: t.assign(when=_days(t), h=_ending(t) - 1), {"time": "h"}),
    "hours from 1": (lambda t: t.assign(when=_days(t), h=_ending(t)), {"time": "h"}),
    "times": (
        lambda t: t.assign(when=_days(t), h=_clock(t).dt.strftime("%I:%M %p")),
        {"time": "h"},
    ),
    "intervals": (
        lambda t: t.assign(
            when=_clock(t).dt.strftime("%Y-%m-%d %H:%M") + _ending(t).map(" - {:02}:00".format)
        ),
        {},
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("start", ["2024-03-30", "2024-10-26"])
def test_a_clock_change_in_an_unsorted_file(spelling, start, tmp_path):
    table, wanted = hourly(start, zone="Europe/Berlin"), expected(0, 1, 2)
    repeated = _clock(table).duplicated()
    table.loc[repeated, "MW"] += 10
    wanted[1, 2] += 5 * repeated.sum()
    spell, options = SPELLINGS[spelling]
    spell(table).sample(frac=1, random_state=0).to_csv(tmp_path / "a.csv", index=False)
    samples, notes = read(tmp_path / "a.csv", **options)
    assert samples == pytest.approx(wanted)
    assert ("averaged" if repeated.any() else "interpolated 1 missing") in notes
    assert ("2024-10-27 02:00" if repeated.any() else "2024-03-31 02:00") in notes


def test_a_workbook_with_a_column_of_times_and_a_frame_with_an_index(tmp_path):
    table = hourly()
    table.assign(when=table["when"].dt.date, h=table["when"].dt.time).to_excel(tmp_path / "a.xlsx")
    assert read(tmp_path / "a.xlsx", time="h")[0] == pytest.approx(expected(0, 1, 2))
    assert read(table.set_index("when"))[0] == pytest.approx(expected(0, 1, 2))


def test_a_day_with_an_hour_25_is_left_out():
    table = hourly().assign(h=_ending, when=_days)
    extra = pd.DataFrame({"when": ["2024-01-02"], "MW": 0.0, "h": 25})
    samples, notes = read(pd.concat([table, extra], ignore_index=True), time="h")
    assert samples == pytest.approx(expected(0, 2))
    assert "left out '2024-01-02'" in notes


def test_partial_periods_and_long_gaps_are_left_out():
    table = hourly(days=6).drop(index=[0, 53, 54, 143])
    table.loc[80, "MW"] = np.nan
    samples, notes = read(table)
    assert samples == pytest.approx(expected(1, 3, 4))
    assert "partial days of 2024-01-01 and 2024-01-06" in notes
    assert "1 day with a gap of more than 1 hour: 2024-01-03" in notes
    assert read(table, max_gap="2h")[0] == pytest.approx(expected(1, 2, 3, 4))
    assert read(table, max_gap=0)[0] == pytest.approx(expected(1, 4))


def test_a_gap_at_midnight_learns_nothing_from_the_next_day():
    assert read(hourly().drop(index=47))[0][1, 22:].tolist() == [122, 122]


def test_weeks_start_on_monday():
    samples, _ = read(hourly("2024-01-06", days=17), range(168), period="1W")
    assert samples == pytest.approx(expected(*range(2, 16)).reshape(2, 168))


def test_quarter_hours():
    table, quarters = (
        hourly(step="15min"),
        expected(0, 1, 2).repeat(4, 1) + [0, 0.25, 0.5, 0.75] * 24,
    )
    assert read(table, range(96))[0] == pytest.approx(quarters)
    numbered = table.assign(when=_days, q=np.arange(len(table)) % 96 + 1)
    assert read(numbered, range(96), time="q")[0] == pytest.approx(quarters)
    assert read(table, range(4), period="1h")[0] == pytest.approx(quarters.reshape(-1, 4))
    assert read(table, aggregate="mean")[0] == pytest.approx(expected(0, 1, 2) + 0.375)
    assert read(table, aggregate="sum")[0] == pytest.approx(4 * expected(0, 1, 2) + 1.5)
    with pytest.raises(DataError, match=r"4 observations, 15 minutes apart.*aggregate=mean"):
        read(table)


def test_opening_hours_alone():
    table = hourly()
    samples, _ = read(table[table["when"].dt.hour.between(8, 19)], range(12))
    assert samples == pytest.approx(expected(0, 1, 2)[:, 8:20])


def test_a_second_index_in_a_wide_or_a_long_table():
    north = hourly("2024-10-26", zone="Europe/Berlin").assign(when=_clock)
    wide = pd.DataFrame({"when": north["when"], "n": north["MW"], "s": -north["MW"]})
    long = wide.melt("when", var_name="zone", value_name="MW")
    both = np.stack([expected(0, 1, 2), -expected(0, 1, 2)], axis=1)
    zones, hours = ["n", "s"], range(24)
    for table, columns in [
        (wide, {}),
        (wide.rename(columns={"n": "A", "s": "B"}), {"u[n]": "A", "u[s]": "B"}),
        (long, {"u": "MW"}),
    ]:
        assert read(table, zones, hours, columns=columns)[0] == pytest.approx(both.reshape(3, 48))
        time_first = read(table, hours, zones, columns=columns)[0]
        assert time_first == pytest.approx(both.transpose(0, 2, 1).reshape(3, 48))
    with pytest.raises(DataError, match="cannot come from clock changes"):
        read(long)


def test_columns_without_a_period():
    options = {"period": None, "date": None}
    wide = pd.DataFrame({"First (t)": [1.0, 2], "b": [3.0, 4], "a": [9.0, 9]})
    long = pd.DataFrame({"day": [1, 1, 2, 2], "item": list("abab"), "Sold": [1.0, 3, 2, 4]})
    for table, columns in [(wide, {"u[a]": "First (t)"}), (long, {"u": "Sold"})]:
        assert read(table, ["a", "b"], columns=columns, **options)[0].tolist() == [[1, 3], [2, 4]]
    with pytest.raises(DataError, match="no column 'Frist'"):
        read(wide, ["a", "b"], columns={"u[a]": "Frist"}, deviation=0.1, **options)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"period": None, "columns": {}}, DataError, "problem.period=1D problem.date=when"),
        ({"period": None}, DataError, "problem.period=1D"),
        ({"period": "1M"}, OptionError, "days or weeks"),
        ({"period": "5h"}, OptionError, "equal part of a day"),
        ({"period": "30min"}, DataError, "1 hour apart"),
        ({"period": "6h"}, DataError, "6 observations.*24 uncertain entries"),
        ({"period": None, "max_gap": "1h"}, OptionError, "no effect without problem.period"),
        ({"date": None}, OptionError, "problem.date"),
        ({"columns": {}}, DataError, "no column 'u'.*problem.columns.u=HEADER"),
        ({"columns": {"v": "MW"}}, OptionError, "names v.*data is u"),
        ({"covariates": ["MW"]}, OptionError, "two roles"),
        ({"timezone": "Berlin"}, OptionError, "name of a time zone"),
        ({"timezone": "Europe/Berlin"}, DataError, "no offset from UTC"),
        ({"max_gap": 3}, OptionError, "such as 3h"),
        ({"support": (0, 210)}, DataError, r"2024-01-03.*u\[11\] is 211, outside"),
    ],
)
def test_what_cannot_be_followed_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        read(hourly(), **options)


def test_dates_without_their_hours_ask_for_the_column():
    with pytest.raises(DataError, match=r"problem.time"):
        read(hourly().assign(when=_days))


def test_test_samples_and_a_saved_result_read_time_steps_or_the_models_names(tmp_path):
    """The box covers the first three days, so two of five fail."""
    hourly(days=5).to_csv(tmp_path / "steps.csv", index=False)
    named = pd.DataFrame(expected(0, 1, 2, 3, 4), columns=[f"u[{h}]" for h in range(24)])
    result = solve(problem_of(hourly(), test_samples=tmp_path / "steps.csv"), Box())
    assert result.evaluation.violation_rate == pytest.approx(0.4)
    result.save(tmp_path / "run")
    for table in (tmp_path / "steps.csv", named, named.to_numpy()):
        assert Result.open(tmp_path / "run").evaluate(table).violation_rate == pytest.approx(0.4)


def test_draws_are_whole_periods():
    def sampler(rng, count):
        return rng.integers(1, 3, (count, 1)) * expected(2)

    drawn = draw_samples(problem_of(hourly(days=6), draws=4, test_draws=2))
    assert drawn.period is None
    assert not drawn.columns
    result = solve(drawn, Box())
    assert result.samples.to_numpy() == pytest.approx(expected(0, 1, 2, 3))
    assert result.evaluation.violation_rate == 1
    own_tests = solve(problem_of(hourly(), draws=3, test_samples=hourly(days=4)), Box())
    assert own_tests.evaluation.violation_rate == pytest.approx(0.25)
    drawn_tests = solve(problem_of(hourly(), sampler=sampler, test_draws=40), Box())
    assert 0.2 < drawn_tests.evaluation.violation_rate < 0.8


def weather(days=70):
    """The load is ten times its own hour's heat, which no other hour tells anything of."""
    rng, table = np.random.default_rng(0), hourly(days=days, step="6h")
    heat = rng.uniform(0, 10, len(table))
    return table.assign(heat=heat, MW=10 * heat + 0.1 * rng.normal(size=len(table)))


def with_last_day_to_come(table):
    return table.assign(MW=table["MW"].mask(table.index >= len(table) - 4))


def test_each_entry_is_forecast_from_the_covariate_at_its_own_time():
    table = weather()
    problem = problem_of(with_last_day_to_come(table), range(4), covariates=["heat"])
    forecast = solve(problem, Box(), forecast=Ridge(penalty=1e-3)).forecast
    assert set(forecast["date"]) == {"2024-03-10"}
    assert forecast["forecast"].tolist() == pytest.approx(table["MW"][-4:].tolist(), abs=0.5)
    given = solve(problem, Box(), forecast=Given(columns=["heat"])).forecast
    assert given["forecast"].tolist() == table["heat"][-4:].tolist()
    with pytest.raises(DataError, match="a row for each time step for 2024-03-11"):
        solve(problem_of(table, range(4), covariates=["heat"]), Box(), forecast=Ridge())


def test_a_backtest_from_a_date_makes_the_plans_of_solve():
    table = weather()
    problem, forecast = problem_of(table, range(4), covariates=["heat"]), Ridge(window=40)
    record = backtest(problem, Box(), forecast=forecast, start="2024-03-08")
    assert record.periods["date"].dt.day.tolist() == [8, 9, 10]
    last = problem_of(with_last_day_to_come(table), range(4), covariates=["heat"])
    plan = solve(last, Box(), forecast=forecast).plan()
    assert record.plans["value"][-4:].tolist() == pytest.approx(plan.tolist())
    for start in ("2024-01-20", "2025-01-01"):
        with pytest.raises(OptionError, match="from 2024-02-10 to 2024-03-10"):
            backtest(problem, Box(), forecast=forecast, start=start)

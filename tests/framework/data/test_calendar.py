"""The step of a history is the one that its dates show, and later dates do not change it."""

import pandas as pd
import pytest
from histories import dated, demands

from hedgerow.framework import backtest, solve
from hedgerow.framework.data.calendar import Calendar
from hedgerow.plugins.forecasts import Ridge
from hedgerow.plugins.uncertainty import Box

MON_WED_FRI = pd.offsets.CustomBusinessDay(weekmask="Mon Wed Fri")
STEPS = ["5h", "36h", "2D", "3D", "4D", "10D", "14D", "28D", "30D", "35D", "42D", "91D", "364D"]


@pytest.mark.parametrize("step", [*STEPS, "MS", "ME", "2MS", "QE", "YS", MON_WED_FRI])
@pytest.mark.parametrize("count", [7, 8, 9, 80])
def test_the_next_date_is_one_step_on(step, count):
    *dates, following = pd.date_range("2001-02-01", periods=count + 1, freq=step)
    assert Calendar.of(dates).following() == following


@pytest.mark.parametrize("days", [2, 3, 28])
def test_a_missing_date_is_one_gap(days):
    calendar = Calendar.of(list(pd.date_range("2024-01-01", periods=30, freq=f"{days}D").delete(9)))
    assert calendar.step == days
    assert "1 gap, with 1 period missing" in calendar.gaps_note()


@pytest.mark.parametrize("step", ["BME", "WOM-1MON"])
def test_a_day_that_moves_within_the_month_is_monthly(step):
    assert Calendar.of(list(pd.date_range("2020-01-01", periods=40, freq=step))).lags == (1, 2, 12)


@pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
def test_later_daily_rows_leave_the_weekly_plans_of_a_backtest():
    weeks = pd.date_range("2022-01-03", periods=65, freq="7D")
    table = demands(135).assign(date=[*weeks, *pd.date_range(weeks[-1], periods=71)[1:]])
    ridge = Ridge(window=60)
    short, long = (backtest(dated(table[:n]), Box(), forecast=ridge).plans for n in (65, 135))
    pd.testing.assert_frame_equal(long[: len(short)], short)
    last = solve(dated(table[:134]), Box(), forecast=ridge).values("x")
    assert long["value"].tolist()[-2:] == pytest.approx(list(last.values()))

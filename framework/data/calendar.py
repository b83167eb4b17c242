"""The dates of a history, counted in its own periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Indices, Mask
from ..io.tables.dates import date_text

YEAR = 365.25
_MONTH = YEAR / 12
_DAY = timedelta(days=1)
_MINUTE = 1 / 1440
_NEARLY_ALL = 0.8  # of the gaps; of those between Mondays, Wednesdays and Fridays, 2 in 3 are alike


@dataclass(frozen=True)
class Calendar:
    """Dates in ascending order. A period is the usual gap between them: `step` days."""

    dates: Sequence[datetime]
    step: float

    @classmethod
    def of(cls, dates: Sequence[datetime]) -> "Calendar":
        return cls(dates, cls(dates, 1.0).step_of_first(len(dates)))

    def step_of_first(self, count: int) -> float:
        """The step that the first `count` dates show. No later date has a say in it."""
        if count < 2:
            return 1.0
        median = float(self._median_gaps[count - 2])
        if median <= 0.75:  # a logger's times may be a few seconds out
            minutes = round(median / _MINUTE) / 1440
            return minutes if abs(minutes - median) < 0.01 * median else median
        if median < 1.25:  # days last 23 or 25 hours where the clocks change
            return 1.0
        months = round(median / _MONTH)
        near_months = median >= 27 and abs(median - months * _MONTH) < 5
        if near_months and self._same_day_of_month[: count - 1].mean() >= _NEARLY_ALL:
            return months * _MONTH
        gaps = np.diff(self.days[:count])
        for step in (float(round(median)), median):
            if np.mean(np.abs(gaps - step * np.round(gaps / step)) < 0.25) >= _NEARLY_ALL:
                return step
        if near_months:
            return months * _MONTH
        return 1.0 if median < 5 else float(round(median))  # as for some days of each week

    @cached_property
    def _median_gaps(self) -> Floats:
        """The median of the gaps up to each one."""
        gaps = pd.Series(np.diff(self.days))
        return np.asarray(gaps.expanding().quantile(0.5, interpolation="lower"))

    @cached_property
    def _same_day_of_month(self) -> Mask:
        """For each gap, whether it is a whole number of months."""
        at_end = self.local.is_month_end
        return np.asarray((np.diff(self.local.day) == 0) | (at_end[1:] & at_end[:-1]))

    @cached_property
    def days(self) -> Floats:
        """The time since the first date."""
        return np.array([(date - self.dates[0]) / _DAY for date in self.dates])

    @cached_property
    def periods(self) -> Indices:
        """The number of each date's period. A missing period leaves its number out."""
        return np.round(self.days / self.step).astype(int)

    @cached_property
    def local(self) -> pd.DatetimeIndex:
        """The dates by the clock on the wall, which is what habits follow."""
        return pd.DatetimeIndex([date.replace(tzinfo=None) for date in self.dates])

    @property
    def lags(self) -> tuple[int, ...]:
        """The last two periods, and those one cycle ago."""
        if self.step < 1:
            return 1, 2, round(1 / self.step), round(7 / self.step)
        if self.step < 27:
            return 1, 2, 7 if self.step < 5 else 4
        return 1, 2, max(3, round(YEAR / self.step))

    @property
    def recent(self) -> int:
        """How many periods make up the recent level."""
        if self.step < 1:
            return round(1 / self.step)
        return 28 if self.step == 1 else 13 if self.step < 27 else self.lags[-1]

    def following(self) -> datetime:
        """The next period, passing over a weekday or a time of day that never occurs."""
        last = self.dates[-1]
        months = round(self.step / _MONTH)
        if self.step == months * _MONTH:
            at_ends = self.local[-3:].is_month_end.all()
            offset = pd.offsets.MonthEnd(months) if at_ends else pd.DateOffset(months=months)
            following: datetime = (pd.Timestamp(last) + offset).to_pydatetime()
            return following
        step = timedelta(seconds=round(self.step * 86_400))
        if _DAY % step:  # it does not come back to the same times each day
            return last + step

        def slot(date: datetime) -> tuple[int, int]:
            return date.weekday(), date.hour if self.step < 1 else 0

        seen = set(map(slot, self.dates))
        ahead = (last + count * step for count in range(1, round(7 / self.step) + 1))
        usual = (date for date in ahead if slot(date) in seen or self.days[-1] < 14)
        return next(usual, last + step)

    def gaps_note(self) -> str:
        missing = np.maximum(np.diff(self.periods) - 1, 0)
        if not missing.any():
            return ""
        gaps, total, longest = np.count_nonzero(missing), missing.sum(), int(np.argmax(missing))
        unit = {1: "day", 7: "week", _MONTH: "month"}.get(self.step, "period")
        return (
            f"The dates have {gaps:,} gap{'s' * int(gaps > 1)}, with {total:,} "
            f"{unit}{'s' * int(total > 1)} missing in all. The longest follows "
            f"{date_text(self.dates[longest])}."
        )

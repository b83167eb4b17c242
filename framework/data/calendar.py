"""The dates of a history, counted in its own periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Indices
from ..tables.dates import date_text

YEAR = 365.25
_MONTH = YEAR / 12
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Calendar:
    """Dates in ascending order. A period is the usual gap between them: `step` days."""

    dates: Sequence[datetime]
    step: float

    @classmethod
    def of(cls, dates: Sequence[datetime]) -> "Calendar":
        gaps = np.diff([(date - dates[0]) / _DAY for date in dates])
        usual = float(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else 1.0
        if usual >= 27:
            usual = _MONTH * round(usual / _MONTH)
        elif usual > 0.75:  # days last 23 or 25 hours where the clocks change
            usual = 1.0 if usual < 5 else float(round(usual))
        return cls(dates, usual)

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
            return 1, 2, 7 if self.step == 1 else 4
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
        if self.step >= 27:
            months = round(self.step / _MONTH)
            at_ends = self.local[-3:].is_month_end.all()
            offset = pd.offsets.MonthEnd(months) if at_ends else pd.DateOffset(months=months)
            following: datetime = (pd.Timestamp(last) + offset).to_pydatetime()
            return following
        step = timedelta(seconds=round(self.step * 86_400))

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

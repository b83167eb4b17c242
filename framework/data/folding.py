"""Folding a time series into periods of equal length on the local clock."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from ..arrays import Floats, Indices, Mask
from ..errors import DataError, note
from ..io.tables.dates import date_text
from ..io.tables.time_series import TimeSeries
from .sample_format import DAY, HOUR, SampleFormat, duration_text

_ORIGIN = datetime(1970, 1, 5)  # a Monday, so that weeks start on one
_EARLY = 0.05  # of a step, by which a logger's time may come before it
_MOST_LISTED = 3


@dataclass(frozen=True)
class Folded:
    """A time series with a row for each period that it touches, and a slot for each step in one.

    Attributes:
        numbers: Of the periods, counted from a fixed day.
        slots: Which steps of a period `values` has.
        values: By period, slot and column, with NaN for a gap.
    """

    place: str
    length: timedelta
    step: timedelta
    names: list[str]
    numbers: Indices
    slots: Indices
    values: Floats

    @property
    def starts(self) -> list[datetime]:
        return [_ORIGIN + number * self.length for number in self.numbers.tolist()]

    @property
    def unit(self) -> str:
        return {DAY: "day", 7 * DAY: "week", HOUR: "hour"}.get(self.length, "period")

    def with_periods(self, kept: Mask) -> "Folded":
        return replace(self, numbers=self.numbers[kept], values=self.values[kept])

    def without_unused_slots(self) -> "Folded":
        """For a table that has only opening hours, or only working days."""
        used = ~np.isnan(self.values).all(axis=(0, 2))
        return replace(self, slots=self.slots[used], values=self.values[:, used])


def fold(series: TimeSeries, form: SampleFormat) -> Folded:
    """Put each observation in its slot. Those of the hour that a clock repeats are averaged."""
    length, step = form.length, _step(series, form)
    starts = _starts(series, form, step)
    steps = np.floor((starts - _ORIGIN) / step + _EARLY).to_numpy().astype(int)
    by_step = pd.DataFrame(series.columns).groupby(steps)
    differing = (by_step.max() > by_step.min()).any(axis=1)
    _check_repeats(series, steps, differing.index[differing].to_numpy(), step)
    means, count = by_step.mean(), length // step
    periods, slots = np.divmod(means.index.to_numpy(), count)
    numbers, rows = np.unique(periods, return_inverse=True)
    values = np.full((len(numbers), count, len(series.columns)), np.nan)
    values[rows, slots] = means.to_numpy()
    names = list(series.columns)
    return Folded(series.place, length, step, names, numbers, np.arange(count), values)


def completed(folded: Folded, uncertain: Collection[str], form: SampleFormat) -> Folded:
    """The periods without a gap, once short gaps are filled, and then those still to come.

    A period still to come is NaN in all its `uncertain` columns.
    """
    is_uncertain = np.isin(folded.names, list(uncertain))
    seen = np.asarray(~np.isnan(folded.values[:, :, is_uncertain]).all(axis=2))
    observed = np.asarray(seen.any(axis=1))
    if not observed.any():
        raise DataError(f"{folded.place}: no row has an observation. Fill in the earlier rows.")
    first, last = np.flatnonzero(observed)[[0, -1]]
    partial = np.zeros(len(seen), dtype=bool)
    partial[first] |= not seen[first, 0]
    partial[last] |= not seen[last, -1]
    values = _interpolated(folded.values, form.longest_gap(folded.step) // folded.step)
    whole = np.asarray(~np.isnan(values).any(axis=(1, 2)) & ~partial)
    if not whole.any():
        raise DataError(
            f"{folded.place}: no {folded.unit} is complete. Each needs {len(folded.slots):,} "
            f"observations, {duration_text(folded.step)} apart. Give more, a shorter "
            "problem.period, or a longer problem.max_gap."
        )
    filled = np.isnan(folded.values).any(axis=2) & whole[:, None]
    _note_changes(folded, form, partial, observed & ~partial & ~whole, filled)
    if form.time_label is None and folded.step < DAY and seen.shape[1] > 2:
        _note_likely_ends(folded, seen[first], seen[last])
    # A period that has only begun is the next one to plan, unless the table goes on past it.
    ahead = np.arange(len(seen)) > last
    ahead[last] = not seen[last, -1] and not ahead.any()
    values[np.ix_(ahead, np.arange(seen.shape[1]), is_uncertain)] = np.nan
    return replace(folded, values=values).with_periods(whole | ahead)


def _step(series: TimeSeries, form: SampleFormat) -> timedelta:
    """The median time between observations."""
    gaps = np.diff(np.unique(series.times.to_numpy())) / np.timedelta64(1, "s")
    if not len(gaps):
        raise DataError(
            f"{series.place}: all its observations have the same time. Check problem.date, and "
            "name any separate column of hours with problem.time."
        )
    median = float(np.quantile(gaps, 0.5, method="lower"))
    step = timedelta(seconds=60 * round(median / 60) if median > 45 else max(round(median), 1))
    if step >= DAY and form.time is None and series.times.duplicated().mean() > 0.4:
        raise DataError(
            f"{series.place}: the column {form.date!r} has each date several times, and no time of "
            "day. Name the column of hours with problem.time."
        )
    if form.length % step:
        raise DataError(
            f"{series.place}: its observations are {duration_text(step)} apart, which does not "
            f"divide problem.period={form.period}. Give a period that is a multiple of that."
        )
    return step


def _starts(series: TimeSeries, form: SampleFormat, step: timedelta) -> pd.DatetimeIndex:
    """When the interval of each observation starts, on the local clock."""
    starts = series.times
    if form.time_label == "end":
        starts = starts - step
    elif form.time_label is None and series.marks_ends and step < DAY:
        starts = starts - step
        note(
            f"{series.place}: each time is read as the end of its interval, so 24:00 closes the "
            "day. If that is wrong, give problem.time_label=start."
        )
    if form.timezone is not None:
        if series.offsets is None:
            raise DataError(
                f"{series.place}: its times have no offset from UTC, so they cannot be converted "
                f"to {form.timezone}. If they are local times, leave out problem.timezone. If they "
                "are in UTC, write them like 2024-01-31T14:00Z."
            )
        in_utc = (starts - series.offsets).tz_localize("UTC")
        return in_utc.tz_convert(form.timezone).tz_localize(None)
    if series.offsets is not None and not series.offsets.total_seconds().to_numpy().any():
        note(
            f"{series.place}: its times are in UTC, and so are the periods. To plan by a local "
            "clock, give its zone, as in problem.timezone=Europe/Berlin."
        )
    return starts


def _check_repeats(series: TimeSeries, steps: Indices, repeated: Indices, step: timedelta) -> None:
    """A clock change repeats one hour in a year. Many more are a sign of several series."""
    if not len(repeated):
        return
    years = int(np.ptp(steps)) * step / (365 * DAY)
    extra = np.isin(steps, repeated).sum() - len(repeated)
    times = [_ORIGIN + number * step for number in repeated[:_MOST_LISTED].tolist()]
    if extra * step > 2 * (years + 1) * HOUR:
        one, other = (series.labels[row] for row in np.flatnonzero(steps == repeated[0])[:2])
        raise DataError(
            f"{series.place}, row {other}: it has the time of row {one}, {date_text(times[0])}, "
            f"with other values. {_counted(len(repeated), 'time')} in all cannot come from clock "
            "changes. Keep one series in each column, or index the model's data by what tells "
            "these rows apart."
        )
    note(
        f"{series.place}: averaged the observations of {_counted(len(repeated), 'repeated time')}"
        f", as when the clocks go back: {_listed(times, len(repeated), clock=True)}."
    )


def _interpolated(values: Floats, longest: int) -> Floats:
    """Fill each gap of at most `longest` slots linearly, or at a period's edge from its one side.

    No other period has a say, so a backtest learns nothing from the day that it plans.
    """
    count, known = values.shape[1], ~np.isnan(values)
    slots = np.arange(count)[None, :, None]
    before = np.maximum.accumulate(np.where(known, slots, -1), axis=1)
    after = np.minimum.accumulate(np.where(known, slots, count)[:, ::-1], axis=1)[:, ::-1]
    left = np.take_along_axis(values, np.maximum(before, 0), axis=1)
    right = np.take_along_axis(values, np.minimum(after, count - 1), axis=1)
    left, right = np.where(before < 0, right, left), np.where(after == count, left, right)
    share = (slots - before) / np.maximum(after - before, 1)
    return np.where(after - before - 1 <= longest, left + share * (right - left), np.nan)


def _note_changes(
    folded: Folded, form: SampleFormat, partial: Mask, broken: Mask, filled: Mask
) -> None:
    place, unit, starts = folded.place, folded.unit, folded.starts
    if count := int(filled.sum()):
        first = np.argwhere(filled)[:_MOST_LISTED].tolist()
        times = [starts[row] + int(folded.slots[slot]) * folded.step for row, slot in first]
        note(
            f"{place}: interpolated {_counted(count, 'missing observation')}, in short gaps or "
            f"where the clocks go forward: {_listed(times, count, clock=True)}."
        )
    if dates := [starts[row] for row in np.flatnonzero(partial).tolist()]:
        note(
            f"{place}: left out the partial {unit}{'s' * (len(dates) > 1)} of "
            f"{' and '.join(map(date_text, dates))}."
        )
    if dates := [starts[row] for row in np.flatnonzero(broken).tolist()]:
        gap = form.longest_gap(folded.step)
        longer = f" of more than {duration_text(gap)}" if gap else ""
        note(
            f"{place}: left out {_counted(len(dates), unit)} with a gap{longer}: "
            f"{_listed(dates, len(dates))}. To interpolate longer gaps, raise problem.max_gap."
        )


def _note_likely_ends(folded: Folded, first: Mask, last: Mask) -> None:
    """`first` and `last` say which slots of the first and the last period were observed."""
    if not first[0] and first[1] and last[0] and not last[1:].any():
        note(
            f"{folded.place}: it starts one step into a {folded.unit} and ends just as one begins. "
            "If each time marks the end of its interval, give problem.time_label=end."
        )


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count > 1)}"


def _listed(times: list[datetime], count: int, *, clock: bool = False) -> str:
    shown = times[:_MOST_LISTED]
    texts = [f"{time:%Y-%m-%d %H:%M}" if clock else date_text(time) for time in shown]
    return ", ".join(texts) + (f" and {count - len(shown):,} more" if count > len(shown) else "")

"""A table with an observation for each time step, whose times may repeat or be missing."""

import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats, Mask
from ...errors import DataError, note
from ...spelling import listing, quote
from .cells import is_gap, to_text
from .date_spelling import readings
from .dates import read_dates
from .faults import Faults
from .grid import Grid
from .header import match_header
from .long_table import widened
from .numbers import BadCell, Numbers
from .read_options import ReadOptions
from .schema import Schema
from .sources import single_grid
from .table import numbers_with_gaps

_DAY = timedelta(days=1)
_SOME_DAY = datetime(2000, 1, 1)
_INTERVALS_IN_A_DAY = (24, 48, 96, 144, 288)
_NUMBERED = re.compile(r"(?:he? ?)?(\d{1,3})[abx*]?")  # a suffix marks the repeated hour
_END = re.compile(r"(?<![a-z])end(?![a-z])|ending")


@dataclass(frozen=True)
class TimeSeries:
    """Observations in the order of the file.

    Attributes:
        place: The file or sheet that they came from.
        labels: What the user calls each row.
        times: As the local clock shows them.
        offsets: Each time's offset from UTC, or None where the table has none.
        marks_ends: Whether the table shows that each time is the end of its interval.
        columns: The numeric columns that the table has, with NaN for a gap.
    """

    place: str
    labels: list[object]
    times: pd.DatetimeIndex
    offsets: pd.TimedeltaIndex | None
    marks_ends: bool
    columns: dict[str, Floats]


def read_time_series(source: object, schema: Schema, options: ReadOptions) -> TimeSeries:
    """The schema's first column of the kind `datetime` has the date, and any second the time."""
    faults = Faults()
    grid = widened(single_grid(source, schema, options.encoding), schema)
    positions, _ = match_header(grid, schema, faults)
    for number, reason in grid.broken_rows.items():
        faults.add(f"{grid.place}, row {number}", reason)
    faults.check()
    clocks = [positions[column.name] for column in schema.columns if column.kind is datetime]
    numeric = {
        positions[column.name]: column
        for column in schema.columns
        if column.kind is float and column.name in positions
    }
    grid = _with_times(grid, clocks, list(numeric), faults)
    dates = read_dates(grid, clocks[0], options.date_order, faults, distinct=False)
    cells = {at: grid.columns[at] for at in numeric}
    numbers = Numbers(grid.place, cells, options.decimal, grid.point_is_usual)
    columns = {c.name: numbers_with_gaps(grid, at, c, numbers, faults) for at, c in numeric.items()}
    times_of_day = [_time_of_day(grid, at, faults) for at in clocks[1:]]
    faults.check()

    known = [date for date in dates if date]
    times = pd.DatetimeIndex([date.replace(tzinfo=None) for date in known])
    offsets = pd.TimedeltaIndex([date.utcoffset() for date in known]) if known[0].tzinfo else None
    kept = np.ones(len(times), dtype=bool)
    if times_of_day:
        days, (since_midnight, marks_ends) = times.normalize(), times_of_day[0]
        times, kept = days + since_midnight, _ordinary_days(grid, days, since_midnight, marks_ends)
    else:
        midnights = np.flatnonzero(times == times.normalize()).tolist()
        marks_ends = any("24:00" in str(grid.columns[clocks[0]][row]) for row in midnights)
    return TimeSeries(
        grid.place,
        [grid.row_labels[row] for row in np.flatnonzero(kept).tolist()],
        times[kept],
        None if offsets is None else offsets[kept],
        marks_ends or _names_an_end(grid.header[clocks[-1]]),
        {name: values[kept] for name, values in columns.items()},
    )


def _with_times(grid: Grid, clocks: list[int], numeric: list[int], faults: Faults) -> Grid:
    """The grid less its rows without a time. Such a row is a fault if it has a value."""
    timeless = {
        row: at for at in clocks for row, cell in enumerate(grid.columns[at]) if is_gap(cell)
    }
    for row, at in timeless.items():
        if not all(is_gap(grid.columns[position][row]) for position in numeric):
            faults.add(grid.cell_place(row, at), "it is blank. Fill it in, or remove the row.")
    kept = [row for row in range(len(grid.row_labels)) if row not in timeless]
    if not kept:
        raise DataError(f"{grid.place}: it has no observation with a time. Add some.")
    return grid.with_rows(kept) if timeless else grid


def _time_of_day(grid: Grid, position: int, faults: Faults) -> tuple[pd.TimedeltaIndex, bool]:
    """Each cell as the time since midnight, and whether those times are ends of intervals.

    Whole numbers count hours, or half-hours and so on where a day has more than 24 of them.
    """
    codes, distinct = pd.factorize(pd.Series(list(grid.columns[position]), dtype=object))
    matches = [_NUMBERED.fullmatch(to_text(cell).lower()) for cell in distinct]
    numbers = np.array([int(match[1]) for match in matches if match])
    if len(numbers) == len(distinct):
        highest = np.quantile(numbers[codes], 0.99)  # a day of 25 hours is rarer than that
        fitting = (count for count in _INTERVALS_IN_A_DAY if highest < 1.1 * count)
        count = next(fitting, _INTERVALS_IN_A_DAY[-1])
        spans = [int(number) * _DAY / count for number in numbers]
    else:
        spans = []
        for code, cell in enumerate(distinct):
            try:
                spans.append(_since_midnight(cell))
            except BadCell:
                faults.add(
                    grid.cell_place(int(np.argmax(codes == code)), position),
                    f"{quote(to_text(cell))} is not a time of day. Write every time like 14:30, or "
                    "every one as a whole number of hours.",
                )
                spans.append(timedelta())
    return pd.TimedeltaIndex(spans)[codes], min(spans) > timedelta() and max(spans) >= _DAY


def _since_midnight(cell: Any) -> timedelta:
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, datetime | time):
        return timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    (moment,) = readings(f"{_SOME_DAY:%Y-%m-%d} {to_text(cell)}").values()
    return moment.replace(tzinfo=None) - _SOME_DAY


def _ordinary_days(
    grid: Grid, days: pd.DatetimeIndex, since_midnight: pd.TimedeltaIndex, marks_ends: bool
) -> Mask:
    """Markets differ on which hour of a long day they number 25, so such a day cannot be used."""
    long_days = days[since_midnight > _DAY if marks_ends else since_midnight >= _DAY].unique()
    if len(long_days):
        note(
            f"{grid.place}: left out {listing(long_days.strftime('%Y-%m-%d'))}, whose hours are "
            "numbered past the end of the day, so that the repeated one is unknown."
        )
    return np.asarray(~days.isin(long_days))


def _names_an_end(heading: str) -> bool:
    """As `Hour Ending` does."""
    words = heading.lower()
    return bool(_END.search(words)) and "start" not in words and "begin" not in words

"""A column of dates. Its cells share one order of day, month and year, which is never guessed."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta, timezone
from itertools import pairwise
from statistics import median

import pandas as pd

from ...errors import note
from ...spelling import quote
from .cells import Unreadable, is_gap, to_text
from .date_spelling import ANY_ORDER, SERIAL, readings
from .faults import Faults
from .grid import Grid
from .numbers import BadCell
from .read_options import ORDERS, YEAR_FIRST

Readings = dict[str, datetime]

_STORED = "stored"  # as a date, and so in no order
_EVEN = 5  # the longest gap in an evenly spaced history, in usual gaps


def date_text(moment: datetime) -> str:
    """In ISO 8601, without a time of day where it has none."""
    if moment.tzinfo is None and moment.time() == time():
        return moment.date().isoformat()
    return moment.isoformat(sep=" ")


def read_dates(
    grid: Grid, position: int, order: str | None, faults: Faults, *, distinct: bool
) -> list[datetime | None]:
    """Each cell's date, or None for a gap or a fault. A date keeps its offset from UTC."""
    cells = grid.columns[position]

    def fault(row: int, message: str) -> None:
        faults.add(grid.cell_place(row, position), message)

    def cite(row: int) -> str:
        return f"{quote(to_text(cells[row]))} in row {grid.row_labels[row]}"

    found: dict[int, Readings] = {}
    for row, cell in enumerate(cells):
        try:
            if not is_gap(cell):
                found[row] = _readings(cell)
        except BadCell as error:
            fault(row, str(error))

    open_rows = {row: own for row, own in found.items() if own.keys() <= set(ORDERS)}
    dates = {row: next(iter(own.values())) for row, own in found.items() if row not in open_rows}
    if open_rows and (order := order or _shared_order(open_rows, cells, fault, cite)):
        for row, own in open_rows.items():
            if order in own:
                dates[row] = own[order]
            else:
                fault(
                    row,
                    f"{quote(to_text(cells[row]))} is not a date with the {_spoken(order)}. "
                    "Correct it, or give the right problem.date_order.",
                )
        _check_half_converted(found, open_rows, fault, cite)
    if (serial := next((row for row in found if SERIAL in found[row]), None)) is not None:
        note(
            f"{grid.place}: read the dates as a spreadsheet's day numbers, so {cite(serial)} is "
            f"{date_text(dates[serial])}."
        )
    _check_zones(dates, fault, cite)
    if distinct:
        _check_repeats(dates, grid.row_labels, fault)
    return [dates.get(row) for row in range(len(cells))]


def _readings(cell: object) -> Readings:
    if isinstance(cell, Unreadable):
        raise BadCell(cell.reason)
    if isinstance(cell, pd.Period):
        cell = cell.start_time
    if isinstance(cell, datetime):
        # Within a named zone, Python would subtract and compare by the clock on the wall.
        offset = cell.utcoffset()
        zone = None if offset is None else timezone(offset)
        return {_STORED: datetime.combine(cell.date(), cell.time(), zone)}
    if isinstance(cell, date):
        return {ANY_ORDER: datetime.combine(cell, time())}
    return readings(to_text(cell))


def _shared_order(
    rows: dict[int, Readings],
    cells: Sequence[object],
    fault: Callable[[int, str], None],
    cite: Callable[[int], str],
) -> str | None:
    """The one order that fits every cell. Otherwise there is a fault."""
    fitting = [order for order in ORDERS if all(order in own for own in rows.values())]
    if not fitting:
        usual = max(ORDERS, key=lambda order: sum(order in own for own in rows.values()))
        odd = [row for row, own in rows.items() if usual not in own]
        other = next(iter(rows[odd[0]]))
        witness = next(row for row, own in rows.items() if usual in own and other not in own)
        for row in odd:
            fault(
                row,
                f"{quote(to_text(cells[row]))} cannot have the {_spoken(usual)}, as "
                f"{cite(witness)} does. Write every date in one way, best like 2024-01-31.",
            )
        return None
    dates = {order: [own[order] for own in rows.values()] for order in fitting}
    if YEAR_FIRST in fitting and any(_scatters(dates[YEAR_FIRST], dates[o]) for o in fitting[:-1]):
        fitting.remove(YEAR_FIRST)
    for row, own in rows.items():
        if len({own[order] for order in fitting}) > 1:
            meanings = " or ".join(dict.fromkeys(f"{own[o].day} {own[o]:%B %Y}" for o in fitting))
            fault(
                row,
                f"{quote(to_text(cells[row]))} may be {meanings}, and no other row settles it. "
                f"Give problem.date_order={' or '.join(fitting)}, or write dates like 2024-01-31.",
            )
            return None
    return fitting[0]


def _scatters(dates: list[datetime], others: list[datetime]) -> bool:
    """Whether a reading tears apart a history that another reading keeps together.

    Nearly any date with a year of two digits can also be read with the year first.
    """

    def span_and_unevenness(moments: list[datetime]) -> tuple[float, float]:
        ordered = sorted({moment.replace(tzinfo=None) for moment in moments})
        gaps = [(late - early).total_seconds() for early, late in pairwise(ordered)] or [1.0]
        return sum(gaps), max(gaps) / median(gaps)

    (span, uneven), (other_span, other_uneven) = map(span_and_unevenness, (dates, others))
    return other_uneven <= _EVEN < uneven or (span > other_span and uneven >= other_uneven)


def _check_half_converted(
    found: dict[int, Readings],
    texts: dict[int, Readings],
    fault: Callable[[int, str], None],
    cite: Callable[[int], str],
) -> None:
    """A spreadsheet that expects the other order swaps day and month where it can."""
    converted = {
        row: own[kind] for row, own in found.items() for kind in (_STORED, SERIAL) if kind in own
    }
    swappable = [row for row, moment in converted.items() if moment.day != moment.month]
    early = all(moment.day <= 12 for moment in converted.values())
    late = all(len(own.keys() - {YEAR_FIRST}) == 1 for own in texts.values())
    if swappable and early and late:
        fault(
            swappable[0],
            f"the dates up to the 12th are stored as dates, and later ones such as "
            f"{cite(next(iter(texts)))} as text, so the spreadsheet may have swapped day and "
            "month. Import the column again, in the right order or as text.",
        )


def _check_zones(
    dates: dict[int, datetime], fault: Callable[[int, str], None], cite: Callable[[int], str]
) -> None:
    zoned = [row for row, moment in dates.items() if moment.tzinfo]
    local = [row for row, moment in dates.items() if not moment.tzinfo]
    # In 14:00-15:00, the end of an interval would pass for an offset from UTC.
    offsets = {row: dates[row].utcoffset() or timedelta() for row in zoned}
    lengths = {
        (-offset.total_seconds() / 60 - 60 * dates[row].hour - dates[row].minute) % 1440
        for row, offset in offsets.items()
    }
    if len(set(offsets.values())) > 2 and len(lengths) == 1:
        fault(
            zoned[0],
            "the times look like intervals, but are written as offsets from UTC are. Put spaces "
            "around the dash, like 14:00 - 15:00, or give only the start.",
        )
    elif zoned and local:
        fault(
            local[0],
            f"it has no time zone, and {cite(zoned[0])} has one. Give every date a zone, or none.",
        )


def _check_repeats(
    dates: dict[int, datetime], labels: Sequence[object], fault: Callable[[int, str], None]
) -> None:
    first: dict[datetime, int] = {}
    for row, moment in sorted(dates.items()):
        if first.setdefault(moment, row) != row:
            local_time = moment.tzinfo is None and moment.time() != time()
            fault(
                row,
                f"{date_text(moment)} is also the date of row {labels[first[moment]]}. Correct or "
                "remove one, or add them up."
                + " Where the clocks went back, give each time its zone, or give problem.period."
                * local_time,
            )


def _spoken(order: str) -> str:
    return order.replace("_", " ")

"""From a raw cell to a value."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from numbers import Real

from ...spelling import fold_name, plain, quote
from .numbers import BadCell
from .schema import Column

# How programs and people say that a value was not observed.
_GAPS = {"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "-", "–", "—", ".", "?"}


@dataclass(frozen=True)
class Unreadable:
    """Stands for a cell that looks blank but is not meant to be."""

    reason: str


MERGED = Unreadable("it is merged with another cell. Unmerge them, and fill in each.")
QUOTED_BLANK = Unreadable("it is blank. Fill it in, or remove the row.")
NOT_AVAILABLE = Unreadable("it holds the error #N/A. Fix its formula.")


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not plain(cell).strip())


def is_gap(cell: object) -> bool:
    """Whether a cell of samples is blank, or says that it has no value."""
    if isinstance(cell, str):
        if cell[-1:].isdigit():  # as nearly all of millions of cells do
            return False
        if cell.strip().lower() in _GAPS:
            return True
    return is_blank(cell) or cell is QUOTED_BLANK or cell is NOT_AVAILABLE


def to_text(cell: object) -> str:
    # A spreadsheet or a frame may hold the name 7 as 7.0.
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


def to_label(cell: object) -> str:
    """A cell as it is compared: `North` is `north`, and `7.0` is `7`."""
    text = "" if is_blank(cell) or cell is MERGED else to_text(cell)
    whole, point, fraction = text.partition(".")
    if point and whole.lstrip("-").isdigit() and not fraction.strip("0"):
        return whole
    return fold_name(text)


def to_value(
    cell: object, column: Column, read_number: Callable[[str], float]
) -> str | int | float | None:
    """The cell as the column's kind, or None for a blank."""
    if isinstance(cell, Unreadable):
        raise BadCell(cell.reason)
    if is_blank(cell):
        if column.required:
            raise BadCell(QUOTED_BLANK.reason)
        return None
    if column.kind is str:
        return to_text(cell)

    number = read_number(cell) if isinstance(cell, str) else _stored_number(cell)
    if not math.isfinite(number):
        raise BadCell(f"{quote(to_text(cell))} is not finite. Give a finite number.")
    if number < column.low:
        raise BadCell(f"{to_text(cell)} is too small. Give at least {column.low:g}.")
    if number > column.high:
        share = column.high == 1 and number <= 100 and "%" not in to_text(cell)
        hint = f", or write {number:g}% if it is a percentage" if share else ""
        raise BadCell(f"{to_text(cell)} is too large. Give at most {column.high:g}{hint}.")
    if column.kind is int:
        if not number.is_integer():
            raise BadCell(f"{to_text(cell)} has a fraction. Give a whole number.")
        return int(number)
    return number


def _stored_number(cell: object) -> float:
    if isinstance(cell, date | time | timedelta):
        raise BadCell(f"{cell} is a date or a time. Format the cell as a number, and type it anew.")
    if isinstance(cell, bool) or not isinstance(cell, Real | Decimal):
        raise BadCell(f"{quote(to_text(cell))} is not a number. Write it like 1234.5.")
    try:
        return float(cell)
    except OverflowError:
        return math.inf

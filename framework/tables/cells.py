"""From a raw cell to a value. A cell that could mean two things is refused, never guessed."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

from .schema import Column

# Stricter than float(), which also takes "nan", "inf" and "1_000".
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


class BadCell(Exception):
    """The cause and the remedy. Whoever catches it knows the place."""


@dataclass(frozen=True)
class Unreadable:
    """Stands for a cell that looks blank but is not meant to be."""

    reason: str


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def to_text(cell: object) -> str:
    # A spreadsheet or a frame may hold the name 7 as 7.0.
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


def to_value(cell: object, column: Column) -> str | int | float | None:
    """The cell as the column's kind, or None for a blank."""
    if isinstance(cell, Unreadable):
        raise BadCell(cell.reason)
    if is_blank(cell):
        if column.required:
            raise BadCell("it is blank. Fill it in, or remove the row.")
        return None
    if column.kind is str:
        return to_text(cell)

    number = _to_number(cell)
    if number < column.low:
        raise BadCell(f"{to_text(cell)} is too small. Give at least {column.low:g}.")
    if number > column.high:
        raise BadCell(f"{to_text(cell)} is too large. Give at most {column.high:g}.")
    if column.kind is int:
        if not number.is_integer():
            raise BadCell(f"{to_text(cell)} has a fraction. Give a whole number.")
        return int(number)
    return number


def _to_number(cell: Any) -> float:
    written = isinstance(cell, str) and _NUMBER.fullmatch(cell.strip())
    if not written and (isinstance(cell, bool) or not isinstance(cell, Real | Decimal)):
        raise BadCell(
            f"{to_text(cell)!r} is not a number. Write it like 1234.5, with no unit or separator."
        )
    number = float(cell)
    if not math.isfinite(number):
        raise BadCell(f"{to_text(cell)} is not finite. Give a finite number.")
    return number

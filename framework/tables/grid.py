"""Raw cells that remember their place: what every kind of file is read into."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import pandas as pd

from ..errors import DataError
from .cells import Unreadable, is_blank, to_text


@dataclass(frozen=True)
class Grid:
    """A table before its cells have types.

    Attributes:
        place: The file or sheet, as messages name it.
        header: A name for each column, empty where it has none.
        columns: The cells below each name, as a sequence or a NumPy array.
        row_labels: What the user calls each row: its number in a file, or its index in a frame.
        broken_rows: Why a row was left out, by its number.
    """

    place: str
    header: Sequence[str]
    columns: Sequence[Any]
    row_labels: Sequence[object]
    broken_rows: dict[int, str] = field(default_factory=dict)


def grid_from_rows(place: str, rows: Iterable[tuple[int, Sequence[object]]]) -> Grid:
    """A grid from numbered rows. Blank rows are skipped, and the first other is the header."""
    filled = ((number, row) for number, row in rows if not all(map(is_blank, row)))
    first = next(filled, None)
    if first is None:
        raise DataError(f"{place}: it is empty. Its first row should name the columns.")
    number, header = first
    for cell in header:
        if isinstance(cell, Unreadable):
            raise DataError(f"{place}, row {number}: {cell.reason}")

    body, broken = {}, {}
    for number, row in filled:
        if len(row) == len(header):
            body[number] = row
        else:  # its cells may have slipped into the wrong columns
            broken[number] = (
                f"the header has {len(header)} cells and this row {len(row)}. Give it one for each "
                "column, write decimals with a point, and quote text that has a comma."
            )
    columns = list(zip_longest(*body.values())) or [() for _ in header]
    return Grid(place, [_heading(cell) for cell in header], columns, list(body), broken)


def grid_from_frame(place: str, frame: pd.DataFrame) -> Grid:
    """A grid from a DataFrame, whose index labels the rows."""
    columns = [
        series.to_numpy()
        if series.dtype.kind in "iuf" and not series.hasnans
        else series.to_numpy(dtype=object, na_value=None)
        for _, series in frame.items()
    ]
    return Grid(place, [_heading(name) for name in frame.columns], columns, list(frame.index))


def _heading(cell: object) -> str:
    if isinstance(cell, tuple):  # as Pyomo writes an index of several parts
        return ",".join(map(_heading, cell))
    return "" if is_blank(cell) else to_text(cell)

"""A table whose cells have their types, and how a grid becomes one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .cells import BadCell, to_value
from .faults import Faults
from .grid import Grid
from .header import match_header
from .schema import Column, Schema


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    """One row of a table.

    Attributes:
        source: The file or sheet that it came from.
        label: Its number there, as a spreadsheet shows it, or its index in a DataFrame.
        cells: Its values by column. Blank cells are left out.
    """

    source: str
    label: object
    cells: dict[str, Any]

    def place(self, column: str | None = None) -> str:
        """Where the row or one of its cells is, for a message."""
        return _place(self.source, self.label, column)


class Table:
    """A table that fits its schema. Iterating gives its rows.

    Attributes:
        place: The file or sheet that it came from.
    """

    def __init__(self, place: str, labels: Sequence[object], columns: dict[str, Any]) -> None:
        self.place = place
        self._labels = labels
        self._columns = columns

    def __len__(self) -> int:
        return len(self._labels)

    def __iter__(self) -> Iterator[Row]:
        columns = [c.tolist() if isinstance(c, np.ndarray) else c for c in self._columns.values()]
        for label, *values in zip(self._labels, *columns, strict=True):
            cells = zip(self._columns, values, strict=True)
            yield Row(self.place, label, {name: v for name, v in cells if v is not None})

    def to_frame(self) -> pd.DataFrame:
        """The schema's columns that the file has, in the schema's order."""
        return pd.DataFrame(self._columns, index=pd.RangeIndex(len(self)))


def table_from_grid(grid: Grid, schema: Schema, faults: Faults) -> Table:
    """Give each cell its type. The table is of use only if no fault is added."""
    positions = match_header(grid, schema, faults)
    for number, reason in grid.broken_rows.items():
        faults.add(_place(grid.place, number), reason)
    columns = {
        column.name: _typed(grid, positions[column.name], column, faults)
        for column in schema.columns
        if column.name in positions
    }
    return Table(grid.place, grid.row_labels, columns)


def _typed(grid: Grid, position: int, column: Column, faults: Faults) -> Any:
    cells = grid.columns[position]
    if column.kind is float and isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf":
        numbers = cells.astype(float)  # a frame of samples may have millions of cells
        if np.all(np.isfinite(numbers) & (column.low <= numbers) & (numbers <= column.high)):
            return numbers

    values = []
    for label, cell in zip(grid.row_labels, cells, strict=True):
        try:
            values.append(to_value(cell, column))
        except BadCell as fault:
            faults.add(_place(grid.place, label, grid.header[position]), str(fault))
            values.append(None)
    return values


def _place(source: str, label: object, column: str | None = None) -> str:
    return f"{source}, row {label}" + (f", column {column!r}" if column else "")

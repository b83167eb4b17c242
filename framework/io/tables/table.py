"""A table whose cells have their types, and how a grid becomes one."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from .cells import is_blank, is_gap, to_value
from .dates import read_dates
from .faults import Faults
from .grid import Grid, cell_place
from .header import match_header
from .long_table import widened
from .numbers import BadCell, Numbers
from .read_options import ReadOptions
from .samples import complete_rows, unobserved_rows, without_summaries
from .schema import Column, Schema

_FAULTY = object()  # stands for a cell that could not be read
_NONE: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    """One row of a table.

    Attributes:
        source: The file or sheet that it came from.
        label: Its number there, as a spreadsheet shows it, or its index in a DataFrame.
        cells: Its values by column. Blank cells are left out.
        faulty: The columns that are left out because they could not be read.
    """

    source: str
    label: object
    cells: dict[str, Any]
    faulty: frozenset[str] = _NONE

    def place(self, column: str | None = None) -> str:
        """Where the row or one of its cells is, for a message."""
        return cell_place(self.source, self.label, column)


class Table:
    """A table that fits its schema. Iterating gives its rows.

    Attributes:
        place: The file or sheet that it came from.
        faulty: The columns of which something could not be read. It is empty unless the caller
            collects the faults, to go on and find more.
    """

    def __init__(
        self,
        place: str,
        labels: Sequence[object],
        columns: Mapping[str, Any],
        faulty: Collection[str] = (),
    ) -> None:
        self.place = place
        self.faulty = frozenset(faulty)
        self._labels = labels
        self._columns = columns

    def __len__(self) -> int:
        return len(self._labels)

    def __iter__(self) -> Iterator[Row]:
        columns = [c.tolist() if isinstance(c, np.ndarray) else c for c in self._columns.values()]
        for label, *values in zip(self._labels, *columns, strict=True):
            cells = {k: v for k, v in zip(self._columns, values, strict=True) if v is not None}
            faulty = [name for name in self.faulty if cells.get(name) is _FAULTY]
            for name in faulty:
                del cells[name]
            yield Row(self.place, label, cells, frozenset(faulty) if faulty else _NONE)

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def place_of(self, row: int, column: str | None = None) -> str:
        """Where the row at this position, or one of its cells, is."""
        return cell_place(self.place, self._labels[row], column)

    def column(self, name: str) -> list[Any]:
        """The cells of one column, with None for a blank."""
        return list(self._columns[name])

    def numbers(self, names: Sequence[str]) -> Floats:
        """These columns as an array, with NaN for a blank and for a column that is absent."""
        values = np.full((len(names), len(self)), np.nan)
        for at, name in enumerate(names):
            if name in self._columns:
                values[at] = self._columns[name]
        return values.T

    def renamed(self, sources: Mapping[str, str]) -> "Table":
        """The table with a column for each key, which is the column that its value names."""
        columns = {new: self._columns[old] for new, old in sources.items() if old in self._columns}
        return Table(self.place, self._labels, columns, self.faulty)

    def with_rows(self, kept: Sequence[int]) -> "Table":
        """The table with only the rows at these positions."""
        columns = {name: [values[at] for at in kept] for name, values in self._columns.items()}
        return Table(self.place, [self._labels[at] for at in kept], columns, self.faulty)

    def to_frame(self) -> pd.DataFrame:
        """The schema's columns that the file has, in the schema's order. Faulty cells are blank."""
        columns = {
            name: [None if v is _FAULTY else v for v in values] if name in self.faulty else values
            for name, values in self._columns.items()
        }
        return pd.DataFrame(columns, index=pd.RangeIndex(len(self)))


def unread_table(place: str, schema: Schema) -> Table:
    """Stands for a table that is missing, or that could not be read at all."""
    return Table(place, [], {}, [column.name for column in schema.columns])


def table_from_grid(grid: Grid, schema: Schema, options: ReadOptions, faults: Faults) -> Table:
    """Give each cell its type, and record the faults of those that have none."""
    grid = widened(grid, schema)
    positions, doubtful = match_header(grid, schema, faults)
    for number, reason in grid.broken_rows.items():
        faults.add(cell_place(grid.place, number), reason)
    if schema.indexed and not grid.cell_rows and doubtful and _lacks_entries(schema, positions):
        return unread_table(grid.place, schema)  # it may be long, with dates that rightly repeat
    present = {positions[c.name]: c for c in schema.columns if c.name in positions}
    awaited = [positions[name] for name in schema.awaited if name in positions]
    if schema.samples:
        grid = without_summaries(grid, present, schema, faults)
        unobserved = unobserved_rows(grid, awaited)

        def excused(row: int, position: int) -> bool:
            return row in unobserved and present[position].kind is not datetime

        grid = complete_rows(grid, positions.values(), options.drop_gaps, faults, excused)
    elif positions and not doubtful:
        grid = _without_notes(grid, positions.values())

    numeric = {at: grid.columns[at] for at, c in present.items() if c.kind in (int, float)}
    numbers = Numbers(grid.place, numeric, options.decimal, grid.point_is_usual)
    columns: dict[str, Any] = {}
    for position, column in present.items():
        if column.kind is datetime:
            values = _dates(grid, position, column, options, schema.samples, faults)
        else:
            values = _typed(grid, position, column, numbers, schema.samples, faults)
        columns[column.name] = values
    for row in unobserved_rows(grid, awaited):
        for position, column in present.items():
            if is_gap(grid.columns[position][row]):
                columns[column.name][row] = None
    columns |= dict.fromkeys(sorted(doubtful), [_FAULTY] * len(grid.row_labels))
    faulty = {k for k, v in columns.items() if isinstance(v, list) and _FAULTY in v} | doubtful
    if grid.broken_rows:
        faulty = {column.name for column in schema.columns}
    return Table(grid.place, grid.row_labels, columns, faulty)


def _lacks_entries(schema: Schema, found: Collection[str]) -> bool:
    return not any(name in found for names in schema.indexed.values() for name in names.values())


def _without_notes(grid: Grid, read: Collection[int]) -> Grid:
    """The grid less the rows that have something only in columns that are ignored."""
    rows = zip(*(grid.columns[position] for position in read), strict=True)
    kept = [at for at, row in enumerate(rows) if not all(map(is_blank, row))]
    return grid if len(kept) == len(grid.row_labels) else grid.with_rows(kept)


def _dates(
    grid: Grid, position: int, column: Column, options: ReadOptions, samples: bool, faults: Faults
) -> Any:
    dates = read_dates(grid, position, options.date_order, faults, distinct=samples)
    values: list[object] = []
    for row, (date, cell) in enumerate(zip(dates, grid.columns[position], strict=True)):
        may_lack = is_blank(cell) and not (column.required or samples)
        if is_gap(cell) and not (may_lack or samples):
            faults.add(grid.cell_place(row, position), "it has no date. Give one like 2024-01-31.")
        values.append(date or (None if may_lack else _FAULTY))
    return values


def numbers_with_gaps(
    grid: Grid, position: int, column: Column, numbers: Numbers, faults: Faults
) -> Floats:
    """A column of samples, with NaN for a gap or a fault."""
    values = _typed(grid, position, column, numbers, True, faults)
    if isinstance(values, np.ndarray):
        return values
    return np.array([np.nan if value is _FAULTY else value for value in values], dtype=float)


def _typed(
    grid: Grid, position: int, column: Column, numbers: Numbers, samples: bool, faults: Faults
) -> Any:
    cells = grid.columns[position]
    if column.kind is float:  # samples may have millions of cells
        stored = isinstance(cells, np.ndarray)
        whole = cells.astype(float) if stored else numbers.read_all(position, len(cells))
        if whole is not None and np.all(
            np.isfinite(whole) & (column.low <= whole) & (whole <= column.high)
        ):
            return whole

    read_number = partial(numbers.read, position=position, high=column.high)
    values: list[object] = []
    for row, cell in enumerate(cells):
        try:
            reported = samples and is_gap(cell)
            values.append(_FAULTY if reported else to_value(cell, column, read_number))
        except BadCell as error:
            faults.add(grid.cell_place(row, position), str(error))
            values.append(_FAULTY)
    return values

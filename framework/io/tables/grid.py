"""Raw cells that remember their place: what every kind of file is read into."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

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
        point_is_usual: Whether this kind of file has decimal points unless it shows otherwise.
        cell_rows: The label of each cell's row, by column, where a row was gathered from several.
        label_columns: There, the cells that told the gathered rows apart.
    """

    place: str
    header: Sequence[str]
    columns: Sequence[Any]
    row_labels: Sequence[object]
    broken_rows: dict[int, str] = field(default_factory=dict)
    point_is_usual: bool = True
    cell_rows: Sequence[Sequence[object]] = ()
    label_columns: Sequence[Sequence[object]] = ()

    def cell_place(self, row: int, position: int) -> str:
        """Where a cell is, for a message."""
        labels = self.cell_rows[position] if self.cell_rows else self.row_labels
        return cell_place(self.place, labels[row], self.header[position])

    def with_rows(self, kept: list[int]) -> "Grid":
        """The grid with only the rows at these positions."""
        columns = [
            cells[kept] if isinstance(cells, np.ndarray) else [cells[row] for row in kept]
            for cells in self.columns
        ]
        labels, *cell_rows = (
            [each[row] for row in kept] for each in (self.row_labels, *self.cell_rows)
        )
        names = [[each[row] for row in kept] for each in self.label_columns]
        return replace(
            self, columns=columns, row_labels=labels, cell_rows=cell_rows, label_columns=names
        )


def grid_from_frame(place: str, frame: pd.DataFrame) -> Grid:
    """A grid from a DataFrame, whose index labels the rows."""
    columns: list[Any]
    if set(frame.dtypes) == {np.dtype(float)} and not np.isnan(values := frame.to_numpy()).any():
        columns = list(values.T)  # a Series for each of a million columns would take minutes
    else:
        columns = [
            series.to_numpy()
            if series.dtype.kind in "iuf" and not series.hasnans
            else series.astype(object).where(series.notna(), None).tolist()
            for _, series in frame.items()
        ]
    return Grid(place, [to_heading(name) for name in frame.columns], columns, list(frame.index))


def to_heading(cell: object) -> str:
    if isinstance(cell, tuple):  # as Pyomo writes an index of several parts
        return ",".join(map(to_heading, cell))
    return "" if is_blank(cell) or isinstance(cell, Unreadable) else to_text(cell)


def cell_place(source: str, label: object, column: str | None = None) -> str:
    return f"{source}, row {label}" + (f", column {column!r}" if column else "")

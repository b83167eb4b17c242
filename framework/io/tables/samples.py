"""What holds only for tables of observations: they have rows, no gaps, and no totals."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from datetime import datetime

import numpy as np

from ...errors import note
from ...spelling import quote
from .cells import is_gap, to_text
from .faults import Faults
from .grid import Grid, cell_place
from .schema import Column, Schema
from .summaries import summary_rows, to_floats

ROUNDED_PROBABILITY = 1.001e-3  # three samples may each say 0.333


def unobserved_rows(grid: Grid, awaited: Collection[int]) -> set[int]:
    """The rows that have a gap in each of the `awaited` columns."""
    columns = [grid.columns[position] for position in awaited]
    if any(isinstance(cells, np.ndarray) for cells in columns):
        return set()
    return {row for row, cells in enumerate(zip(*columns, strict=True)) if all(map(is_gap, cells))}


def complete_rows(
    grid: Grid,
    read: Collection[int],
    drop_gaps: bool,
    faults: Faults,
    excused: Callable[[int, int], bool],
) -> Grid:
    """Record each gap in a column that is `read` as an error, or else drop its row.

    A gap is none where `excused(row, position)`.
    """
    gaps = sorted(
        (row, position)
        for position in read
        if not isinstance(grid.columns[position], np.ndarray)
        for row, cell in enumerate(grid.columns[position])
        if is_gap(cell) and not excused(row, position)
    )
    rows = dict.fromkeys(row for row, _ in gaps)
    if not grid.row_labels and not grid.broken_rows:
        faults.add(grid.place, "it has no rows. Give a row for each observation.")
    elif not drop_gaps:
        for row, position in gaps:
            cell = grid.columns[position][row]
            what = quote(to_text(cell)) if isinstance(cell, str) and cell.strip() else "blank"
            faults.add(
                grid.cell_place(row, position),
                f"it is {what}. Fill it in, or drop such rows with problem.drop_gaps=true.",
            )
    elif rows and len(rows) == len(grid.row_labels):
        faults.add(grid.place, "every row has a gap. Fill in some.")
    elif rows:
        labels = [str(grid.row_labels[row]) for row in rows]
        note(
            f"{grid.place}: dropped {len(rows)} of {len(grid.row_labels)} rows for their gaps: "
            f"{', '.join(labels[:8])}{', …' if len(rows) > 8 else '.'}"
        )
    if drop_gaps and rows:
        return grid.with_rows([row for row in range(len(grid.row_labels)) if row not in rows])
    return grid


def without_summaries(
    grid: Grid, present: Mapping[int, Column], schema: Schema, faults: Faults
) -> Grid:
    """Record each row of totals as an error, and leave it out so that it causes no others."""
    summed, dates = [], []
    for at, column in present.items():
        if column.name == schema.probability:
            totals = (to_floats(grid.columns[at], mark).sum() for mark in ".,")
            if any(abs(total - 1) <= ROUNDED_PROBABILITY for total in totals):
                return grid
        elif column.kind is datetime:
            dates.append(grid.columns[at])
        elif column.kind is not str and (column.name in schema.awaited or not schema.awaited):
            summed.append(at)
    found = summary_rows(
        replace(grid, label_columns=[*dates, *grid.label_columns]), present, summed
    )
    for row, cause in found.items():
        faults.add(
            cell_place(grid.place, grid.row_labels[row]),
            f"{cause}. Delete the row, or label it like the others if it is an observation.",
        )
    kept = [row for row in range(len(grid.row_labels)) if row not in found]
    return grid.with_rows(kept) if found and kept else grid

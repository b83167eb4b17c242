"""What holds only for tables of observations: they have rows, no gaps, and no totals."""

import warnings
from collections.abc import Callable, Collection

import numpy as np

from ..errors import HedgerowWarning
from ..spelling import fold_name, quote
from .cells import is_gap, to_text
from .faults import Faults
from .grid import Grid, cell_place

_SUMMARIES = {"total", "totals", "grandtotal", "sum", "mean", "average", "avg", "median", "min"}
_SUMMARIES |= {"max", "std", "stdev", "جمع", "جمعکل", "مجموع", "میانگین"}
_FOOT = 10  # how many of the last rows may be summaries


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
    _check_summaries(grid, read, faults)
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
        warnings.warn(
            f"{grid.place}: dropped {len(rows)} of {len(grid.row_labels)} rows for their gaps: "
            f"{', '.join(labels[:8])}{', …' if len(rows) > 8 else '.'}",
            HedgerowWarning,
            stacklevel=2,
        )
    if drop_gaps and rows:
        return grid.with_rows([row for row in range(len(grid.row_labels)) if row not in rows])
    return grid


def _check_summaries(grid: Grid, read: Collection[int], faults: Faults) -> None:
    """A row of totals is labelled in a column that is not read, and would pass for a sample."""
    for cells in grid.columns[: min(read, default=0)]:
        for label, cell in zip(grid.row_labels[-_FOOT:], cells[-_FOOT:], strict=True):
            if isinstance(cell, str) and fold_name(cell).rstrip(":") in _SUMMARIES:
                faults.add(
                    cell_place(grid.place, label),
                    f"{cell.strip()!r} looks like a summary of the other rows. Delete the row, "
                    "or rename it if it is an observation.",
                )

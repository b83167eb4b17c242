"""Recognising a table of time steps that was given without `problem.period`."""

import shlex
from collections import Counter
from contextlib import suppress
from datetime import datetime, time

from ..io.tables.cells import to_text
from ..io.tables.date_spelling import readings
from ..io.tables.entry_names import split_name
from ..io.tables.grid import Grid
from ..io.tables.numbers import BadCell, is_number
from ..model.uncertain_model import Parameters

_FIRST_ROWS = 12
_PERIODS = {24: "1D", 48: "1D", 96: "1D", 288: "1D", 7: "1W", 168: "1W", 336: "1W", 672: "1W"}


def period_hint(grid: Grid, parameters: Parameters) -> str:
    """The options to give, if the table has dates and the model has a run of entries."""
    name, count = Counter(split_name(name)[0] for name in parameters.names).most_common(1)[0]
    for heading, cells in zip(grid.header, grid.columns, strict=True):
        if count > 1 and heading and (dates := _dates(list(cells[:_FIRST_ROWS]))):
            has_times = any(date.time() != time() for date in dates)
            is_daily = not has_times and len(set(dates)) == len(dates)
            if count not in _PERIODS and not (has_times and len(set(dates)) == len(dates)):
                return ""
            options = [f"period={'1W' if is_daily else _PERIODS.get(count, '1D')}"]
            is_plain = heading.isascii() and heading.replace("_", "").isalnum()
            options.append(f"date={heading}" if is_plain else f'date="{heading}"')
            if not has_times and not is_daily:
                options.append("time=HOUR_COLUMN")
            if name not in grid.header:
                options.append(f"columns.{name}=COLUMN")
            return (
                f"\nIf each observation is one time step of {name}, fold them into samples with "
                f"{' '.join(shlex.quote(f'problem.{option}') for option in options)}"
            )
    return ""


def _dates(cells: list[object]) -> list[datetime]:
    """Empty unless each cell is a date. A bare number may be anything."""
    if all(isinstance(cell, datetime) for cell in cells):
        return [cell for cell in cells if isinstance(cell, datetime)]
    with suppress(BadCell):
        if not any(map(is_number, cells)):
            return [next(iter(readings(to_text(cell)).values())) for cell in cells]
    return []

"""The time file: the stage of each row and column of the core."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...arrays import Indices
from ...errors import DataError
from .core_file import Core
from .sections import Line, Section, in_fixed_columns, read_sections


@dataclass
class Periods:
    """Stages are numbered from 0."""

    names: dict[str, int]
    of_rows: Indices
    of_columns: Indices

    def stage(self, line: Line, name: str) -> int:
        return line.position(name, self.names, "period", "time")


def read_time(path: Path, encoding: str | None, core: Core) -> Periods:
    sections = read_sections(path, encoding, ("PERIODS", "ROWS", "COLUMNS"))
    if core.has_blanks_in_names:
        sections = [in_fixed_columns(section) for section in sections]
    lines = _lines_of(sections, "PERIODS")
    if len(lines) < 2:
        raise DataError(f"{path}: it has fewer than two periods. List each under PERIODS.")
    if all(section.name == "PERIODS" for section in sections):
        return _implicit(lines, core)
    names = _names(lines, [1, 3], "the name of a period")
    free_rows = [row for row, kind in enumerate(core.row_types) if kind == "N"]
    of_rows = _explicit(path, _lines_of(sections, "ROWS"), core.rows, "row", names, free_rows)
    of_columns = _explicit(path, _lines_of(sections, "COLUMNS"), core.columns, "column", names, [])
    return Periods(names, of_rows, of_columns)


def _lines_of(sections: list[Section], name: str) -> list[Line]:
    return [line for section in sections if section.name == name for line in section.lines]


def _names(lines: list[Line], counts: list[int], form: str) -> dict[str, int]:
    names: dict[str, int] = {}
    for line in lines:
        line.expect(counts, form)
        if (name := line.fields[-1]) in names:
            raise line.error(f"there is already a period {name!r}. Give each its own name.")
        names[name] = len(names)
    return names


def _implicit(lines: list[Line], core: Core) -> Periods:
    """Each line names the first column and the first row of a period."""
    names = _names(lines, [3], "the first column of a period, its first row, and its name")
    columns = [line.position(line.fields[0], core.columns, "column", "core") for line in lines]
    rows = [line.position(line.fields[1], core.rows, "row", "core") for line in lines]
    rows[0] = 0  # it may name the objective, which can stand anywhere
    for stage, line in enumerate(lines[1:], start=1):
        if columns[stage] < columns[stage - 1] or rows[stage] < rows[stage - 1]:
            raise line.error(
                "this period starts before the previous one in the core file. Put the core's rows "
                "and columns in the order of time, or list them under ROWS and COLUMNS here."
            )
    of_rows = np.searchsorted(rows[1:], np.arange(len(core.rows)), side="right")
    of_columns = np.searchsorted(columns[1:], np.arange(len(core.columns)), side="right")
    return Periods(names, of_rows, of_columns)


def _explicit(
    path: Path,
    lines: list[Line],
    known: dict[str, int],
    kind: str,
    periods: dict[str, int],
    optional: list[int],
) -> Indices:
    """Each line names a row or a column, and its period."""
    stages = np.full(len(known), -1)
    for line in lines:
        line.expect([2], f"a {kind} and its period")
        name, period = line.fields
        at = line.position(name, known, kind, "core")
        if stages[at] >= 0:
            raise line.error(f"the {kind} {name!r} already has a period. Give it only one.")
        stages[at] = line.position(period, periods, "period", "time")
    stages[optional] = 0
    if (stages < 0).any():
        name = list(known)[int(stages.argmin())]
        raise DataError(f"{path}: the {kind} {name!r} has no period. Add a line for it.")
    return stages

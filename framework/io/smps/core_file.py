"""The core file: one scenario of the program, in the MPS format.

HiGHS reads it. But HiGHS skips a line that it cannot use, and keeps neither the types of the rows
nor the names of the vectors, which the stoch file needs. So each line is checked first, and
HiGHS gets a copy with plain names and spacing.
"""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ...arrays import Floats, Mask, Sparse
from ...errors import DataError
from .sections import Line, Section, fixed_fields, in_fixed_columns, read_sections

_SECTIONS = ("OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
_BOUNDS_WITH_VALUE = ("LO", "UP", "FX", "LI", "UI")
_BOUNDS_WITHOUT_VALUE = ("FR", "MI", "PL", "BV")
_SIDES = dict.fromkeys(("LO", "LI", "MI"), ("lower",)) | dict.fromkeys(
    ("UP", "UI", "PL"), ("upper",)
)


@dataclass
class Core:
    """The rows are all those of the file, in its order. Those of the type N have no limits."""

    rows: dict[str, int]
    columns: dict[str, int]
    row_types: list[str]
    objective: int
    maximise: bool
    matrix: Sparse  # the objective's row holds the costs
    rhs: Floats  # in the objective's row, minus its constant
    ranges: Floats  # NaN where there is none
    lower: Floats
    upper: Floats
    integer: Mask
    vector_names: dict[str, str]  # by section: RHS, RANGES or BOUNDS
    has_blanks_in_names: bool


def read_core(path: Path, encoding: str | None) -> Core:
    sections = read_sections(path, encoding, _SECTIONS)
    has_blanks = _has_blanks_in_names(sections)
    copy = _CheckedCopy()
    for name in _SECTIONS:
        for section in sections:
            if section.name == name:
                copy.add(in_fixed_columns(section) if has_blanks else section)
    if copy.objective is None or not copy.columns:
        raise DataError(
            f"{path}: it has no objective or no variables. Give a row of the type N under ROWS, "
            "and the variables under COLUMNS."
        )
    lp = _read_with_highs(path, copy.lines)

    count, types = len(copy.rows), np.array(copy.row_types)
    constraints = np.flatnonzero(types != "N")
    ranges, rhs = np.full(count, np.nan), np.zeros(count)
    ranges[list(copy.ranges)] = list(copy.ranges.values())
    is_upper = (types == "L") | ((types == "E") & (ranges < 0))
    rhs[constraints] = np.where(is_upper[constraints], lp.row_upper_, lp.row_lower_)
    rhs[copy.objective] = -lp.offset_
    integer = np.zeros(len(copy.columns), dtype=bool)
    integer[: len(lp.integrality_)] = [
        kind == highspy.HighsVarType.kInteger for kind in lp.integrality_
    ]
    entries, shape = lp.a_matrix_, (count, len(copy.columns))
    rows = constraints[np.array(entries.index_, dtype=int)]
    matrix = sparse.csc_array((entries.value_, rows, entries.start_), shape=shape).tolil()
    matrix[[copy.objective], :] = np.array(lp.col_cost_)
    return Core(
        rows=copy.rows,
        columns=copy.columns,
        row_types=copy.row_types,
        objective=copy.objective,
        maximise=copy.maximise,
        matrix=matrix.tocsr(),
        rhs=rhs,
        ranges=ranges,
        lower=np.array(lp.col_lower_),
        upper=np.array(lp.col_upper_),
        integer=integer,
        vector_names=copy.vector_names,
        has_blanks_in_names=has_blanks,
    )


def _has_blanks_in_names(sections: list[Section]) -> bool:
    """Only the fixed format allows them, so every line of rows and columns must fit it."""
    found = False
    for section in sections:
        if counts := {"ROWS": (2,), "COLUMNS": (3, 5)}.get(section.name):
            for line in section.lines:
                fields = fixed_fields(line)
                if fields is None or len(fields) not in counts:
                    return False
                found = found or fields != line.fields
    return found


def _read_with_highs(path: Path, lines: list[str]) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", 1e-12)  # the least that it allows
    with TemporaryDirectory() as folder:
        copy = Path(folder, "core.mps")
        copy.write_text("\n".join(["NAME core", *lines, "ENDATA", ""]))
        status = highs.readModel(str(copy))
    if status == highspy.HighsStatus.kError:
        raise DataError(
            f"{path}: HiGHS cannot read it. Check for a coefficient of 1e15 or more, and for an "
            "infinite limit that no value can meet."
        )
    return highs.getLp()


class _CheckedCopy:
    """The lines for HiGHS, in which row i is called ri and column j is called cj."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.rows: dict[str, int] = {}
        self.columns: dict[str, int] = {}
        self.row_types: list[str] = []
        self.ranges: dict[int, float] = {}
        self.vector_names: dict[str, str] = {}
        self.objective: int | None = None
        self.maximise = False
        self._objective_name: str | None = None
        self._given: dict[tuple[str, int, int], tuple[int, object]] = {}

    def add(self, section: Section) -> None:
        if section.name in ("OBJSENSE", "OBJNAME"):
            self._objective_option(section)
            return
        self.lines.append(section.name)
        for line in section.lines:
            if section.name == "ROWS":
                self._row(line)
            elif section.name == "COLUMNS":
                self._column(line)
            elif section.name == "BOUNDS":
                self._bound(line)
            else:
                self._limit(line, section.name)

    def _objective_option(self, section: Section) -> None:
        words = section.header.fields[1:] + [word for line in section.lines for word in line.fields]
        if section.name == "OBJNAME":
            self._objective_name = " ".join(words)
        elif " ".join(words).upper() in ("MAX", "MAXIMIZE", "MIN", "MINIMIZE"):
            self.maximise = words[0].upper().startswith("MAX")
        else:
            raise section.header.error("OBJSENSE must be followed by MAX or MIN.")

    def _row(self, line: Line) -> None:
        line.expect([2], "the type of a row and its name")
        kind, name = line.fields[0].upper(), line.fields[1]
        if kind not in ("N", "L", "G", "E"):
            raise line.error(f"{kind!r} is not a type of row. Write N, L, G or E.")
        if name in self.rows:
            raise line.error(f"there is already a row {name!r}. Give each row its own name.")
        row = self.rows[name] = len(self.rows)
        self.row_types.append(kind)
        if kind == "N" and self.objective is None and self._objective_name in (None, name):
            self.objective = row
        if self._is_used(row):
            self.lines.append(f" {kind} r{row}")

    def _column(self, line: Line) -> None:
        line.expect([3, 5], "a column, and then one or two rows, each with its value")
        name, second, third = line.fields[:3]
        if second.strip("'").upper() == "MARKER" and second not in self.rows:
            if (marker := third.strip("'").upper()) not in ("INTORG", "INTEND"):
                raise line.error(f"the marker {marker} is not supported. Use INTORG or INTEND.")
            self.lines.append(f" marker 'MARKER' '{marker}'")
            return
        is_new = name not in self.columns
        column = self.columns.setdefault(name, len(self.columns))
        if column != len(self.columns) - 1:
            raise line.error(f"the column {name!r} began earlier. Keep its lines together.")
        entries = self._entries(line, 1, "COLUMNS", column)
        if is_new and not entries:
            self.lines.append(f" c{column} r{self.objective} 0")
        self.lines += [f" c{column} r{row} {value!r}" for row, value in entries]

    def _limit(self, line: Line, section: str) -> None:
        line.expect([2, 3, 4, 5], "a name, and then one or two rows, each with its value")
        is_named = len(line.fields) % 2
        if is_named:
            self._name_vector(line, section, line.fields[0])
        for row, value in self._entries(line, is_named, section, 0):
            if section == "RANGES":
                if row == self.objective:
                    raise line.error("the objective cannot have a range. Delete it.")
                self.ranges[row] = value
            self.lines.append(f" vector r{row} {value!r}")

    def _bound(self, line: Line) -> None:
        kind, *rest = line.fields
        kind, value = kind.upper(), ""
        if kind in _BOUNDS_WITH_VALUE:
            line.expect([3, 4], f"{kind}, a name, a column and its bound")
            value = repr(line.value(rest.pop()))
        elif kind in _BOUNDS_WITHOUT_VALUE:
            line.expect([2, 3, 4], f"{kind}, a name and a column")
            rest = rest[:2]
        else:
            known = ", ".join(_BOUNDS_WITH_VALUE + _BOUNDS_WITHOUT_VALUE)
            raise line.error(f"bounds of the type {kind} are not supported. Use one of {known}.")
        if len(rest) == 2:
            self._name_vector(line, "BOUNDS", rest[0])
        column = line.position(rest[-1], self.columns, "column", "core")
        sides = _SIDES.get(kind, ("lower", "upper"))
        are_new = [
            self._is_new(line, (side, 0, column), (kind, value), f"the {side} bound of {rest[-1]}")
            for side in sides
        ]
        if any(are_new):
            self.lines.append(f" {kind} vector c{column} {value}")

    def _entries(
        self, line: Line, start: int, section: str, column: int
    ) -> list[tuple[int, float]]:
        entries = []
        for name, value in line.pairs(start):
            row = line.position(name, self.rows, "row", "core")
            is_new = self._is_new(line, (section, row, column), value, f"this entry of {name}")
            if is_new and self._is_used(row):
                entries.append((row, value))
        return entries

    def _is_used(self, row: int) -> bool:
        return self.row_types[row] != "N" or row == self.objective

    def _is_new(self, line: Line, key: tuple[str, int, int], value: object, what: str) -> bool:
        """Readers of MPS disagree about a number that is given twice, so the two must be equal."""
        if key not in self._given:
            self._given[key] = line.number, value
            return True
        number, earlier = self._given[key]
        if earlier != value:
            raise line.error(f"{what} has another value on line {number}. Give it only one.")
        return False

    def _name_vector(self, line: Line, section: str, name: str) -> None:
        if (first := self.vector_names.setdefault(section, name)) != name:
            raise line.error(
                f"{name!r} is a second vector under {section}, after {first!r}. Keep only one."
            )

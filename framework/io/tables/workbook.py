"""The sheets of an Excel workbook as grids. A sheet is streamed, and measured before it is read."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ...errors import DataError
from . import size_limits as limits
from .cells import MERGED, NOT_AVAILABLE, Unreadable
from .grid import Grid
from .layout import grid_from_rows
from .schema import Schema

_NEVER_CALCULATED = Unreadable(
    "its formula has no saved value. Open the workbook in a spreadsheet program and save it."
)
_FORMULA = re.compile(rb"[<:]f[ >/]")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")


@dataclass
class _Survey:
    """What openpyxl does not tell of a sheet that it streams."""

    formulas: bool = False
    merged: list[str] = field(default_factory=list)


class Workbook:
    """A workbook, opened once for all its sheets."""

    def __init__(self, place: str, data: bytes) -> None:
        self._place, self._data = place, data
        with self._opening(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile yields no more of a part than the size that is declared for it.
            limits.check_unpacked(place, sum(part.file_size for part in archive.infolist()))
            self._saved = self._load(data_only=True)
        self.sheets: list[str] = [sheet.title for sheet in self._saved.worksheets]

    def in_use(self) -> list[str]:
        """The sheets that are neither hidden nor empty."""
        with self._opening():
            return [
                sheet.title
                for sheet in self._saved.worksheets
                if sheet.sheet_state == "visible" and next(_stream(sheet), None) is not None
            ]

    def grid(self, sheet: str, schema: Schema) -> Grid:
        place = f"{self._place}, sheet {sheet!r}"
        with self._opening():
            survey = self._survey(place, sheet)
            rows = self._rows(place, sheet)
            if survey.formulas:
                self._mark_uncalculated(sheet, rows)
            _mark_merged(place, survey.merged, rows)
        grid = grid_from_rows(place, sorted(rows.items()), schema, aligned=True)
        return replace(grid, point_is_usual=False)  # numbers stored as text come from anywhere

    def _survey(self, place: str, sheet: str) -> _Survey:
        survey, cells, rest = _Survey(), 0, b""
        with self._saved[sheet]._get_source() as xml:
            while chunk := xml.read(2**20):
                whole, _, rest = (rest + chunk).rpartition(b">")  # no tag is cut in two
                whole, rest = whole + b">", rest[-200:]
                cells += sum(whole.count(tag) for tag in (b"<c ", b"<c>", b"<c/", b":c "))
                limits.check_size(place, cells=cells)
                survey.formulas = survey.formulas or bool(_FORMULA.search(whole))
                survey.merged += [area.decode() for area in _MERGE.findall(whole)]
        return survey

    def _rows(self, place: str, sheet: str) -> dict[int, list[object]]:
        rows, cells = {}, 0
        for number, row in enumerate(_stream(self._saved[sheet]), start=1):
            cells += len(row)  # with those that openpyxl pads a row with
            limits.check_size(place, rows=number, cells=cells)
            values = [_content(cell) for cell in row]
            while values and values[-1] is None:
                values.pop()
            if values:
                rows[number] = values
        return rows

    def _mark_uncalculated(self, sheet: str, rows: dict[int, list[object]]) -> None:
        formulas = {
            (cell.row, cell.column): _get(rows, cell.row, cell.column)
            for row in _stream(self._typed[sheet])
            for cell in row
            if cell.data_type == "f"
        }
        # Some libraries save 0 for every formula, and ask Excel to calculate them on opening.
        stale = all(value == 0 for value in formulas.values()) and self._asks_to_calculate()
        for (row, column), value in formulas.items():
            if value is None or stale:
                _put(rows, row, column, _NEVER_CALCULATED)

    def _asks_to_calculate(self) -> bool:
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            parts = [name for name in archive.namelist() if name.endswith("workbook.xml")]
            return any(b'fullCalcOnLoad="1"' in archive.read(name) for name in parts)

    @cached_property
    def _typed(self) -> Any:
        return self._load(data_only=False)

    def _load(self, *, data_only: bool) -> Any:
        import openpyxl  # slow to import, and most runs read no workbook

        stream = io.BytesIO(self._data)
        return openpyxl.load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                # It warns of styles and extensions that it would lose on saving. We never save.
                warnings.filterwarnings("ignore", module="openpyxl")
                yield
        except (DataError, MemoryError):
            raise
        except Exception as error:  # a damaged file can fail in the zip, XML or openpyxl layer
            raise DataError(
                f"{self._place}: it cannot be read as a workbook ({error}). Save it again as .xlsx."
            ) from None


def _stream(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs declare too few rows, and openpyxl would stop there
    yield from sheet.iter_rows()


def _content(cell: Any) -> object:
    if cell.data_type == "e":
        error = Unreadable(f"it holds the error {cell.value}. Fix its formula.")
        return NOT_AVAILABLE if error == NOT_AVAILABLE else error
    if cell.value is None and cell.data_type == "str":  # a formula that gave an empty text
        return ""
    return cell.value


def _mark_merged(place: str, areas: list[str], rows: dict[int, list[object]]) -> None:
    """Only the first cell of a merged area holds its value, and the rest would pass for blanks."""
    from openpyxl.utils import range_boundaries

    last, width = max(rows, default=0), max(map(len, rows.values()), default=0)
    cells = 0
    for area in areas:
        left, top, right, bottom = (bound or 0 for bound in range_boundaries(area))
        if _get(rows, top, left) is None:
            continue
        down, across = range(top, min(bottom, last) + 1), range(left, min(right, width) + 1)
        cells += len(down) * len(across)
        limits.check_size(place, cells=cells)
        for row in filter(rows.__contains__, down):
            for column in across:
                if (row, column) != (top, left):
                    _put(rows, row, column, MERGED)


def _get(rows: dict[int, list[object]], row: int, column: int) -> object:
    cells = rows.get(row, [])
    return cells[column - 1] if column <= len(cells) else None


def _put(rows: dict[int, list[object]], row: int, column: int, cell: object) -> None:
    cells = rows.setdefault(row, [])
    cells += [None] * (column - len(cells))
    cells[column - 1] = cell

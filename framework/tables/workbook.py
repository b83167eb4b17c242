"""The sheets of an Excel workbook as grids."""

import warnings
from functools import cached_property
from pathlib import Path
from typing import Any

from ..errors import DataError
from .cells import Unreadable
from .grid import Grid, grid_from_rows

SUFFIXES = (".xlsx", ".xlsm")

_NEVER_CALCULATED = Unreadable(
    "its formula has no saved value. Open the workbook in a spreadsheet program and save it."
)
_MERGED = Unreadable("it is merged with another cell. Unmerge them, and fill in each.")


class Workbook:
    """A workbook, opened once for all its sheets."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._as_typed = self._load(data_only=False)
        self.sheets: list[str] = [sheet.title for sheet in self._as_typed.worksheets]

    def grid(self, sheet: str) -> Grid:
        rows = (
            (number, [self._content(cell) for cell in row])
            for number, row in enumerate(self._as_typed[sheet].iter_rows(), start=1)
        )
        return grid_from_rows(f"{self._path}, sheet {sheet!r}", rows)

    def _content(self, cell: Any) -> object:
        if type(cell).__name__ == "MergedCell":
            return _MERGED
        if cell.data_type == "f":
            cell = self._as_calculated[cell.parent.title][cell.coordinate]
            if cell.value is None and cell.data_type != "str":  # "str" is a saved empty text
                return _NEVER_CALCULATED
        if cell.data_type == "e":
            return Unreadable(f"it holds the error {cell.value}. Mend its formula.")
        return cell.value

    @cached_property
    def _as_calculated(self) -> Any:
        return self._load(data_only=True)

    def _load(self, *, data_only: bool) -> Any:
        import openpyxl  # slow to import, and most runs read no workbook

        try:
            with warnings.catch_warnings():
                # It warns of styles and extensions that it would lose on saving. We never save.
                warnings.filterwarnings("ignore", module="openpyxl")
                return openpyxl.load_workbook(self._path, data_only=data_only, keep_links=False)
        except Exception as error:  # a damaged file can fail in the zip, XML or openpyxl layer
            raise DataError(
                f"{self._path}: it cannot be read as a workbook ({error}). Save it again as .xlsx."
            ) from None

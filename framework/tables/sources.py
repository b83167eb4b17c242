"""Finding the tables in whatever the user gave: a file, a folder or DataFrames."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from pathlib import Path

import pandas as pd

from ..errors import DataError
from .csv_file import read_csv
from .grid import Grid, grid_from_frame
from .names import fold, listing
from .workbook import SUFFIXES, Workbook


@dataclass(frozen=True)
class Contents:
    """The tables of a source, not yet read.

    Attributes:
        place: The source, as messages name it.
        entry: What one of its tables is called, with `{}` for the name.
        grids: A way to read each table, by its name there.
        files: The file of each table, where it has one.
    """

    place: str
    entry: str
    grids: dict[str, Callable[[], Grid]]
    files: dict[str, Path] = field(default_factory=dict)


def list_tables(source: object) -> Contents:
    """The tables of a folder of CSV files, a workbook, or a mapping of names to DataFrames."""
    if isinstance(source, Mapping):
        grids: dict[str, Callable[[], Grid]] = {
            str(name): partial(single_grid, table, str(name)) for name, table in source.items()
        }
        return Contents("the tables", "table '{}'", grids)

    path = _existing(source, "the tables")
    if path.is_dir():
        try:
            found = sorted(path.iterdir())
        except OSError as error:
            raise DataError(f"{path}: {error.strerror}. Give a folder that can be read.") from None
        files = {f.stem: f for f in found if f.suffix.lower() == ".csv" and f.name[0] != "."}
        grids = {name: partial(read_csv, file) for name, file in files.items()}
        return Contents(str(path), "file '{}.csv'", grids, files)
    if path.suffix.lower() in SUFFIXES:
        book = Workbook(path)
        grids = {sheet: partial(book.grid, sheet) for sheet in book.sheets}
        return Contents(str(path), "sheet '{}'", grids, dict.fromkeys(grids, path))
    raise DataError(
        f"{path}: several tables are needed. Give a folder of CSV files, or an .xlsx workbook."
    )


def single_grid(source: object, name: str) -> Grid:
    """A DataFrame, a CSV file, or a workbook's only sheet or else its sheet called `name`."""
    if isinstance(source, pd.DataFrame):
        return grid_from_frame(name, source)

    path = _existing(source, name)
    if path.suffix.lower() in SUFFIXES:
        book = Workbook(path)
        sheets = [sheet for sheet in book.sheets if fold(sheet) == fold(name)] or book.sheets
        if len(sheets) != 1:
            raise DataError(
                f"{path}: it has the sheets {listing(sheets)}. Call the one to read {name!r}."
            )
        return book.grid(sheets[0])
    if path.is_dir():
        raise DataError(f"{path}: it is a folder. For {name}, give a CSV file or a workbook.")
    return read_csv(path)


def _existing(source: object, name: str) -> Path:
    if not isinstance(source, str | PathLike):
        raise DataError(
            f"{name}: cannot read a value of type {type(source).__name__}. Give a path."
        )
    path = Path(source).expanduser()
    if not path.exists():
        raise DataError(f"{path}: there is no such file or folder. Check the path of {name}.")
    return path

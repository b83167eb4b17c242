"""Finding the tables in whatever the user gave: a file, a folder or DataFrames."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

import pandas as pd

from ...errors import DataError, note
from ...spelling import fold_name, listing
from . import size_limits as limits
from .csv_file import check_text_size, grid_from_text
from .decoding import decode, guess_code_page, unicode_encoding
from .grid import Grid, grid_from_frame
from .parquet import grid_from_parquet
from .schema import Schema
from .workbook import Workbook

FOR_PEOPLE = ("guide", "readme", "notes")  # sheets and files that are passed over in silence
_TEXTS, _WORKBOOKS = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm")
_ZIP, _PARQUET, _OLD_OFFICE = b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Entry:
    """A table of a source, not yet read.

    Attributes:
        title: Its name there.
        called: The same for a message, such as "sheet 'lanes'".
        read: Gives its cells, given the schema by which to find its header.
        file: The file that holds it, if any.
    """

    title: str
    called: str
    read: Callable[[Schema], Grid]
    file: Path | None = None


@dataclass(frozen=True)
class Contents:
    """The tables of a source. `called` is what one more would be called, with {} for its name."""

    place: str
    called: str
    entries: list[Entry]


def list_tables(source: object, encoding: str | None) -> Contents:
    """The tables of a folder, a workbook, or a mapping of names to DataFrames."""
    if isinstance(source, Mapping):
        entries = [
            Entry(str(name), f"table '{name}'", partial(single_grid, table, encoding=encoding))
            for name, table in source.items()
        ]
        return Contents("the tables", "table '{}'", entries)

    path = _existing(source, "the tables")
    if path.is_dir():
        return Contents(str(path), "file '{}.csv'", _list_folder(path, encoding))
    if book := _workbook(path, limits.read_bytes(path)):
        entries = [Entry(s, f"sheet '{s}'", partial(book.grid, s), path) for s in book.sheets]
        return Contents(str(path), "sheet '{}'", entries)
    raise DataError(
        f"{path}: several tables are needed. Give a folder of CSV files, or an .xlsx workbook."
    )


def single_grid(source: object, schema: Schema, encoding: str | None) -> Grid:
    """A DataFrame or a file. Of several sheets, the one with the schema's name is taken."""
    if isinstance(source, pd.DataFrame):
        return grid_from_frame(schema.name, source)
    path = _existing(source, schema.name)
    if path.is_dir():
        raise DataError(
            f"{path}: it is a folder. For {schema.name}, give a CSV file, a workbook or a "
            "Parquet file."
        )
    return _Files(str(path), [], encoding).grid(path, schema)


class _Files:
    """Files that belong together, and so share a code page."""

    def __init__(self, place: str, texts: Sequence[Path], encoding: str | None) -> None:
        self._place, self._texts, self._code_page = place, texts, encoding

    def grid(self, path: Path, schema: Schema) -> Grid:
        """The content tells the kind of file, which its name may not."""
        place, data = str(path), limits.read_bytes(path)
        if book := _workbook(path, data):
            named = [sheet for sheet in book.sheets if fold_name(sheet) == fold_name(schema.name)]
            others = (sheet for sheet in book.in_use() if fold_name(sheet) not in FOR_PEOPLE)
            sheets = named or list(others) or book.sheets[:1]
            if len(sheets) != 1:
                raise DataError(
                    f"{path}: it has the sheets {listing(sheets)}. "
                    f"Call the one to read {schema.name!r}."
                )
            return book.grid(sheets[0], schema)
        if data.startswith(_PARQUET):
            return grid_from_parquet(place, data, schema)
        check_text_size(place, data)
        encoding = unicode_encoding(data) or self._code_page or self._guess(path, data, schema)
        return grid_from_text(place, decode(place, data, encoding), schema)

    def _guess(self, path: Path, data: bytes, schema: Schema) -> str:
        files = [data]
        for other in self._texts:
            with suppress(DataError):  # it is reported if it is needed
                files += [limits.read_bytes(other)] if other != path else []
        expected = [name for c in schema.columns for name in (c.name, *c.aliases)]
        self._code_page = guess_code_page(self._place, files, expected)
        return self._code_page


def _list_folder(path: Path, encoding: str | None) -> list[Entry]:
    try:
        # The others are hidden files, and the locks of open ones.
        found = sorted(f for f in path.iterdir() if f.name[0] not in ".~" and f.is_file())
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}. Give a folder that can be read.") from None
    texts = [file for file in found if file.suffix.lower() in _TEXTS]
    tables = texts + [file for file in found if file.suffix.lower() == ".parquet"]
    for book in (file for file in found if file.suffix.lower() in _WORKBOOKS):
        if not tables:
            raise DataError(f"{path}: it has no CSV file. Did you mean the workbook {book}?")
        if book.stat().st_mtime > max(file.stat().st_mtime for file in tables):
            message = f"{path}: read its CSV files, and not {book.name}, which is newer."
            note(message)
    files = _Files(str(path), texts, encoding)
    return [Entry(f.stem, f"file '{f.name}'", partial(files.grid, f), f) for f in tables]


def _workbook(path: Path, data: bytes) -> Workbook | None:
    if data.startswith(_OLD_OFFICE):
        raise DataError(
            f"{path}: it is an old .xls workbook, or has a password. Save it as .xlsx without one."
        )
    if data.startswith(_ZIP) or path.suffix.lower() in _WORKBOOKS:
        return Workbook(str(path), data)
    return None


def _existing(source: object, name: str) -> Path:
    if not isinstance(source, str | PathLike):
        raise DataError(
            f"{name}: cannot read a value of type {type(source).__name__}. Give a path."
        )
    path = Path(source).expanduser()
    try:
        path.stat()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        if isinstance(error, FileNotFoundError):
            cause = "there is no such file or folder"
        raise DataError(f"{path}: {cause}. Check the path of {name}.") from None
    return path

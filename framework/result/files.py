"""Writing files whole or not at all, and tables that are safe to open in a spreadsheet."""

import io
import math
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_SHEET_ROWS = 1_048_575  # under the header; a longer table continues on further sheets
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def as_text(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def from_text(cell: str) -> str:
    """The text that `as_text` was given."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A table as UTF-8 CSV, without its index. No name in it can become a formula."""
    safe = table.rename(columns=as_text)
    for at, kind in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(at, safe.iloc[:, at].astype(object).map(as_text))
    # The writer quotes only the line breaks that its terminator has, so it is given both. Those
    # outside quotes then end the rows.
    parts = safe.to_csv(index=False, lineterminator="\r\n").split('"')
    parts[::2] = [unquoted.replace("\r\n", "\n") for unquoted in parts[::2]]
    return '"'.join(parts).encode()


def workbook_bytes(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """Tables as the sheets of a workbook, without their indexes. Text is never a formula."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any) -> Any:
        if value is None or (isinstance(value, int | float) and math.isfinite(value)):
            return value
        text = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", str(value)))
        text.data_type = "s"
        return text

    book = Workbook(write_only=True)
    for name, table in tables.items():
        rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        # Excel's limits on a sheet's name, with room for the number that openpyxl gives a repeat.
        title = re.sub(r"[^\w \-]", "_", name)[:29] or "table"
        for start in range(0, max(len(rows), 1), _SHEET_ROWS):
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            for at, cells in enumerate(zip(table.columns, *rows[:100], strict=True), 1):
                width = min(40, 3 + max(len(str(value)) for value in cells))
                sheet.column_dimensions[get_column_letter(at)].width = width
            header = [cell(sheet, str(column)) for column in table.columns]
            for each in header:
                each.font = Font(bold=True)
            sheet.append(header)
            for row in rows[start : start + _SHEET_ROWS]:
                sheet.append([cell(sheet, value) for value in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Write a file so that it is whole, or as it was, whatever happens meanwhile."""
    write_together(Path(path).parent, {Path(path).name: data})


def write_together(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write every file aside, and only then move them in, in their order.

    A full disk thus leaves the folder as it was. The last file vouches for the others, so its old
    version goes before any of them is replaced.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as aside:
        for number, data in enumerate(files.values()):
            with Path(aside, str(number)).open("wb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
        for name in files:
            (folder / name).parent.mkdir(exist_ok=True)
        if len(files) > 1:
            (folder / list(files)[-1]).unlink(missing_ok=True)
        for number, name in enumerate(files):
            Path(aside, str(number)).replace(folder / name)

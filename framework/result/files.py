"""Writing files whole or not at all, and tables that are safe to open in a spreadsheet."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def csv_bytes(table: pd.DataFrame) -> bytes:
    """A table as UTF-8 CSV, without its index. No name in it can become a formula."""
    safe = table.rename(columns=as_text)
    for at, kind in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            safe.isetitem(at, safe.iloc[:, at].astype(object).map(as_text))
    return str(safe.to_csv(index=False, lineterminator="\n")).encode()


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

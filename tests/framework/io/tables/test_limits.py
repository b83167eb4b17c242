"""An input past a limit is refused before it is loaded. The limits are the real ones."""

import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from hedgerow.framework import DataError, read_samples
from hedgerow.framework.io.tables import size_limits as limits


def refused(path, message):
    """The refusal may cost the file's own size, and little more."""
    tracemalloc.start()
    try:
        with pytest.raises(DataError, match=message):
            read_samples(path, {"x": []})
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < min(path.stat().st_size, limits.CELLS) + 20 * 2**20


def workbook(path, part, chunks):
    openpyxl.Workbook().save(path / "empty.xlsx")
    with (
        zipfile.ZipFile(path / "empty.xlsx") as old,
        zipfile.ZipFile(path / "book.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in set(old.namelist()) - {part}:
            new.writestr(name, old.read(name))
        with new.open(part, "w") as stream:
            for chunk in chunks:
                stream.write(chunk)
    return path / "book.xlsx"


def sheet(path, *rows):
    start = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    chunks = [start, b'<dimension ref="A1"/><sheetData>', *rows, b"</sheetData></worksheet>"]
    return workbook(path, "xl/worksheets/sheet1.xml", chunks)


def test_a_large_file(tmp_path):
    with (tmp_path / "a.csv").open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    refused(tmp_path / "a.csv", "limit of 1,024 MiB")


def test_too_many_rows_or_cells_of_text(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"x\n" + b"1\n" * limits.ROWS)
    refused(tmp_path / "a.csv", "12,000,000 rows")
    (tmp_path / "a.csv").write_bytes(b"x" + b"," * limits.CELLS + b"\n")
    refused(tmp_path / "a.csv", "64,000,000 cells")


@pytest.mark.slow
def test_a_small_workbook_that_unpacks_to_too_much(tmp_path):
    refused(
        workbook(tmp_path, "xl/sharedStrings.xml", [b" " * 2**20] * 1025), "unpacks to 1,025 MiB"
    )


@pytest.mark.slow
def test_too_many_cells_in_a_sheet(tmp_path):
    row = b"<row>" + b"<c/>" * 10_000 + b"</row>"
    refused(sheet(tmp_path, *[row] * 6401), "64,000,000 cells")


def test_a_small_parquet_file_of_too_many_rows(tmp_path):
    pd.DataFrame({"x": np.zeros(limits.ROWS + 1)}).to_parquet(tmp_path / "a.parquet")
    refused(tmp_path / "a.parquet", "12,000,000 rows")

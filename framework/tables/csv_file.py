"""A CSV file as a grid: UTF-8, with commas."""

import csv
import io
from pathlib import Path

from ..errors import DataError
from .grid import Grid, grid_from_rows


def read_csv(path: Path) -> Grid:
    reader = csv.reader(io.StringIO(_decode(path), newline=""), strict=True)
    try:
        grid = grid_from_rows(str(path), enumerate(reader, start=1))
    except csv.Error as error:
        raise DataError(
            f"{path}, line {reader.line_num}: it is not valid CSV ({error}). Check its quotes."
        ) from None
    if len(grid.header) == 1 and any(mark in grid.header[0] for mark in ";\t"):
        raise DataError(
            f"{path}: its columns are separated by semicolons or tabs. Save it with commas between "
            "columns and points in decimals, or as an .xlsx workbook."
        )
    return grid


def _decode(path: Path) -> str:
    not_utf8 = DataError(f'{path}: it is not UTF-8 text. Save it as "CSV UTF-8", or as .xlsx.')
    try:
        text = path.read_bytes().decode("utf-8-sig")
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}. Give a file that can be read.") from None
    except UnicodeDecodeError:
        raise not_utf8 from None
    if "\0" in text:  # UTF-16 with no mark decodes without complaint
        raise not_utf8
    return text

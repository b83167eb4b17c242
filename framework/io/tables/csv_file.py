"""Delimited text as a grid."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from ...errors import DataError
from . import size_limits as limits
from .cells import QUOTED_BLANK, is_blank
from .grid import Grid
from .layout import TITLE_ROWS, find_header, grid_from_rows
from .schema import Schema

# A file of one column fits them all. It gets the first, which leaves its decimal commas whole.
_DELIMITERS = ";\t,|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])')  # a first line that Excel obeys
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


def check_text_size(place: str, data: bytes) -> None:
    """Refuse too large a table by counting its separators, which takes no memory."""
    rows = max(data.count(b"\n"), data.count(b"\r"))
    cells = rows + max(data.count(delimiter.encode()) for delimiter in _DELIMITERS)
    limits.check_size(place, rows=rows, cells=cells)


def grid_from_text(place: str, text: str, schema: Schema) -> Grid:
    """The delimiter is the one that gives the best header. Numbers have no say in it."""
    if declared := _DECLARED.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _fit(place, text, each, schema))
    grid = grid_from_rows(place, _rows(place, text, delimiter), schema)
    # Semicolons and tabs are what spreadsheets write where 1.234 is a thousand and more.
    return replace(grid, point_is_usual=delimiter == "," or len(grid.header) == 1)


def _fit(place: str, text: str, delimiter: str, schema: Schema) -> tuple[int, int]:
    """How many of the schema's columns the header has, and how wide it is."""
    head = []
    with suppress(DataError):  # quotes make sense only under the right delimiter
        rows = (row for _, row in _rows(place, text, delimiter) if not all(map(is_blank, row)))
        for row in islice(rows, TITLE_ROWS + 1):
            head.append(row)
    if not head:
        return 0, 0
    position, matches = find_header(head, schema)
    return matches, len(head[position])


def _rows(place: str, text: str, delimiter: str) -> Iterator[tuple[int, Sequence[object]]]:
    last = ""
    lines = (last := line[0] for line in _LINE.finditer(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for number, row in enumerate(reader, start=1):
            # This is how programs tell a gap in a table of one column from a blank line.
            yield number, [QUOTED_BLANK] if row == [""] and last.startswith('"') else row
    except csv.Error as error:
        raise DataError(
            f"{place}, line {reader.line_num}: it is not valid CSV ({error}). Check its quotes."
        ) from None

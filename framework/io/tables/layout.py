"""Finding a table among the rows of a file: below any titles, and past blank rows."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice, pairwise, zip_longest

from ...errors import DataError, note
from ...spelling import listing, quote
from . import size_limits as limits
from .cells import MERGED, Unreadable, is_blank, to_text
from .grid import Grid, to_heading
from .long_table import MANY_COLUMNS, is_long_header
from .numbers import is_number
from .schema import Schema

TITLE_ROWS = 50  # the most that may stand above a header
_INDEX_COLUMNS = 10  # how far to the right to look for a long table's indices

Cells = Sequence[object]


def grid_from_rows(
    place: str, rows: Iterable[tuple[int, Cells]], schema: Schema, *, aligned: bool = False
) -> Grid:
    """A grid from numbered rows. If they are `aligned`, as in a sheet, their lengths may differ."""
    filled = ((number, row) for number, row in rows if not all(map(_is_empty, row)))
    head = list(islice(filled, TITLE_ROWS + 1))
    if not head:
        raise DataError(f"{place}: it is empty. Its first row should name the columns.")
    position, matches = find_header([row for _, row in head], schema)
    number, cells = head[position]
    for cell in cells:
        if isinstance(cell, Unreadable) and cell is not MERGED:
            raise DataError(f"{place}, row {number}: {cell.reason}")
    header = [to_heading(cell) for cell in cells]

    body = dict(chain(head[position + 1 :], filled))
    broken = _pass_titles(place, head[:position], header, schema) if matches else {}
    if not aligned:
        ragged, lengths = _ragged(header, body), set(map(len, body.values()))
        if len(ragged) > 1 and len(lengths) == 1:
            raise DataError(
                f"{place}, row {number}: the header has {len(header)} cells, and every row below "
                f"it {min(lengths)}. Give the header one name for each column, and quote any text "
                f"or number that has a comma. It has {listing(header)}."
            )
        broken |= ragged
    body = {number: row for number, row in body.items() if number not in broken}
    width = max([len(header), *map(len, body.values())])
    limits.check_size(place, cells=width * len(body))
    columns = list(zip_longest(*body.values()))
    columns += [(None,) * len(body)] * (width - len(columns))
    return Grid(place, header + [""] * (width - len(header)), columns, list(body), broken)


def find_header(rows: Sequence[Cells], schema: Schema) -> tuple[int, int]:
    """The position of the row that names most of the schema's columns, and how many it names."""
    for position, (row, below) in enumerate(pairwise(rows) if schema.samples else ()):
        # The rows of a long table hold indices, which would pass for headers.
        is_narrow = len(row) < MANY_COLUMNS
        if is_narrow and is_long_header([to_heading(cell) for cell in row], below, schema):
            return position, 1
    best, most = 0, 0
    widest, width = 0, 0
    indices = _listed_names(rows, schema) if schema.samples else set()
    for position, row in enumerate(rows):
        cells = [heading for heading in map(to_heading, row) if heading]
        wider = len(cells) > width
        if wider:
            widest, width = position, len(cells)
        # Samples may have the headers 1 and 2, and below a wrong header the values 1 and 2.
        if not wider:
            cells = [cell for cell in cells if not is_number(cell)]
            if schema.samples:
                cells = [cell for cell in cells if cell not in indices]
        matches = len({column.name for cell in cells for column in schema.columns_called(cell)})
        if matches > most:
            best, most = position, matches
        if most >= min(len(schema.columns), MANY_COLUMNS):
            break
    return (best, most) if most else (widest, 0)


def _listed_names(rows: Sequence[Cells], schema: Schema) -> set[str]:
    """Columns' names that stand one below another, as the indices of a long table do."""
    listed: set[str] = set()
    for column in islice(zip_longest(*rows[1:]), _INDEX_COLUMNS):
        names = [name for name in map(to_heading, column) if schema.columns_called(name)]
        names = [name for name in names if not is_number(name)]
        if len(set(names)) > 1:
            listed.update(names)
    return listed


def _pass_titles(
    place: str, titles: Sequence[tuple[int, Cells]], header: Sequence[str], schema: Schema
) -> dict[int, str]:
    """Say that the titles are ignored, unless some are data: sorting can move a header down."""
    columns = {at: c for at, name in enumerate(header) for c in schema.columns_called(name)}
    numeric = [at for at, column in columns.items() if column.kind is not str]
    required = [at for at, column in columns.items() if column.required]
    misplaced = {}
    for number, row in titles:
        cells = {at: cell for at, cell in enumerate(row) if not _is_empty(cell)}
        if all(at in cells for at in required) and (
            any(is_number(cells.get(at)) for at in numeric) if numeric else len(required) > 1
        ):
            misplaced[number] = (
                "it looks like data, but stands above the header. Move it below, or delete it."
            )
    if titles and not misplaced:
        first = next(cell for cell in titles[0][1] if not _is_empty(cell))
        rest = f" and {len(titles) - 1} more above the header" if len(titles) > 1 else ""
        message = f"{place}: ignored the title {quote(to_text(first))}{rest}."
        note(message)
    return misplaced


def _ragged(header: Sequence[str], body: dict[int, Cells]) -> dict[int, str]:
    """The rows of a text file whose cells may have slipped into the wrong columns."""
    named = max((at for at, name in enumerate(header, start=1) if name), default=0)
    lengths = set(map(len, body.values()))
    # Some programs end the header, or else every row, with one more delimiter.
    alike = len(lengths) == 1 and min(lengths) >= named
    if alike and all(is_blank(cell) for row in body.values() for cell in row[len(header) :]):
        return {}
    return {
        number: f"the header has {len(header)} cells and this row {len(row)}. Give it one for "
        "each column, and quote any text or number that has a comma."
        for number, row in body.items()
        if len(row) != len(header)
    }


def _is_empty(cell: object) -> bool:
    return is_blank(cell) or cell is MERGED

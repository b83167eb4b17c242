"""Turning a long table of samples into one with a row for each observation.

A long table has a column named as the data, a column for each of its indices, and other columns
that tell the observations apart. `index_columns.py` says which columns hold the indices.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from typing import Any

from ...errors import DataError, note
from ...spelling import fold_name, listing
from .cells import is_blank, to_label, to_text
from .grid import Grid, cell_place
from .index_columns import index_columns
from .numbers import is_number
from .schema import Schema
from .summaries import is_total_word

MANY_COLUMNS = 1_000  # no long table has as many, and no title names as many
_PIVOT_BLANKS = 0.4  # the least share of blanks in a column whose repeated labels are left out


def is_long_header(header: Sequence[str], below: Sequence[object], schema: Schema) -> bool:
    """Whether a row names some indexed data, which the next row has a number for."""
    if len(header) >= MANY_COLUMNS:
        return False
    named = [at for at, heading in enumerate(header) if fold_name(heading) in schema.indexed]
    if not named or len(header) < 2 or len(named) > len({fold_name(header[at]) for at in named}):
        return False
    owners = [schema.indexed[fold_name(header[at])].values() for at in named]
    entries = {name for names in owners for name in names}
    if any(c.name in entries for heading in header for c in schema.columns_called(heading)):
        return False
    return any(at < len(below) and is_number(below[at]) for at in named)


def widened(grid: Grid, schema: Schema) -> Grid:
    """The grid with a column for each entry, if it is long; or else as it is."""
    if not grid.row_labels or not is_long_header(grid.header, [0] * len(grid.header), schema):
        return grid
    owners = {at: schema.indexed.get(fold_name(name)) for at, name in enumerate(grid.header)}
    values = {at: entries for at, entries in owners.items() if entries}
    texts = {
        at: _labels(grid.columns[at])
        for at, heading in enumerate(grid.header)
        if at not in values and not heading.startswith("#")
    }
    indices = {at: index_columns(grid, at, schema, texts) for at in values}
    keys = sorted({position for positions in indices.values() for position in positions})
    others = [at for at in texts if at not in keys]
    _check_left_out_labels(grid, texts, keys)
    if totals := _totals_of_entries(grid, texts, values, indices):
        where = listing(str(grid.row_labels[row]) for row in sorted(totals)).replace("'", "")
        note(f"{grid.place}: ignored the rows that have no index, or are totals: {where}.")
        kept = [row for row in range(len(grid.row_labels)) if row not in totals]
        grid = grid.with_rows(kept)
        texts = {at: [labels[row] for row in kept] for at, labels in texts.items()}
    dates = [
        at
        for at in others
        if any(c.kind is datetime for c in schema.columns_called(grid.header[at]))
    ]
    if schema.repeats:
        identifying, observations = dates, _occurrences(texts, keys, dates)
    else:
        identifying, observations = _observations(grid, texts, keys, others, dates)
    count = max(observations, default=-1) + 1

    sources: dict[str, tuple[int, list[int | None]]] = {}  # a column, and its row in each
    for at, entries in values.items():
        wanted = {tuple(map(to_label, index)): name for index, name in entries.items()}
        strays = set()
        for row, index in enumerate(zip(*(texts[part] for part in indices[at]), strict=True)):
            if index in wanted:
                _put(grid, sources, wanted[index], at, row, observations[row], count)
            else:
                strays.add(",".join(to_text(grid.columns[part][row]) for part in indices[at]))
        if strays:
            whose = f"{grid.header[at]} for {listing(sorted(strays))}"
            note(f"{grid.place}: ignored the rows of {whose}.")
    ignored = []
    for at in others:
        if schema.columns_called(heading := grid.header[at]):
            for row in range(len(grid.row_labels)):
                _put(grid, sources, heading, at, row, observations[row], count)
        elif at not in identifying and heading not in schema.ignored:
            ignored.append(heading or f"(unnamed, number {at + 1})")
    if ignored:
        note(f"{grid.place}: ignored the column{'s' * (len(ignored) > 1)} {listing(ignored)}.")

    first_of = {number: row for row, number in reversed(list(enumerate(observations)))}
    first_rows = [first_of[number] for number in range(len(first_of))]
    labels = [grid.row_labels[row] for row in first_rows]
    names = [[grid.columns[at][row] for row in first_rows] for at in identifying]
    columns: list[Any] = []
    cell_rows = []
    for at, rows in sources.values():
        columns.append([None if row is None else grid.columns[at][row] for row in rows])
        cell_rows.append(
            [
                f"{first} and the others of its observation"
                if row is None
                else grid.row_labels[row]
                for first, row in zip(labels, rows, strict=True)
            ]
        )
    return replace(
        grid,
        header=list(sources),
        columns=columns,
        row_labels=labels,
        cell_rows=cell_rows,
        label_columns=names,
    )


def _put(
    grid: Grid,
    sources: dict[str, tuple[int, list[int | None]]],
    name: str,
    at: int,
    row: int,
    observation: int,
    count: int,
) -> None:
    """Take a cell as an observation's value. Data with fewer indices repeats, and must agree."""
    if name not in sources:
        sources[name] = at, [None] * count
    rows, cells = sources[name][1], grid.columns[at]
    earlier = rows[observation]
    if earlier is None or is_blank(cells[earlier]):
        rows[observation] = row
    elif not is_blank(cells[row]) and to_label(cells[row]) != to_label(cells[earlier]):
        raise DataError(
            f"{cell_place(grid.place, grid.row_labels[row], grid.header[at])}: {name} is "
            f"{to_text(cells[row])}, but {to_text(cells[earlier])} in row "
            f"{grid.row_labels[earlier]} of the same observation. Make them agree."
        )


def _totals_of_entries(
    grid: Grid,
    texts: dict[int, list[str]],
    values: dict[int, dict[tuple[str, ...], str]],
    indices: dict[int, tuple[int, ...]],
) -> set[int]:
    """Rows with a number but no index, such as `May total,,6`, which are of no observation."""
    totals, of_entries = set(), set()
    for at, entries in values.items():
        wanted = {tuple(map(to_label, index)) for index in entries}
        for row, index in enumerate(zip(*(texts[part] for part in indices[at]), strict=True)):
            if index in wanted:
                of_entries.add(row)
            elif not all(index) or any(is_total_word(each[row]) for each in texts.values()):
                totals |= set() if is_blank(grid.columns[at][row]) else {row}
    return totals - of_entries


def _check_left_out_labels(grid: Grid, texts: dict[int, list[str]], columns: list[int]) -> None:
    """A pivot table writes a label only in the first of its rows."""
    for at in columns:
        labels = texts[at]
        mostly_blank = labels[0] and labels.count("") >= _PIVOT_BLANKS * len(labels)
        if mostly_blank and not any(one and one == other for one, other in pairwise(labels)):
            raise DataError(
                f"{grid.cell_place(labels.index(''), at)}: it is blank or merged, as where a pivot "
                "table leaves out repeated labels. Fill in every row of that column. In Excel, "
                "choose Repeat All Item Labels."
            )


def _observations(
    grid: Grid, texts: dict[int, list[str]], keys: list[int], others: list[int], dates: list[int]
) -> tuple[list[int], list[int]]:
    """The first few columns that tell the observations apart, and each row's observation."""
    indices = list(zip(*(texts[at] for at in keys), strict=True))
    rows_of = Counter(indices)
    most = max(rows_of.values())
    # One with far more values than any entry has rows, such as a row number, would split them.
    limit = min(2 * most - 1, max(most, len(indices) - 1))

    def can_identify(at: int) -> bool:
        distinct = len(set(texts[at]))
        if not any(texts[at]) or distinct > limit:
            return False
        # Nor can one that describes the entry, as a category does its dishes.
        return distinct == 1 or len(set(zip(indices, texts[at], strict=True))) > len(rows_of)

    def names_by(columns: list[int]) -> list[tuple[str, ...]]:
        return list(zip(*(texts[at] for at in columns), strict=True)) or [()] * len(indices)

    def is_unique(names: list[tuple[str, ...]]) -> bool:
        return len(set(zip(names, indices, strict=True))) == len(indices)

    usable = [at for at in others if at not in dates and can_identify(at)]
    used = list(dates) or usable[:1]
    while not is_unique(names := names_by(used)) and (rest := [c for c in usable if c not in used]):
        used.append(rest[0])
    if not is_unique(names) or len(set(names)) > most:
        # A column that varies within an observation, such as a promotion, may stand first.
        alone = names_by(used[-1:])
        if not dates and is_unique(alone) and len(set(alone)) == most:
            used, names = used[-1:], alone
        else:
            _check_left_out_labels(grid, texts, used)
    if is_unique(names):
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        return used, [numbers[name] for name in names]
    seen: dict[object, int] = {}
    pairs = enumerate(zip(names, indices, strict=True))
    row, earlier = next((at, seen[pair]) for at, pair in pairs if seen.setdefault(pair, at) != at)
    raise DataError(
        f"{cell_place(grid.place, grid.row_labels[row])}: it repeats the indices and the "
        f"observation of row {grid.row_labels[earlier]}. Remove one, or add a column that tells "
        "the observations apart, such as a date."
    )


def _occurrences(texts: dict[int, list[str]], keys: list[int], dates: list[int]) -> list[int]:
    """Each row's observation, where an entry's second row at one time starts another."""
    seen: Counter[object] = Counter()
    numbers: dict[object, int] = {}
    observations = []
    for labels in zip(*(texts[at] for at in (*dates, *keys)), strict=True):
        seen[labels] += 1
        observations.append(numbers.setdefault((labels[: len(dates)], seen[labels]), len(numbers)))
    return observations


def _labels(cells: Any) -> list[str]:
    known: dict[object, str] = {}
    listed = cells.tolist() if hasattr(cells, "tolist") else list(map(_hashable, cells))
    return [known[c] if c in known else known.setdefault(c, to_label(c)) for c in listed]


def _hashable(cell: object) -> object:
    return cell if getattr(cell, "__hash__", None) else str(cell)

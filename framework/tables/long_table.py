"""Turning a long table of samples into one with a row for each observation.

A long table has a column named as the data, a column for each of its indices, and other columns
that tell the observations apart. The headers of the indices are free: their cells identify them.
"""

import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from ..errors import DataError, HedgerowWarning
from ..spelling import fold_name, listing
from .cells import is_blank, to_text
from .grid import Grid, cell_place
from .numbers import is_number
from .schema import Schema

Index = tuple[str, ...]

_OBSERVATIONS = {"observation", "obs", "scenario", "sample", "draw", "run"}


def is_long_header(header: Sequence[str], below: Sequence[object], schema: Schema) -> bool:
    """Whether a row names some indexed data, which the next row has a number for."""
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
    indices = {at: _index_columns(grid, at, entries, texts) for at, entries in values.items()}
    keys = sorted({position for positions in indices.values() for position in positions})
    others = [at for at in texts if at not in keys]
    identifying, observations = _observations(grid, texts, keys, others)

    sources: dict[str, tuple[int, list[int | None]]] = {}  # a column, and its row in each
    for at, entries in values.items():
        wanted, strays = {tuple(map(_label, index)): name for index, name in entries.items()}, set()
        for row, index in enumerate(zip(*(texts[part] for part in indices[at]), strict=True)):
            if index in wanted:
                _put(grid, sources, wanted[index], at, row, observations)
            else:
                strays.add(",".join(to_text(grid.columns[part][row]) for part in indices[at]))
        if strays:
            whose = f"{grid.header[at]} for {listing(sorted(strays))}"
            _note(f"{grid.place}: ignored the rows of {whose}.")
    ignored = []
    for at in others:
        if schema.columns_called(heading := grid.header[at]):
            for row in range(len(grid.row_labels)):
                _put(grid, sources, heading, at, row, observations)
        elif at not in identifying and heading not in schema.ignored:
            ignored.append(heading or f"(unnamed, number {at + 1})")
    if ignored:
        _note(f"{grid.place}: ignored the column{'s' * (len(ignored) > 1)} {listing(ignored)}.")

    first_rows = dict(reversed(list(zip(observations, grid.row_labels, strict=True))))
    labels = [first_rows[number] for number in range(len(first_rows))]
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
        grid, header=list(sources), columns=columns, row_labels=labels, cell_rows=cell_rows
    )


def _put(
    grid: Grid,
    sources: dict[str, tuple[int, list[int | None]]],
    name: str,
    at: int,
    row: int,
    observations: list[int],
) -> None:
    """Take a cell as an observation's value. Data with fewer indices repeats, and must agree."""
    if name not in sources:
        sources[name] = at, [None] * (max(observations) + 1)
    rows, cells = sources[name][1], grid.columns[at]
    earlier = rows[observations[row]]
    if earlier is None or is_blank(cells[earlier]):
        rows[observations[row]] = row
    elif not is_blank(cells[row]) and _label(cells[row]) != _label(cells[earlier]):
        raise DataError(
            f"{cell_place(grid.place, grid.row_labels[row], grid.header[at])}: {name} is "
            f"{to_text(cells[row])}, but {to_text(cells[earlier])} in row "
            f"{grid.row_labels[earlier]} of the same observation. Make them agree."
        )


def _index_columns(
    grid: Grid, position: int, entries: dict[Index, str], texts: dict[int, list[str]]
) -> tuple[int, ...]:
    """The columns whose cells are the entries' indices, in the order of the indices."""
    name = grid.header[position]
    wanted = {tuple(map(_label, index)) for index in entries}
    if len(wanted) < len(entries) or len({len(index) for index in wanted}) > 1:
        raise DataError(
            f"{grid.place}: the indices of {name} differ in length, or only in case or spacing, so "
            "a long table cannot tell them apart. Give a column for each entry."
        )
    parts = [set(part) for part in zip(*wanted, strict=True)]
    cells = {at: set(labels) for at, labels in texts.items()}
    candidates = []
    for number, part in enumerate(parts, 1):
        titles = {f"index{number}", "index" if len(parts) == 1 else ""} - {""}
        stated = [at for at in texts if fold_name(grid.header[at]) in titles]
        candidates.append([at for at in stated if part & cells[at]])
        candidates[-1] = candidates[-1] or [at for at in texts if part & cells[at]]

    def merit(choice: tuple[int, ...]) -> tuple[int, int, int]:
        found = wanted & set(zip(*(texts[at] for at in choice), strict=True))
        counting = sum(fold_name(grid.header[at]) in _OBSERVATIONS for at in choice)
        exact = sum(cells[at] == part for at, part in zip(choice, parts, strict=True))
        return len(found), -counting, exact

    merits = {each: merit(each) for each in product(*candidates) if len(set(each)) == len(each)}
    if not merits or not (best := max(merits.values()))[0]:
        raise DataError(
            f"{grid.place}: it has a column {name!r}, as a long table does, but no columns that "
            f"hold its indices, such as {', '.join(next(iter(entries)))}. Add one for each index."
        )
    tied = [choice for choice, own in merits.items() if own == best]
    if len(set(map(frozenset, tied))) > 1:
        both = listing(grid.header[at] for at in sorted({at for choice in tied for at in choice}))
        remedy = "'index'" if len(parts) == 1 else "'index 1', 'index 2' and so on"
        raise DataError(
            f"{grid.place}: any of the columns {both} could hold an index of {name}. "
            f"Call the right ones {remedy}."
        )
    if sum(own[:2] == best[:2] for own in merits.values()) > 1:
        _note(
            f"{grid.place}: read it as {name}[{', '.join(grid.header[at] for at in tied[0])}]. If "
            "that is wrong, call the columns of its indices 'index 1', 'index 2' and so on."
        )
    return tied[0]


def _observations(
    grid: Grid, texts: dict[int, list[str]], keys: list[int], others: list[int]
) -> tuple[list[int], list[int]]:
    """The first few columns that tell the observations apart, and each row's observation."""
    indices = list(zip(*(texts[at] for at in keys), strict=True))
    most = max(Counter(indices).values())
    # One with far more values than any entry has rows, such as a row number, would split them.
    limit = min(2 * most - 1, max(most, len(indices) - 1))
    usable = [at for at in others if any(texts[at]) and len(set(texts[at])) <= limit]
    used: list[int] = []
    while True:
        names = list(zip(*(texts[at] for at in used), strict=True)) or [()] * len(indices)
        if len(set(zip(names, indices, strict=True))) == len(indices) and (used or not usable):
            numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
            return used, [numbers[name] for name in names]
        if not usable:
            break
        used.append(usable.pop(0))
    seen: dict[object, int] = {}
    pairs = enumerate(zip(names, indices, strict=True))
    row, earlier = next((at, seen[pair]) for at, pair in pairs if seen.setdefault(pair, at) != at)
    raise DataError(
        f"{cell_place(grid.place, grid.row_labels[row])}: it repeats the indices and the "
        f"observation of row {grid.row_labels[earlier]}. Remove one, or add a column that tells "
        "the observations apart, such as a date."
    )


def _labels(cells: Any) -> list[str]:
    known: dict[object, str] = {}
    listed = cells.tolist() if hasattr(cells, "tolist") else list(map(_hashable, cells))
    return [known[c] if c in known else known.setdefault(c, _label(c)) for c in listed]


def _hashable(cell: object) -> object:
    return cell if getattr(cell, "__hash__", None) else str(cell)


def _label(cell: object) -> str:
    """A cell as it is compared: `North` is `north`, and `7.0` is `7`."""
    text = "" if is_blank(cell) else to_text(cell)
    whole, point, fraction = text.partition(".")
    if point and whole.lstrip("-").isdigit() and not fraction.strip("0"):
        return whole
    return fold_name(text)


def _note(text: str) -> None:
    warnings.warn(text, HedgerowWarning, stacklevel=3)

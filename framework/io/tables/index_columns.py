"""Which columns of a long table hold the indices of the data. A doubt is refused, not guessed."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import product

from ...errors import DataError, note
from ...spelling import fold_name, listing
from .cells import to_label
from .grid import Grid
from .schema import Schema

Choice = tuple[int, ...]  # a column for each part of the index

_OBSERVATIONS = {"observation", "obs", "scenario", "sample", "draw", "run"}
_AFFIXES = re.compile(r"^set|(?:id|name|no|number|code|set)$")


def index_columns(grid: Grid, position: int, schema: Schema, texts: dict[int, list[str]]) -> Choice:
    """The columns that index the data at `position`, in order. `texts` has each one's labels."""
    name = grid.header[position]
    entries = schema.indexed[fold_name(name)]
    wanted = {tuple(map(to_label, index)): entry for index, entry in entries.items()}
    if len(wanted) < len(entries) or len({len(index) for index in wanted}) > 1:
        raise DataError(
            f"{grid.place}: the indices of {name} differ in length, or only in case or spacing, so "
            "a long table cannot tell them apart. Give a column for each entry."
        )
    required = {
        index for index, entry in wanted.items() if schema.columns_called(entry)[0].required
    }
    parts = [set(part) for part in zip(*wanted, strict=True)]
    sets = _set_names(name, schema, len(parts))
    cells = {at: set(labels) for at, labels in texts.items()}
    candidates = [_candidates(grid, schema, cells, parts, sets, at) for at in range(len(parts))]

    def merit(choice: Choice) -> tuple[int, bool, bool, int]:
        rows = Counter(zip(*(texts[at] for at in choice), strict=True))
        found = wanted.keys() & rows
        counting = sum(fold_name(grid.header[at]) in _OBSERVATIONS for at in choice)
        repeats = any(rows[index] > 1 for index in found)  # a row number does not
        return len(found & required if required else found), bool(found), repeats, -counting

    merits = {each: merit(each) for each in product(*candidates) if len(set(each)) == len(each)}
    if not merits or not (best := max(merits.values()))[1]:
        raise DataError(
            f"{grid.place}: it has a column {name!r}, as a long table does, but no columns that "
            f"hold its indices, such as {', '.join(next(iter(entries)))}. Add one for each index."
        )
    tied = [choice for choice, own in merits.items() if own == best]
    if doubtful := _doubtful(tied, sets):
        raise DataError(
            f"{grid.place}: any of the columns {listing(grid.header[at] for at in doubtful)} could "
            f"hold an index of {name}. {_remedy(sets)}"
        )
    chosen = max(tied, key=lambda each: sum(cells[at] == parts[k] for k, at in enumerate(each)))
    if sum(own[1:] == best[1:] for own in merits.values()) > 1:
        note(
            f"{grid.place}: read it as {name}[{', '.join(grid.header[at] for at in chosen)}]. If "
            "that is wrong, call the columns of its indices 'index 1', 'index 2' and so on."
        )
    return chosen


def _set_names(name: str, schema: Schema, count: int) -> Sequence[str]:
    for owner, names in schema.index_sets.items():
        if fold_name(owner) == fold_name(name) and len(names) == count:
            return names
    return [""] * count


def _candidates(
    grid: Grid,
    schema: Schema,
    cells: dict[int, set[str]],
    parts: list[set[str]],
    sets: Sequence[str],
    number: int,
) -> list[int]:
    """The columns that may hold one part of the index: by their headers, or else by their cells."""
    headers = {at: fold_name(grid.header[at]) for at in cells}
    holding = [at for at in cells if parts[number] & cells[at]]
    titles = {f"index{number + 1}", "index" if len(parts) == 1 else None}
    if stated := [at for at in holding if headers[at] in titles]:
        return stated
    # A date, a probability or a covariate belongs to the observation.
    free = [at for at in cells if not schema.columns_called(grid.header[at])]
    own = fold_name(sets[number])
    if own and sets.count(sets[number]) == 1:
        same = [at for at in cells if headers[at] == own]
        alike = [at for at in free if _stem(headers[at]) == _stem(own)]
        if named := [at for at in same if at in holding] or [at for at in alike if at in holding]:
            return named
        if same or alike:
            raise DataError(
                f"{grid.place}: the column {grid.header[(same or alike)[0]]!r} is named as the Set "
                f"{sets[number]}, but has none of its members, such as {min(parts[number])}. Write "
                f"them as the model does, or call the right column 'index {number + 1}'."
            )
    return [at for at in holding if at in free] or holding


def _stem(folded: str) -> str:
    """What `STORES` shares with `store_id`, or `cities` with `city`."""
    return re.sub(r"(?<=..)(?:ies|es|s|e|y)$", "", _AFFIXES.sub("", folded) or folded)


def _doubtful(tied: list[Choice], sets: Sequence[str]) -> list[int]:
    """The columns in doubt. Parts of one Set, as origin and destination, go from left to right."""
    roles = [set(zip(choice, sets, strict=True)) for choice in tied]
    return sorted({at for at, _ in set.union(*roles) - set.intersection(*roles)})


def _remedy(sets: Sequence[str]) -> str:
    if len(sets) == 1:
        return f"Call the right one {sets[0] or 'index'!r}."
    if all(sets) and len(set(sets)) == len(sets):
        return f"Call the right ones as the Sets are called: {listing(sets)}."
    return "Call the right ones 'index 1', 'index 2' and so on."

"""Matching a grid's header to a schema."""

import warnings
from collections import defaultdict

from ..errors import HedgerowWarning
from .cells import is_blank
from .faults import Faults
from .grid import Grid
from .names import fold, listing, nearest
from .schema import Schema

# How alike a stray name and an optional one must be for the first to count as a misspelling.
MISSPELT = 0.75
_SUGGESTIONS = 30


def match_header(grid: Grid, schema: Schema, faults: Faults) -> dict[str, int]:
    """The position in the grid of each of the schema's columns that it has."""
    positions, strays = _match(grid, schema, faults)
    absent = [column for column in schema.columns if column.name not in positions]

    required = [column for column in absent if column.required]
    for count, column in enumerate(required):
        guess = None
        if count < _SUGGESTIONS:  # the search is quadratic, and later faults are only counted
            guesses = (nearest(name, strays) for name in (column.name, *column.aliases))
            guess = next(filter(None, guesses), None)
        names = " or ".join(repr(name) for name in (column.name, *column.aliases))
        if guess:
            strays.remove(guess)
            remedy = f"The nearest is {guess!r}: rename it if that is the one."
        else:
            remedy = f"Add it. The columns are {listing(filter(None, grid.header))}."
        faults.add(grid.place, f"there is no column {names}. {remedy}")

    # An absent optional column counts as blank, so a misspelt one must not pass for notes.
    optional = [column.name for column in absent if not column.required]
    ignored = []
    for stray in strays:
        if meant := nearest(stray, optional, MISSPELT):
            faults.add(
                grid.place,
                f"unknown column {stray!r}. Did you mean {meant!r}? "
                "If not, remove it or give it a less similar name.",
            )
        else:
            ignored.append(stray)
    if ignored and not required:
        noun = "column" if len(ignored) == 1 else "columns"
        message = f"{grid.place}: ignored the {noun} {listing(ignored)}."
        warnings.warn(message, HedgerowWarning, stacklevel=2)
    return positions


def _match(grid: Grid, schema: Schema, faults: Faults) -> tuple[dict[str, int], list[str]]:
    """The positions of the known headers, and the headers left over."""
    exact = {alias: column.name for column in schema.columns for alias in column.aliases}
    exact |= {column.name: column.name for column in schema.columns}
    folded = defaultdict(set)
    for heading, name in exact.items():
        folded[fold(heading)].add(name)
    expected = {fold(heading) for heading in schema.ignored}

    positions: dict[str, int] = {}
    strays = []
    for position, heading in enumerate(grid.header):
        names = {exact[heading]} if heading in exact else folded.get(fold(heading), set())
        if len(names) == 1:
            (name,) = names
            if positions.setdefault(name, position) != position:
                faults.add(
                    grid.place,
                    f"columns {positions[name] + 1} and {position + 1} are both {name!r}. "
                    "Remove or rename one.",
                )
        elif not heading:
            if not all(map(is_blank, grid.columns[position])):
                strays.append(f"(unnamed, number {position + 1})")
        elif fold(heading) not in expected:
            strays.append(heading)
    return positions, strays

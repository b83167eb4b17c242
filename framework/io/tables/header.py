"""Matching a grid's header to a schema."""

from ...errors import note
from ...spelling import fold_name, listing, nearest
from .cells import is_blank
from .entry_names import split_name
from .faults import Faults
from .grid import Grid
from .numbers import is_number
from .schema import Column, Schema

# How alike a stray name and an optional one must be for the first to count as a misspelling.
MISSPELT = 0.75
_SUGGESTIONS = 3


def match_header(grid: Grid, schema: Schema, faults: Faults) -> tuple[dict[str, int], set[str]]:
    """The position of each of the schema's columns that the grid has, and those in doubt."""
    positions, strays, doubtful = _match(grid, schema, faults)
    absent = [column for column in schema.columns if column.name not in positions]

    required = [column for column in absent if column.required]
    if required:
        faults.add(grid.place, _missing(required, grid, schema, strays))
        doubtful |= {column.name for column in required}

    # An absent optional column counts as blank, so a misspelt one must not pass for notes.
    optional = [column.name for column in absent if not column.required]
    ignored = []
    for stray, position in strays.items():
        if meant := _meant(grid.header[position], grid, position, optional):
            faults.add(
                grid.place,
                f"unknown column {stray!r}. Did you mean {meant!r}? "
                "If not, remove it, or start its name with #.",
            )
            doubtful.add(meant)
        else:
            ignored.append(stray)
    if ignored and not required:
        noun = "column" if len(ignored) == 1 else "columns"
        message = f"{grid.place}: ignored the {noun} {listing(ignored)}."
        note(message)
    return positions, doubtful


def _missing(required: list[Column], grid: Grid, schema: Schema, strays: dict[str, int]) -> str:
    """One message for all the columns that are missing. What it suggests leaves the `strays`."""
    guesses = []
    for column in required[:_SUGGESTIONS]:
        near = (nearest(name, strays) for name in (column.name, *column.aliases))
        if guess := next(filter(None, near), None):
            guesses.append(guess)
            del strays[guess]
    if len(required) == 1:
        names = " or ".join(map(repr, dict.fromkeys([required[0].name, *required[0].aliases])))
        remedy = f"The nearest is {guesses[0]!r}: rename it if that is the one." if guesses else ""
    else:
        names = listing((column.name for column in required), most=_SUGGESTIONS)
        remedy = f"Add them, or rename {listing(guesses)}." if guesses else "Add them."
        if schema.indexed and grid.row_labels and not grid.cell_rows:
            data = split_name(next(iter(next(iter(schema.indexed.values())).values())))[0]
            remedy += f" A long table needs a column {data!r} instead."
    found = listing(filter(None, grid.header))
    text = f"there is no column {names}. {remedy or 'Add it.'} The columns are {found}."
    return f"{text} {schema.remedy}".rstrip()


def _meant(heading: str, grid: Grid, position: int, absent: list[str]) -> str | None:
    """The absent column that a stray one is likely to be. Notes are seldom numbers."""
    if not heading or heading.startswith("#") or not absent:
        return None
    if meant := nearest(heading, absent, MISSPELT):
        return meant
    if not all(is_number(cell) or is_blank(cell) for cell in grid.columns[position][:100]):
        return None
    folded = fold_name(heading)  # as in "cost (USD)" for "cost", or "cost" for "unit_cost"
    within = [
        name
        for name in absent
        if min(len(folded), len(other := fold_name(name))) > 2
        and (other in folded or folded in other)
    ]
    return nearest(heading, within, 0) or nearest(heading, absent, 0.65)


def _match(
    grid: Grid, schema: Schema, faults: Faults
) -> tuple[dict[str, int], dict[str, int], set[str]]:
    """The positions of the known headers and of the others, and the columns that come twice."""
    expected = {fold_name(heading) for heading in schema.ignored}
    positions: dict[str, int] = {}
    strays, repeated = {}, set()
    for position, heading in enumerate(grid.header):
        columns = schema.columns_called(heading)
        if len(columns) == 1:
            name = columns[0].name
            if positions.setdefault(name, position) != position:
                faults.add(
                    grid.place,
                    f"columns {positions[name] + 1} and {position + 1} are both {name!r}. "
                    "Remove or rename one.",
                )
                repeated.add(name)
        elif not heading:
            if not all(map(is_blank, grid.columns[position])):
                strays[f"(unnamed, number {position + 1})"] = position
        elif fold_name(heading) not in expected:
            strays[heading] = position
    return positions, strays, repeated

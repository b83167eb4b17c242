"""The numbers of the core that a stoch file can make random, and how its lines name them."""

from typing import Literal, NamedTuple

from .core_file import Core
from .sections import Line
from .time_file import Periods

Kind = Literal["rhs", "cost", "coefficient", "lower", "upper", "range", "node"]

_BOUNDS: dict[str, tuple[Kind, ...]] = {
    "LO": ("lower",),
    "LI": ("lower",),
    "UP": ("upper",),
    "UI": ("upper",),
    "FX": ("lower", "upper"),
}
_USUAL_RHS_NAMES = ("RHS", "RIGHT")  # stoch files use these whatever the core calls its vector


class Element(NamedTuple):
    """One number. A `node` is not in the core: it numbers the nodes of a period of the tree."""

    kind: Kind
    names: tuple[str, ...]  # its column, its row or both; for a node, its period


def is_bound(line: Line, core: Core) -> bool:
    """Whether the line is a bound's: its type, the name of the vector, a column and a value."""
    fields = line.fields
    return len(fields) >= 4 and fields[0].upper() in _BOUNDS and fields[2] in core.columns


def bound_elements(line: Line) -> list[Element]:
    return [Element(kind, (line.fields[2],)) for kind in _BOUNDS[line.fields[0].upper()]]


def row_elements(line: Line, name: str, row: str, core: Core) -> list[Element]:
    """The element at a row and a column or vector. There is none in a row that has no effect."""
    if name.upper() in _BOUNDS and name not in core.columns and len(line.fields) >= 4:
        line.position(line.fields[2], core.columns, "column", "core")
    at = line.position(row, core.rows, "row", "core")
    if name in core.columns:
        if name in (core.vector_names.get("RHS"), core.vector_names.get("RANGES")):
            raise line.error(f"{name!r} is both a column and a vector of the core. Rename one.")
        is_cost = at == core.objective
        element = Element("cost", (name,)) if is_cost else Element("coefficient", (name, row))
    elif name == core.vector_names.get("RANGES") and core.row_types[at] != "N":
        if name == core.vector_names.get("RHS"):
            raise line.error(f"{name!r} names both the core's RHS and its RANGES. Rename one.")
        element = Element("range", (row,))
    else:
        if name != core.vector_names.get("RHS") and name.upper() not in _USUAL_RHS_NAMES:
            line.position(name, core.columns, "column or vector", "core")
        element = Element("rhs", (row,))
    return [element] if core.row_types[at] != "N" or at == core.objective else []


def core_value(element: Element, core: Core) -> float:
    kind, (name, *_) = element
    if kind == "node":
        return 0.0
    if kind in ("rhs", "range"):
        return float((core.rhs if kind == "rhs" else core.ranges)[core.rows[name]])
    if kind in ("lower", "upper"):
        return float((core.lower if kind == "lower" else core.upper)[core.columns[name]])
    row = core.objective if kind == "cost" else core.rows[element.names[1]]
    return float(core.matrix[row, core.columns[name]])


def own_stage(element: Element, core: Core, periods: Periods) -> int:
    """The stage of its row or its column, whichever is later."""
    kind, names = element
    if kind in ("rhs", "range"):
        row = core.rows[names[0]]
        return len(periods.names) - 1 if row == core.objective else int(periods.of_rows[row])
    stage = int(periods.of_columns[core.columns[names[0]]])
    if kind == "coefficient":
        return max(stage, int(periods.of_rows[core.rows[names[1]]]))
    return stage


def label(element: Element) -> str:
    return f"{element.kind}[{','.join(element.names)}]"

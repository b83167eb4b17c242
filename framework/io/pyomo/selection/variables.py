"""From the items of `first_stage` and `adjustable` to the variables that they name."""

from typing import Any

from pyomo.core import BooleanVar, Var
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice

from ....errors import ModelError
from ..names import BLOCKS, absence, find, look_up, matching
from ..pyomo_internals import associated_binary

_VARIABLES = Var, BooleanVar


def select_variables(model: Any, item: Any, place: str) -> list[Any]:
    """The entries of a Var, of a slice of one, or of every Var in a Block.

    A name may give only the first parts of an index, and `*` for any part, as in `new[gas]` and
    `site[*].new[*,2030]`. A BooleanVar comes with its binary.
    """
    variables = [entry for part in _parts(model, item, place) for entry in _variables_in(part)]
    binaries = [associated_binary(entry) for entry in variables if entry.ctype is BooleanVar]
    return variables + [binary for binary in binaries if binary is not None]


def _parts(model: Any, item: Any, place: str) -> list[Any]:
    if isinstance(item, IndexedComponent_slice):
        return [part for each in item for part in _parts(model, each, place)]
    target = look_up(model, item) if isinstance(item, str) else item
    if isinstance(item, str) and (target is None or isinstance(target, IndexedComponent_slice)):
        parts = matching(model, item, (*_VARIABLES, *BLOCKS))
    else:
        kind = getattr(target, "ctype", None)
        parts = [find(model, item, kind if kind in (*_VARIABLES, *BLOCKS) else Var, place)]
    if not parts:
        raise absence(model, item, Var, place)
    if all(part.ctype in BLOCKS and not _variables_in(part) for part in parts):
        raise ModelError(
            f"{place} names the Block {getattr(item, 'name', item)}, which has no variables. "
            "Name the Vars themselves."
        )
    return parts


def _variables_in(part: Any) -> list[Any]:
    entries = list(part.values()) if part.is_indexed() else [part]
    if part.ctype in _VARIABLES:
        return entries
    return [
        variable
        for block in entries
        for variable in block.component_data_objects(_VARIABLES, descend_into=BLOCKS)
    ]

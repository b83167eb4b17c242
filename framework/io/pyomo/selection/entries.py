"""From the items of `uncertain` to the entries that they name."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from pyomo.core import Param, Var, value

from ....errors import ModelError
from ...tables.entry_names import split_name
from ..building.builder import Origin
from ..building.plain_data import Key
from ..expansion.expressions import is_number
from ..names import BLOCKS, choices, components, entries, index_text, look_up, starts_with

MOST_PARAMETERS = 2_000_000


@dataclass(slots=True)
class DataEntry:
    """One number of the user's data.

    Attributes:
        name: Such as `demand[north]`.
        owner: The name of the data that it was selected from.
        index: Its index there; None for a scalar.
        value: The model's own; NaN where it has none.
        component: Its Param or Var; None for plain data.
        symbol: What stands for it in the model's expressions, where Pyomo has kept it as a symbol.
    """

    name: str
    owner: str
    index: Any
    value: float
    component: Any = None
    symbol: Any = None

    @property
    def key(self) -> Key:
        """Its key within plain data."""
        if self.index is None:
            return ()
        return self.index if isinstance(self.index, tuple) else (self.index,)

    @property
    def own_index(self) -> Any:
        """Its index in `component`. A Reference may have selected it by another."""
        return self.index if self.symbol is None else self.symbol.index()


def select(model: Any, origin: Origin | None, item: Any, place: str) -> list[DataEntry]:
    """The entries that an item is or names. A component outranks plain data of the same name."""
    if isinstance(item, str):
        return _named(model, origin, item.strip(), place)
    if isinstance(item, Real):
        raise ModelError(
            f"{place} lists the number {item}, which may be an entry of a Param that is not "
            'mutable. Give it by name, as in "a[1]", or declare the Param with mutable=True.'
        )
    if getattr(item, "ctype", None) not in (Param, Var):
        what = item.name if hasattr(item, "ctype") else f"a {type(item).__name__}"
        raise ModelError(
            f"{place} lists {what}, which is not a Param or a fixed Var. Give one of those, or the "
            "name of other data."
        )
    if item.model() is not model.model():  # it belongs to the abstract model, or to a copy
        return _named(model, origin, item.name, place)
    return _of_component(item, place)


def data_in(model: Any, origin: Origin | None) -> list[str]:
    """The names of all that could be uncertain, as far as it is known."""
    params = [param.name for param in components(model, Param)]
    fixed = [var.name for var in components(model, Var) if any(x.fixed for x in var.values())]
    plain = list(origin.trace.variables) if origin else []
    return list(dict.fromkeys([*params, *fixed, *plain]))


def is_component(model: Any, name: str) -> bool:
    """Whether the model has data of this name. A Var counts only if some of it is fixed."""
    found = look_up(model, name)
    if getattr(found, "ctype", None) is Var:
        return any(entry.fixed for _, _, entry in entries(found))
    return getattr(found, "ctype", None) is Param


def _named(model: Any, origin: Origin | None, text: str, place: str) -> list[DataEntry]:
    name, pattern = split_name(text.replace("][", ","))  # d[a][b] is d[a,b]
    if "*" not in text and is_component(model, text):
        return _of_component(look_up(model, text), place)
    if "*" in name:  # the same data in several blocks
        wanted = re.compile(re.escape(name).replace(r"\*", r"[^\]]+"))
        owners = model.component_objects((Param, Var), descend_into=BLOCKS)
        matching = [owner for owner in owners if wanted.fullmatch(owner.name)]
        whole = [entry for owner in matching for entry in _of_component(owner, place)]
    elif is_component(model, name):
        whole = _of_component(look_up(model, name), place)
    elif origin and name in origin.trace.variables:
        whole = list(plain_entries(origin, name))
    else:
        whole = []
    if not whole:
        raise _absence(model, origin, text, place)
    if chosen := list(_matching(whole, pattern)) if pattern else whole:
        return chosen
    raise ModelError(
        f"{place} names {text}, but {name} has no such entry."
        + choices(text, [entry.name for entry in whole])
    )


def _absence(model: Any, origin: Origin | None, text: str, place: str) -> ModelError:
    kind = getattr(look_up(model, text), "ctype", None)
    if origin:  # only the names that were asked for have been watched so far
        origin = origin.again(None)
    cause = f"{place} names {text}, but the model has no such Param or other data."
    if kind is Var:
        cause = f"{place} names {text}, but the model has no such Param, and that Var is not fixed."
    field = split_name(text)[0].rpartition(".")[2]
    if origin and (owner := origin.trace.attributes.get(field)):
        return ModelError(
            f"{place} names {text}, but {field} is an attribute of the object {owner}, and only a "
            f"variable can be named. Put its numbers in a variable, make {owner} from that, and "
            "name the variable."
        )
    known = data_in(model, origin)
    plain = "" if origin else " For plain data, give Problem a function that builds the model."
    return ModelError(cause + plain + choices(text, known))


def _of_component(item: Any, place: str) -> list[DataEntry]:
    owner = item.parent_component()
    if item.is_indexed() and len(item) > MOST_PARAMETERS:
        raise too_many(len(item))
    found, owner_name = [], owner.name
    is_unset = item.ctype is Param and not owner.mutable and not len(owner)
    for name, index, entry in () if is_unset else entries(item):
        if item.ctype is Var and not entry.fixed:
            continue
        symbolic = hasattr(entry, "is_constant") and not entry.is_constant()
        number = value(entry, exception=False) if hasattr(entry, "is_constant") else entry
        number = float(number) if is_number(number) else math.nan
        if symbolic:
            found.append(
                DataEntry(name, owner_name, index, number, entry.parent_component(), entry)
            )
        elif math.isfinite(number):
            component = entry if hasattr(entry, "is_constant") else owner
            found.append(DataEntry(name, owner_name, index, number, component))
    if found or (item.ctype is Param and owner.mutable):
        return found
    raise ModelError(
        f"{place} lists the Var {item.name}, which is not fixed. List only data."
        if item.ctype is Var
        else f"{place} lists the Param {item.name}, which has no value that is a finite number. "
        "Give it one, or leave it out."
    )


def plain_entries(origin: Origin, name: str) -> Iterator[DataEntry]:
    for key, number in origin.trace.final(name).numbers.items():
        if not key:
            yield DataEntry(name, name, None, number)
        else:
            index = key[0] if len(key) == 1 else key
            yield DataEntry(f"{name}[{index_text(index)}]", name, index, number)


def _matching(whole: Iterable[DataEntry], parts: Sequence[str]) -> Iterator[DataEntry]:
    return (entry for entry in whole if starts_with(entry.key, parts))


def too_many(count: int) -> ModelError:
    return ModelError(
        f"uncertain has {count:,} entries, and the limit is {MOST_PARAMETERS:,}. List only "
        "those that matter, or write them in terms of a few uncertain factors."
    )

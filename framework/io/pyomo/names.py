"""Pyomo's names for components: making them quickly, and finding what they name."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any

from pyomo.core import Block, Constraint
from pyomo.core.base.component_namer import index_repr
from pyomo.gdp import Disjunct

from ...errors import ModelError
from ...spelling import did_you_mean
from ..tables.entry_names import split_name, unquoted
from .pyomo_internals import active_entries

BLOCKS = Block, Disjunct
_STEP = re.compile(r"(?:[^.\[]|\[[^\]]*\])+")  # of a name, between the dots outside its brackets


@lru_cache(maxsize=65536, typed=True)
def _part(value: object) -> str:
    return str(index_repr(value))[1:-1]


def index_text(index: Any) -> str:
    """An index as it stands between the brackets of a name."""
    if index.__class__ is int:
        return str(index)
    if index.__class__ is not tuple:
        return _part(index)
    return ",".join(map(_part, index)) if len(index) > 1 else str(index_repr(index))[1:-1]


def parsed_name(name: str) -> tuple[str, Any]:
    """The component and the index in an entry's name. Pyomo quotes a text that looks numeric."""
    owner, parts = split_name(name, keep_quotes=True)
    index = tuple(map(_parsed_part, parts))
    return owner, index[0] if len(index) == 1 else index or None


def _parsed_part(text: str) -> Any:
    if text[:1] in ("'", '"'):
        return unquoted(text)
    if re.fullmatch(r"-?(0|[1-9]\d*)", text):
        return int(text)
    return float(text) if re.fullmatch(r"-?\d+(\.\d+)?(e[-+]\d+)?", text) else text


def entries(component: Any) -> Iterator[tuple[str, Any, Any]]:
    """The name, index and object of each entry. Asking each for its name is five times slower."""
    name = component.name
    if not component.is_indexed():
        # A scalar Param that has only a default cannot be asked for its index.
        is_scalar = component.parent_component() is component
        yield name, None if is_scalar else component.index(), component
        return
    borrowed = component.is_reference()  # its entries keep the names that their owners gave them
    for index, entry in component.items():
        yield entry.name if borrowed else f"{name}[{index_text(index)}]", index, entry


def starts_with(index: Any, parts: Sequence[str]) -> bool:
    """Whether an index starts with these parts, where `*` stands for any one part."""
    key = () if index is None else index if isinstance(index, tuple) else (index,)
    return len(key) >= len(parts) and all(
        part in ("*", "**", str(own)) for part, own in zip(parts, key, strict=False)
    )


def matching(model: Any, pattern: str, kinds: Sequence[Any]) -> list[Any]:
    """The entries of these kinds whose names fit a pattern, such as `site[*].new[gas]`."""
    found = [model]
    for step in _STEP.findall(pattern) or [pattern]:
        name, parts = split_name(step.strip())
        owners = [block.component(name) for block in found if block.ctype in BLOCKS]
        found = [
            entry
            for owner in owners
            if getattr(owner, "ctype", None) in (*kinds, *BLOCKS)
            for index, entry in owner.items()
            if starts_with(index, parts)
        ]
    return [entry for entry in found if entry.ctype in kinds]


def look_up(model: Any, name: str) -> Any:
    """What the model has under a name, or None."""
    try:
        return model.find_component(name)
    except (OSError, ValueError, LookupError, SyntaxError, AssertionError, TypeError):
        return None


def as_list(items: Any) -> list[Any]:
    """A list of components or names, also where just one was given bare."""
    if items is None:
        return []
    return [items] if isinstance(items, str | Real) or hasattr(items, "ctype") else list(items)


def components(model: Any, kind: Any, *, active: bool | None = None) -> list[Any]:
    """The components of a kind in every block and Disjunct, less the empty ones and References."""
    return [
        item
        for block in model.block_data_objects(active=active, descend_into=BLOCKS)
        for item in block.component_objects(kind, descend_into=False)
        if not item.is_reference() and len(item)
    ]


def active_constraints(block: Any) -> list[Any]:
    """Pyomo's own walk is three times slower, and needed only where References repeat a row."""
    owners = list(block.component_objects(Constraint, active=True))
    if any(owner.is_reference() for owner in owners):
        return list(block.component_data_objects(Constraint, active=True))
    return [row for owner in owners for row in active_entries(owner)]


def find(model: Any, item: Any, kind: Any, place: str) -> Any:
    """The component of `model`, or the entry of one, that `item` is or names."""
    if not isinstance(item, str):
        if getattr(item, "ctype", None) is not kind:
            raise ModelError(
                f"{place} lists {item}, which is not a {kind.__name__}. "
                f"Give a {kind.__name__} of the model, or its name."
            )
        if item.model() is model.model():
            return item
        item = item.name  # it belongs to the abstract model, or to a copy
    found = look_up(model, item)
    if getattr(found, "ctype", None) is kind:
        return found
    raise absence(model, item, kind, place)


def absence(model: Any, item: str, kind: Any, place: str) -> ModelError:
    """The error for a name that no component of this kind has."""
    whole = look_up(model, item.rpartition("[")[0]) if item.endswith("]") else None
    known = [component.name for component in model.component_objects(kind, descend_into=BLOCKS)]
    if getattr(whole, "ctype", None) is kind:
        known = [name for name, _, _ in entries(whole)]
    return ModelError(
        f"{place} names {item}, but the model has no such {kind.__name__}.{choices(item, known)}"
    )


def choices(name: str, known: Sequence[str]) -> str:
    """The sentences that follow the news that `name` is not among the `known`."""
    return f" It has: {few(known, 12) or 'none'}.{did_you_mean(name, known)}"


def few(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def described(label: Any) -> str:
    """A row's name, to open a sentence."""
    return f"{label.ctype.__name__} {label.name}" if hasattr(label, "ctype") else f"The {label}"

"""Reading which parameters are uncertain, how far they stray, and where they must stay."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from pyomo.core import Param, value

from ..errors import ModelError
from .expressions import is_number
from .names import entries, find, index_text, look_up
from .problem import Problem
from .uncertain_model import Parameters

MOST_PARAMETERS = 100_000


def as_list(items: Any) -> list[Any]:
    """A list of components or names, also where just one was given bare."""
    if items is None:
        return []
    return [items] if isinstance(items, str | Real) or hasattr(items, "ctype") else list(items)


def mutable_param(model: Any, item: Any, place: str) -> Any:
    """The Param or entry that `item` names, which must still be a symbol in the model."""
    remedy = "Declare it with mutable=True: Pyomo turns any other Param into plain numbers."
    if isinstance(item, Real):
        raise ModelError(
            f"{place} lists the number {item}, which may be an entry of a Param that is not "
            f"mutable. {remedy}"
        )
    found = find(model, item, Param, place)
    owner = found.parent_component()
    if owner.is_reference():
        mutable = all(not isinstance(e, Real) and not e.is_constant() for e in found.values())
    else:
        mutable = owner.mutable
    if not mutable:
        raise ModelError(f"{place} lists the Param {found.name}, which is not mutable. {remedy}")
    return found


def read_parameters(problem: Problem, model: Any) -> tuple[Parameters, list[Any]]:
    """The statement of each uncertain entry, and Pyomo's objects for them."""
    listed = [mutable_param(model, item, "uncertain") for item in as_list(problem.uncertain)]
    count = sum(len(item) if item.is_indexed() else 1 for item in listed)
    if count > MOST_PARAMETERS:
        raise ModelError(
            f"uncertain has {count:,} entries, and the limit is {MOST_PARAMETERS:,}. List only "
            "those that matter, or write them in terms of a few uncertain factors."
        )
    deviations = _one_each(
        problem.deviation, isinstance(problem.deviation, Real), listed, "deviation"
    )
    stated_support: Any = problem.support
    if isinstance(stated_support, np.ndarray):
        stated_support = stated_support.tolist()
    supports = _one_each(stated_support, _is_pair(stated_support), listed, "support")
    by_index = len({id(item.parent_component()) for item in listed}) == 1

    objects: dict[str, Any] = {}
    aliases, figures = [], []
    for item, deviation, support in zip(listed, deviations, supports, strict=True):
        limits: dict[int, tuple[float, float]] = {}  # a Reference may span several domains
        if deviation is not None and not isinstance(deviation, Real):
            deviation = _half_widths(model, deviation)
        for name, index, entry in entries(item):
            if name in objects:
                raise ModelError(f"uncertain lists {name} twice. List each entry once.")
            objects[name] = entry
            owner = entry.parent_component()
            if id(owner) not in limits:
                limits[id(owner)] = _support(item, owner.domain, support)
            low, high = limits[id(owner)]
            aliases.append(_aliases(item.parent_component().name, index, by_index))
            stated = value(entry, exception=False)
            stated = float(stated) if is_number(stated) else math.nan
            figures.append((stated, _deviation(name, index, stated, deviation), low, high))
    values, widths, lower, upper = np.array(figures, dtype=float).reshape(-1, 4).T
    return Parameters(list(objects), aliases, values, widths, lower, upper), list(objects.values())


def _is_pair(support: Any) -> bool:
    return (
        isinstance(support, Sequence)
        and len(support) == 2
        and all(end is None or isinstance(end, Real) for end in support)
    )


def _one_each(given: Any, shared: bool, listed: list[Any], place: str) -> list[Any]:
    if given is None or shared:
        return [given] * len(listed)
    if isinstance(given, Mapping) and not hasattr(given, "ctype"):
        raise ModelError(
            f"{place} is a mapping. Give a list, with an item for each item of uncertain."
        )
    items = as_list(given)
    if len(items) != len(listed):
        raise ModelError(
            f"{place} has {len(items)} items, and uncertain has {len(listed)}. "
            "Give one for each item of uncertain, or one for all."
        )
    return items


def _aliases(component: str, index: Any, by_index: bool) -> list[str]:
    if index is None:
        return []
    plain = ",".join(map(str, index)) if isinstance(index, tuple) else str(index)
    return [f"{component}[{plain}]", *([plain, index_text(index)] if by_index else [])]


def _support(item: Any, domain: Any, stated: Any) -> tuple[float, float]:
    if stated is not None and (not _is_pair(stated) or any(end != end for end in stated)):
        raise ModelError(f"The support of {item.name} is {stated!r}. Give a pair [low, high].")
    pairs = [stated or (None, None), domain.bounds()]
    low = max((float(end) for end, _ in pairs if isinstance(end, Real)), default=-math.inf)
    high = min((float(end) for _, end in pairs if isinstance(end, Real)), default=math.inf)
    if low > high:
        raise ModelError(
            f"The support of {item.name} runs from {low} to {high}, which is empty. "
            "Give [low, high], within the Param's domain."
        )
    return low, high


def _half_widths(model: Any, item: Any) -> Any:
    if isinstance(item, str) and isinstance(entry := look_up(model, item), Real):
        return {None: entry}  # an entry of a Param that is not mutable
    return find(model, item, Param, "deviation")


def _deviation(name: str, index: Any, stated: float, deviation: Any) -> float:
    if deviation is None:
        return math.nan
    if isinstance(deviation, Real):
        given = float(deviation)
        width = given * abs(stated)
    else:
        try:
            if isinstance(deviation, dict):
                deviation = deviation[None]
            elif deviation.is_indexed():
                deviation = deviation[index]
            given = width = float(value(deviation))
        except (KeyError, ValueError, TypeError):
            raise ModelError(
                f"deviation names {deviation.name}, which has no value for {name}. "
                "Give it the same indices, and a value for each."
            ) from None
    if not 0 <= given < math.inf:
        raise ModelError(f"The deviation of {name} is {given}. Give a finite number of at least 0.")
    return width

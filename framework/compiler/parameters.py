"""Reading which parameters are uncertain, how far they stray, and where they must stay."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from pyomo.core import Param, value

from ..errors import ModelError
from ..problem.problem import Problem
from .model import Parameters
from .names import entries, find, index_text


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
    if not found.parent_component().mutable:
        raise ModelError(f"{place} lists the Param {found.name}, which is not mutable. {remedy}")
    return found


def read_parameters(problem: Problem, model: Any) -> tuple[Parameters, list[Any]]:
    """The statement of each uncertain entry, and Pyomo's objects for them."""
    listed = [mutable_param(model, item, "uncertain") for item in as_list(problem.uncertain)]
    deviations = _one_each(
        problem.deviation, isinstance(problem.deviation, Real), listed, "deviation"
    )
    supports = _one_each(problem.support, _is_pair(problem.support), listed, "support")
    by_index = len({id(item.parent_component()) for item in listed}) == 1

    objects: dict[str, Any] = {}
    aliases, figures = [], []
    for item, deviation, support in zip(listed, deviations, supports, strict=True):
        low, high = _support(item, support)
        if deviation is not None and not isinstance(deviation, Real):
            deviation = _half_widths(model, deviation)
        for name, index, entry in entries(item):
            if name in objects:
                raise ModelError(f"uncertain lists {name} twice. List each entry once.")
            objects[name] = entry
            aliases.append(_aliases(entry.parent_component().name, index, by_index))
            stated = value(entry, exception=False)
            stated = math.nan if stated is None else float(stated)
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


def _support(item: Any, stated: Any) -> tuple[float, float]:
    if stated is not None and (not _is_pair(stated) or any(end != end for end in stated)):
        raise ModelError(f"The support of {item.name} is {stated!r}. Give a pair [low, high].")
    pairs = [stated or (None, None), item.parent_component().domain.bounds()]
    low = max((end for end, _ in pairs if isinstance(end, Real)), default=-math.inf)
    high = min((end for _, end in pairs if isinstance(end, Real)), default=math.inf)
    if low > high:
        raise ModelError(
            f"The support of {item.name} runs from {low} to {high}, which is empty. "
            "Give [low, high], within the Param's domain."
        )
    return float(low), float(high)


def _half_widths(model: Any, item: Any) -> Any:
    if isinstance(item, str) and isinstance(entry := model.find_component(item), Real):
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
        except (KeyError, ValueError):
            raise ModelError(
                f"deviation names {deviation.name}, which has no value for {name}. "
                "Give it the same indices, and a value for each."
            ) from None
    if not 0 <= given < math.inf:
        raise ModelError(f"The deviation of {name} is {given}. Give a finite number of at least 0.")
    return width

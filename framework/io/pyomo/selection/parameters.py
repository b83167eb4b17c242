"""Reading which parameters are uncertain, how far they stray, and where they must stay."""

import math
import warnings
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from pyomo.core import Binary, Boolean, Var

from ....errors import HedgerowWarning, ModelError
from ....model.uncertain_model import Parameters
from ..building.builder import Origin
from ..names import as_list, few, index_text
from ..problem import Problem
from .entries import MOST_PARAMETERS, DataEntry, select, too_many
from .index_sets import index_set_names


def read_parameters(problem: Problem, origin: Origin | None) -> tuple[Parameters, list[DataEntry]]:
    """The statement of each uncertain entry, and where in the user's data it lies."""
    model = problem.model
    listed = [select(model, origin, item, "uncertain") for item in as_list(problem.uncertain)]
    if (count := sum(map(len, listed))) > MOST_PARAMETERS:
        raise too_many(count)
    deviations = _one_each(
        problem.deviation, isinstance(problem.deviation, Real), listed, "deviation"
    )
    stated_support: Any = problem.support
    if isinstance(stated_support, np.ndarray):
        stated_support = stated_support.tolist()
    supports = _one_each(stated_support, _is_pair(stated_support), listed, "support")
    by_index = len({entry.owner for item in listed for entry in item}) == 1

    chosen: dict[str, DataEntry] = {}
    widths: list[float] = []
    limits: list[tuple[float, float]] = []
    zeros: list[str] = []
    for item, deviation, support in zip(listed, deviations, supports, strict=True):
        for entry in item:
            if entry.name in chosen:
                raise ModelError(f"uncertain lists {entry.name} twice. List each entry once.")
            chosen[entry.name] = entry
        if deviation is None or isinstance(deviation, Real):
            widths += _shares(item, deviation)
            zeros += [e.name for e in item if deviation and e.value == 0 and not _is_binary(e)]
        else:
            stated = _HalfWidths(select(model, origin, deviation, "deviation"), deviation)
            widths += [_checked(entry, stated.of(entry)) for entry in item]
        limits += _supports(item, support)
    if zeros:
        warnings.warn(
            f"{few(zeros)}: the deviation is a share of a value of 0, and so is 0 too. For any "
            "other width, name data of absolute half-widths in problem.deviation.",
            HedgerowWarning,
            stacklevel=2,
        )
    entries = list(chosen.values())
    aliases = [_aliases(entry, by_index) for entry in entries]
    values = np.array([entry.value for entry in entries], dtype=float)
    lower, upper = np.array(limits, dtype=float).reshape(-1, 2).T
    sets = index_set_names(entries)
    binary = [at for at, entry in enumerate(entries) if _is_binary(entry)]
    stated_widths = np.array(widths)
    stated_widths[binary] = stated_widths[binary] != 0  # it switches, unless it is told to stay
    parameters = Parameters(
        list(chosen), aliases, values, stated_widths, lower, upper, sets, binary
    )
    return parameters, entries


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


def _aliases(entry: DataEntry, by_index: bool) -> list[str]:
    owner, index = entry.owner, entry.index
    if index is None:
        return []
    plain = ",".join(map(str, index)) if isinstance(index, tuple) else str(index)
    named = f"{owner}[{plain}]"
    return [named, plain, index_text(index)] if by_index else [named]


def _is_variable(entry: DataEntry) -> bool:
    return entry.component is not None and entry.component.ctype is Var


def _is_binary(entry: DataEntry) -> bool:
    if entry.component is None:
        return False
    domain = entry.symbol.domain if _is_variable(entry) else entry.component.domain
    return domain is Binary or domain is Boolean


def _supports(entries: list[DataEntry], stated: Any) -> list[tuple[float, float]]:
    """A Reference may span several domains, and each entry of a Var has its own bounds."""
    bounded = [id(each.symbol if _is_variable(each) else each.component) for each in entries]
    distinct = dict(zip(bounded, entries, strict=True))
    limits = {key: _support(entry, stated) for key, entry in distinct.items()}
    return [limits[key] for key in bounded]


def _support(entry: DataEntry, stated: Any) -> tuple[float, float]:
    if stated is not None and (not _is_pair(stated) or any(end != end for end in stated)):
        raise ModelError(f"The support of {entry.owner} is {stated!r}. Give a pair [low, high].")
    pairs = [stated or (None, None)]
    if entry.component is not None:
        pairs.append(
            entry.symbol.bounds if _is_variable(entry) else entry.component.domain.bounds()
        )
    low = max((float(end) for end, _ in pairs if isinstance(end, Real)), default=-math.inf)
    high = min((float(end) for _, end in pairs if isinstance(end, Real)), default=math.inf)
    if low > high:
        raise ModelError(
            f"The support of {entry.owner} runs from {low} to {high}, which is empty. "
            "Give [low, high], within the Param's domain."
        )
    return low, high


class _HalfWidths:
    """Data that holds absolute half-widths: one for all, or one for each index."""

    def __init__(self, entries: list[DataEntry], item: Any) -> None:
        self._name = getattr(item, "name", item)
        self._values = {entry.key: entry.value for entry in entries}
        single = len(entries) == 1 and entries[0].name == self._name
        self._shared = entries[0].value if single else math.nan
        # One column of a table may hold the half-widths of another.
        self._rows = {entry.key[:-1]: entry.value for entry in entries if len(entry.key) > 1}
        if len({entry.key[-1:] for entry in entries}) > 1:
            self._rows = {}

    def of(self, entry: DataEntry) -> float:
        width = self._values.get(entry.key, self._rows.get(entry.key[:-1], self._shared))
        if math.isnan(width):
            raise ModelError(
                f"deviation names {self._name}, which has no value for {entry.name}. "
                "Give it the same indices, and a value for each."
            )
        return width


def _shares(entries: list[DataEntry], share: Any) -> list[float]:
    if share is None or not entries:
        return [math.nan] * len(entries)
    share = _checked(entries[0], float(share))
    return [share * (1.0 if _is_binary(entry) else abs(entry.value)) for entry in entries]


def _checked(entry: DataEntry, deviation: float) -> float:
    if not 0 <= deviation < math.inf:
        raise ModelError(
            f"The deviation of {entry.name} is {deviation}. Give a finite number of at least 0."
        )
    return deviation

"""From the items of `params` to the data that they name, and to the setting that changes it."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
from pyomo.core import Block

from ....errors import ModelError, OptionError
from ....spelling import did_you_mean
from ...tables.entry_names import split_name
from ..building.builder import Origin
from ..building.placement import Placement
from ..building.plain_data import holds_data, is_number
from ..building.settings import BindingTrace, Setting
from ..building.sites import TOP_LEVEL, Event, Moment
from ..names import choices, few, look_up, starts_with
from .entries import DataEntry, is_component, plain_entries, select

PLACE = "problem.params"

Index = tuple[str, ...]

_FROM_LIST: dict[type, Any] = {tuple: tuple, set: set, np.ndarray: np.array}


def check_params(params: Mapping[str, Any], known: Collection[str]) -> None:
    """Refuse a name in `problem.params` that is not among the `known`, and suggest the nearest."""
    for name in params:
        if name not in known:
            raise OptionError(
                f"{PLACE} names {name}, but the model has no such data or argument."
                f"{did_you_mean(str(name), known)} It has: {few(list(known), 12) or 'none'}."
            )


@dataclass
class Assignment:
    """All that `params` says of one name: a value for the whole, or values for some indices."""

    name: str
    values: dict[Index, Any] = field(default_factory=dict)

    def setting(self, origin: Origin) -> Setting:
        """How to change the run that `origin` recorded.

        Raises:
            HedgerowError: If that run has no such data, or the data cannot take the value.
        """
        trace = _trace(origin)
        if moments := self._whole_bindings(origin):
            old = trace.bindings[self.name][moments[-1]]
            return Setting(trace, dict.fromkeys(moments, fitted(self.name, old, self.values[()])))
        pairs = self.entries(origin)
        components = {
            (trace.labels.of(entry.component), entry.own_index): (entry.value, new)
            for entry, new in pairs
            if entry.component is not None
        }
        plain = self._namesakes(origin, pairs) if components else {e.key: new for e, new in pairs}
        placement = None
        if plain:
            placement = Placement(origin, {self.name: {key: at for at, key in enumerate(plain)}})
        return Setting(trace, {}, placement, dict(enumerate(plain.values())), components)

    def is_met(self, setting: Setting, origin: Origin) -> bool:
        """Whether a run under the setting ended with the wanted values."""
        trace = _trace(origin)
        if setting.bindings:
            if not setting.bindings.keys() <= trace.bindings.get(self.name, {}).keys():
                return False
            (site, _), new = list(setting.bindings.items())[-1]
            if site.event is Event.PASSED:  # what a function does with its argument is its own
                return True
            return is_equal(trace.last[self.name, site.scope], new)
        try:
            return all(entry.value == new for entry, new in self.entries(origin))
        except ModelError:
            return False

    def entries(self, origin: Origin | None, model: Any = None) -> list[tuple[DataEntry, Any]]:
        """Each number that is set, with its new value. A longer index outranks a shorter one."""
        whole = select(origin.model if origin else model, origin, self.name, PLACE)
        found: dict[str, tuple[DataEntry, Any]] = {}
        for index, new in sorted(self.values.items(), key=lambda item: len(item[0])):
            text = f"{self.name}[{','.join(index)}]" if index else self.name
            if not (chosen := [entry for entry in whole if _selects(index, entry)]):
                raise ModelError(
                    f"{PLACE} names {text}, but {self.name} has no such entry with a finite value."
                    + choices(text, [entry.name for entry in whole])
                )
            if not (is_number(new) and math.isfinite(new)):
                by_index = ", or a dict of numbers by index" * (len(chosen) > 1)
                raise OptionError(
                    f"{PLACE} sets {text} to {new!r}. Give a finite number{by_index}."
                )
            found |= {entry.name: (entry, new) for entry in chosen}
        return list(found.values())

    def _whole_bindings(self, origin: Origin) -> list[Moment]:
        """Where to replace the name's value as a whole; nowhere if its numbers are to be set."""
        bound = _trace(origin).bindings.get(self.name)
        if not bound or self.values.keys() != {()} or is_component(origin.model, self.name):
            return []
        new, moments = self.values[()], _as_argument(bound)
        is_variable = not moments
        if is_variable:
            moments = _last_value(bound)
        old = bound[moments[-1]]
        if not is_settable(old) or not replaces_whole(old, new):
            return []
        is_finite = all(is_number(each) and math.isfinite(each) for each in (old, new))
        return [] if is_variable and is_finite else moments

    def _namesakes(self, origin: Origin, pairs: list[tuple[DataEntry, Any]]) -> dict[Any, Any]:
        """The plain data that a Param of the same name was made from is set with it."""
        if self.name not in origin.trace.variables:
            return {}
        own = {entry.key: entry.value for entry in plain_entries(origin, self.name)}
        return {entry.key: new for entry, new in pairs if own.get(entry.key) == entry.value}


def read_assignments(params: Mapping[Any, Any], model: Any) -> list[Assignment]:
    """`{"cost[a]": 1}` and `{"cost": {"a": 1}}` are the same. `model` tells which are Blocks."""
    found: dict[str, Assignment] = {}
    for text, value in _within_blocks(params, model):
        name, index = split_name(text.replace("][", ","))
        assignment = found.setdefault(name, Assignment(name))
        assignment.values.update(_by_index(index, value))
    return list(found.values())


def replaces_whole(old: Any, new: Any) -> bool:
    """A number or a dict that is given for a container sets entries of it instead."""
    return not (holds_data(old) and (is_number(new) or isinstance(new, Mapping | pd.Series)))


def is_settable(value: Any) -> bool:
    kinds = str, bool, np.bool_, PurePath, set, range
    return value is None or isinstance(value, kinds) or is_number(value) or holds_data(value)


def fitted(name: str, old: Any, new: Any) -> Any:
    """The new value in the type of the old, since a command line has only a few types."""
    if old is None or new is None:
        return new
    if isinstance(old, bool | np.bool_):
        wanted, fits = "true or false", isinstance(new, bool | np.bool_)
    elif is_number(old):
        wanted, fits = "a number", is_number(new) and not math.isnan(new)
    elif isinstance(old, str | PurePath):
        if is_number(new) or isinstance(new, str | PurePath):
            return str(new) if isinstance(old, str) else type(old)(str(new))
        wanted, fits = "text", False
    elif isinstance(old, list | tuple | set | range | np.ndarray):
        wanted, fits = "a list", isinstance(new, list | tuple | set | range | np.ndarray)
        if isinstance(new, list) and type(old) in _FROM_LIST:
            return _FROM_LIST[type(old)](new)
    else:
        wanted = "a number, or a dict of numbers by index"
        fits = not isinstance(old, dict | pd.Series | pd.DataFrame) or isinstance(new, type(old))
    if not fits:
        raise OptionError(f"{PLACE} sets {name} to {new!r}. Give {wanted}, as the model does.")
    return new


def is_equal(one: Any, other: Any) -> bool:
    if isinstance(one, pd.Series | pd.DataFrame):
        return bool(one.equals(other))
    try:
        return one is other or bool(np.array_equal(one, other))
    except ValueError:  # lists of different lengths within a list
        return bool(one == other)


def _selects(index: Index, entry: DataEntry) -> bool:
    """A label may have a comma in it, which splits it where it is not quoted."""
    parts = [part.strip() for label in entry.key for part in str(label).split(",")]
    return starts_with(entry.key, index) or tuple(parts) == index


def _trace(origin: Origin) -> BindingTrace:
    assert isinstance(origin.trace, BindingTrace)
    return origin.trace


def _as_argument(bound: Mapping[Moment, Any]) -> list[Moment]:
    """Where the name is passed, if it is only ever an argument, and always has the same value."""
    first_events: dict[str, Event] = {}
    for site, _ in bound:
        first_events.setdefault(site.scope, site.event)
    passed = [moment for moment in bound if moment[0].event is Event.PASSED]
    if set(first_events.values()) != {Event.PASSED}:
        return []
    return passed if all(is_equal(bound[each], bound[passed[0]]) for each in passed) else []


def _last_value(bound: Mapping[Moment, Any]) -> list[Moment]:
    """As for numbers: the last binding, at the top level if there is one, and equal ones before."""
    moments = list(bound)
    last = ([each for each in moments if each[0].scope == TOP_LEVEL] or moments)[-1]
    return [
        each for each in moments[: moments.index(last) + 1] if is_equal(bound[each], bound[last])
    ]


def _within_blocks(params: Mapping[Any, Any], model: Any) -> Iterator[tuple[str, Any]]:
    """The command line gives `plant.capacity` as `{"plant": {"capacity": ...}}`."""
    for key, value in params.items():
        name = getattr(key, "name", key)
        if not isinstance(name, str):
            raise OptionError(f"{PLACE} has the key {key!r}. Give the name of the data.")
        block: Any = look_up(model, name) if isinstance(value, Mapping) else None
        if getattr(block, "ctype", None) is Block:
            before, after = ("[", "]") if block.is_indexed() else (".", "")
            inner = {f"{name}{before}{part}{after}": item for part, item in value.items()}
            yield from _within_blocks(inner, model)
        else:
            yield name.strip(), value


def _by_index(index: Index, value: Any) -> Iterator[tuple[Index, Any]]:
    if not isinstance(value, Mapping | pd.Series):
        yield index, value
        return
    for key, item in value.items():
        parts = key if isinstance(key, tuple) else (key,)
        yield from _by_index((*index, *map(str, parts)), item)

"""Where the Pyomo model of one scenario comes from."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ....arrays import Floats
from .. import pyomo_internals as internals
from ..building.builder import BuildFailed, NotReplaced, Origin
from ..dependence import Unrepeatable
from ..names import look_up
from ..new_data import NewData
from ..problem import Problem
from ..selection.entries import DataEntry


class ScenarioSource(ABC):
    """States a problem in each scenario. A scenario is a row of values of the uncertain data."""

    @abstractmethod
    def problem_at(self, problem: Problem, values: Floats) -> Problem:
        """The problem with that scenario's model, which is valid until the next call."""

    def name_of(self, values: Floats) -> str:
        """The scenario's own name, if it has one."""
        return ""


class Copied(ScenarioSource):
    """A model that cannot be built again. A copy of it takes the values in its mutable data."""

    def __init__(self, model: Any, entries: Sequence[DataEntry]) -> None:
        self._model = model.clone()
        self._symbols = symbols_in(self._model, entries)

    def problem_at(self, problem: Problem, values: Floats) -> Problem:
        for at, symbol in self._symbols.items():
            internals.store_value(symbol, float(values[at]))
        return replace(problem, model=self._model)


class Rebuilt(ScenarioSource):
    """A model whose code runs again for each scenario."""

    def __init__(self, origin: Origin, entries: Sequence[DataEntry]) -> None:
        self._origin, self._entries, self._data = origin, entries, NewData(origin, entries)

    def problem_at(self, problem: Problem, values: Floats) -> Problem:
        try:
            model, watch = self._data.build_at(values)
        except BuildFailed as failure:
            if isinstance(failure, NotReplaced) or not failure.deliberate:
                raise
            raise Unrepeatable(f"{failure.event}. Relax that test, or correct the data.") from None
        if watch.surprised or watch.components.surprised:
            raise Unrepeatable(
                f"{self._origin.builder.name} gives the uncertain data other values than it did at "
                "first, as it would if one entry were computed from another. Name only the data "
                "that the rest is computed from."
            )
        self._complete(model, values)
        return replace(problem, model=model)

    def _complete(self, model: Any, values: Floats) -> None:
        """Set the mutable data that has no value, or that was made outside the run."""
        for at, symbol in symbols_in(model, self._entries).items():
            entry, held = self._entries[at], symbol(exception=False)
            if held == values[at]:
                continue
            if not self._origin.trace.labels.of(entry.component) and symbol is entry.symbol:
                raise Unrepeatable(
                    f"{entry.name} is not made by {self._origin.builder.name}. Make it there."
                )
            if held is not None and self._origin.trace.labels.of(entry.component):
                raise Unrepeatable(
                    f"{self._origin.builder.name} sets {entry.name} in a way that Hedgerow cannot "
                    "follow. Set it with initialize, set_value or fix."
                )
            internals.store_value(symbol, float(values[at]))


def symbols_in(model: Any, entries: Sequence[DataEntry]) -> dict[int, Any]:
    """The mutable entries and fixed Vars in another build or a copy, where it has them."""
    found, owners = {}, dict[int, Any]()
    for at, entry in enumerate(entries):
        if entry.symbol is None:
            continue
        if id(entry.component) not in owners:
            owners[id(entry.component)] = look_up(model, entry.component.name)
        owner = owners[id(entry.component)]
        if owner is not None and entry.own_index in owner.index_set():
            found[at] = owner[entry.own_index]
    return found

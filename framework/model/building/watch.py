"""Recording the data that a run of the user's code sees, and replacing it in later runs."""

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from keyword import iskeyword
from typing import Any

from . import patches
from .plain_data import Key, Snapshot, with_numbers

TOP_LEVEL = "top level"


class Watch(ABC):
    """Follows one run. `names` are those of the plain data to show it; None stands for all."""

    def __init__(self, names: Collection[str] | None) -> None:
        self.names = None if names is None else frozenset(names)
        self._clock: Counter[str] = Counter()

    def see(self, scope: str, line: int, name: str, data: Any, assigned: bool) -> Any:
        """Take note of what a variable holds now, and return what it is to hold."""
        self._clock[name] += 1
        return self._see(self._clock[name], scope, line, name, data, assigned)

    @abstractmethod
    def _see(self, time: int, scope: str, line: int, name: str, data: Any, assigned: bool) -> Any:
        """`time` counts the sightings of `name`, and so is the same in every run."""

    @abstractmethod
    def running(self) -> Any:
        """The context in which the user's code runs."""


@dataclass
class Sighting:
    """The numbers that a variable held from some line on, and whether they were read."""

    time: int
    scope: str
    line: int
    snapshot: Snapshot
    read: bool = False

    @property
    def numbers(self) -> dict[Key, float]:
        return self.snapshot.numbers


class Trace(Watch):
    """Changes nothing. It records the plain data, and labels each Param and Var that is built."""

    def __init__(self, names: Collection[str] | None) -> None:
        super().__init__(names)
        self.labels = patches.Labels()
        self.sightings: dict[str, list[Sighting]] = {}
        self._latest: dict[tuple[str, str], Sighting] = {}

    @contextmanager
    def running(self) -> Iterator[None]:
        with self.labels.given():
            yield

    def _see(self, time: int, scope: str, line: int, name: str, data: Any, assigned: bool) -> Any:
        latest = None if assigned else self._latest.get((scope, name))
        snapshot = latest.snapshot.retaken(data) if latest else Snapshot(data)
        if latest and snapshot.numbers == latest.numbers:
            latest.read = True
        elif snapshot.numbers:
            self._latest[scope, name] = Sighting(time, scope, line, snapshot)
            self.sightings.setdefault(name, []).append(self._latest[scope, name])
        return data

    def final(self, name: str) -> Sighting:
        """What a name stands for: its last value, at the top level if it has one there."""
        sightings = self.sightings[name]
        return next((s for s in reversed(sightings) if s.scope == TOP_LEVEL), sightings[-1])

    def read_earlier(self, name: str) -> bool:
        """Whether other numbers were read under this name before it took its final ones."""
        final = self.final(name)
        return any(
            each.read and not each.numbers.items() <= final.numbers.items()
            for each in self.sightings[name]
            if each.scope == final.scope
        )

    def arrivals(self, name: str, keys: Collection[Key]) -> dict[int, list[Key]]:
        """The times at which entries take their final values, from where they first do."""
        final, arrivals = self.final(name), {}
        for each in self.sightings[name]:
            if each is final:
                arrivals[each.time] = list(keys)
            elif each.scope == final.scope or each.time < final.time:
                arrivals[each.time] = [k for k in keys if each.numbers.get(k) == final.numbers[k]]
        return arrivals


class Substitution(Watch):
    """Puts other numbers, or symbols, in the place of some of the data that a `Trace` saw.

    Attributes:
        components: The same for Params and fixed Vars.
        surprised: Whether some plain data was not what it had been in the trace.
    """

    def __init__(
        self,
        trace: Trace,
        plain: Mapping[str, Mapping[Key, Any]],
        components: patches.Replacements,
    ) -> None:
        super().__init__(trace.names)
        self.components = components
        self.surprised = False
        self._trace, self._plain = trace, plain
        self._arrivals = {name: trace.arrivals(name, new) for name, new in plain.items()}
        self._replaced: dict[str, set[Key]] = defaultdict(set)
        self._undo: list[Callable[[], None]] = []

    @contextmanager
    def running(self) -> Iterator[None]:
        try:
            with patches.silenced(), self.components.applied():
                yield
        finally:
            while self._undo:
                self._undo.pop()()

    def _see(self, time: int, scope: str, line: int, name: str, data: Any, assigned: bool) -> Any:
        if not (keys := self._arrivals.get(name, {}).get(time)):
            return data
        if fresh := set(keys) - self._replaced[name]:
            final = self._trace.final(name).snapshot
            now, before = final.retaken(data).numbers, final.numbers
            self.surprised |= now != before and any(now.get(key) != before[key] for key in fresh)
            self._replaced[name] |= fresh
        new = self._plain[name]
        changed = with_numbers(data, new if len(keys) == len(new) else {k: new[k] for k in keys})
        if changed is data or not isinstance(data, dict | list):
            return changed
        # In place, since other names may hold the same object. It may also outlive the run.
        earlier = data.copy()
        self._undo.append(lambda: _refill(data, earlier))
        _refill(data, changed)
        return data


def _refill(data: Any, content: Any) -> None:
    if isinstance(data, list):
        data[:] = content
    else:
        dict.update(data, content)  # a Counter's own method would add


def data_names(items: Collection[Any]) -> set[str]:
    """The names of the plain data that `items` may select from."""
    names = {item.partition("[")[0].strip() for item in items if isinstance(item, str)}
    return {name for name in names if name.isidentifier() and not iskeyword(name)}

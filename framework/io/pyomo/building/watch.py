"""Recording where each number of the user's data arrives, and replacing it there in later runs."""

import weakref
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from keyword import iskeyword
from typing import Any

import numpy as np

from . import patches
from .plain_data import (
    TABLES,
    Contents,
    Editor,
    Entry,
    Key,
    dict_paths,
    holds_data,
    is_flat,
    is_number,
    numbers_among,
    views_of,
)
from .sites import TOP_LEVEL, Arrival, Event, Moment, Site

Edits = dict[Moment, dict[Key, Any]]

_LARGE_TABLE = 2_000  # cells


class CannotReplace(BaseException):
    """Ends a run in which some reader would miss the new data. No `except Exception` catches it."""

    def __init__(self, event: str, remedy: str) -> None:
        self.event, self.remedy = event, remedy


class Watch(ABC):
    """Follows one run. `names` are those of the plain data to show it; None stands for all."""

    def __init__(self, names: Collection[str] | None) -> None:
        self.names = None if names is None else frozenset(names)
        self._visits: dict[Site, int] = {}

    def see(
        self,
        site: Site,
        data: Any,
        variables: dict[str, Any] | None = None,
        subscripts: Sequence[Any] = (),
    ) -> Any:
        """Take note of some data, and return what is to stand in its place.

        `variables` are those of the module, which may hold the same data. `subscripts` lead to
        the only entry that has changed, where the code shows that.
        """
        if site.loops and site.event is Event.ASSIGNED:
            if isinstance(data, Iterator):  # its items can be seen only one by one
                return map(partial(self.see, site._replace(loops=False)), data)
            if site.variable:  # it was seen when it was given that name
                return data
        visit = self._visits[site] = self._visits.get(site, 0) + 1
        return self._see((site, visit), data, variables or {}, subscripts)

    @property
    def is_first(self) -> bool:
        """Whether the run has the model's own data, which must meet the code's own checks."""
        return False

    def builtins(self) -> dict[str, Any]:
        """What stands in for some of Python's own functions, in the user's modules."""
        return {}

    @abstractmethod
    def _see(
        self, moment: Moment, data: Any, variables: dict[str, Any], subscripts: Sequence[Any]
    ) -> Any: ...

    @abstractmethod
    def running(self) -> Any:
        """The context in which the user's code runs."""


@dataclass
class Variable:
    """What a watched name stands for in one scope: its last value.

    Attributes:
        site: Where it last changed.
        arrivals: Its numbers, by key. They include those that were taken out of it for use.
        history: Every number that it has held, by key.
        read: The numbers that were read under this name.
    """

    site: Site
    data: Any = None
    time: int = 0
    arrivals: dict[Key, Arrival] = field(default_factory=dict)
    history: dict[Key, list[Arrival]] = field(default_factory=lambda: defaultdict(list))
    read: set[float] = field(default_factory=set)
    held: dict[Key, Arrival] = field(default_factory=dict)
    flat_copy: Any = None

    @property
    def scope(self) -> str:
        return self.site.scope

    @property
    def numbers(self) -> dict[Key, float]:
        return {key: arrival.value for key, arrival in self.arrivals.items()}

    @property
    def was_read_earlier(self) -> bool:
        """Whether a statement read other numbers under this name before it took its last ones."""
        return not self.read <= set(self.numbers.values())

    def remember(self, held: Mapping[Key, Arrival]) -> None:
        for key, arrival in held.items():
            if self.held.get(key) is not arrival:
                self.history[key].append(arrival)

    def all_held(self) -> Iterator[Arrival]:
        return chain.from_iterable(self.history.values())


class Trace(Watch):
    """Changes nothing. It records the plain data, and labels each Param and Var that is built.

    A number belongs to the cell that stores it, and not to a name, so it has one arrival however
    many aliases show it.

    Attributes:
        variables: The watched names that held numbers, by name and scope.
        arrivals: Of every number that was seen, in order.
        texts: The same for the numbers that were still text, by cell.
        stores: For each site that stores data, its last visit and the numbers that it showed.
        unseen: The numbers that a statement which only reads was the first to show. Each has the
            moment before which it can be inserted and its subscripts there, or None.
        overwritten: For a number that took another's cell, that other.
        sharing: The moments at which one container was in several places of the data.
        attributes: A variable that holds an object, for each attribute with numbers.
    """

    def __init__(self, names: Collection[str] | None) -> None:
        super().__init__(names)
        self.labels = patches.Labels()
        self.variables: dict[str, dict[str, Variable]] = {}
        self.arrivals: list[Arrival] = []
        self.texts: dict[Hashable, Arrival] = {}
        self.stores: dict[Site, tuple[Moment, dict[Key, Arrival]]] = {}
        self.unseen: dict[Arrival, tuple[Moment, Key] | None] = {}
        self.overwritten: dict[Arrival, Arrival] = {}
        self.sharing: set[Moment] = set()
        self.attributes: dict[str, str] = {}
        self._variables: dict[tuple[str, str], Variable] = {}
        self._cells: dict[Hashable, Arrival] = {}
        self._containers: dict[int, Any] = {}
        self._last_stored: dict[int, Moment] = {}
        self._large_tables: list[tuple[Moment, int, Any, Any]] = []
        self._time = 0

    @property
    def is_first(self) -> bool:
        return True

    @contextmanager
    def running(self) -> Iterator[None]:
        with self.labels.given():
            yield
        for variable in list(self._variables.values()):  # an alias may have changed it since
            if holds_data(variable.data):
                site = variable.site._replace(number=-1, event=Event.READ, reads=False)
                self._see((site, 0), variable.data, {}, ())
        self._search_large_tables()
        self._cells, self._containers, self._large_tables = {}, {}, []

    def final(self, name: str) -> Variable:
        """What a name stands for: its last value, at the top level if it has one there."""
        scopes = self.variables[name]
        return scopes.get(TOP_LEVEL) or max(scopes.values(), key=lambda each: each.time)

    def _see(
        self, moment: Moment, data: Any, variables: dict[str, Any], subscripts: Sequence[Any]
    ) -> Any:
        site = moment[0]
        if not site.related:
            base = data.base if isinstance(data, np.ndarray) else None
            if id(data) not in self._containers and id(base) not in self._containers:
                return data
        if not (is_number(data) or holds_data(data)):
            return data
        if subscripts and (entry := Entry.at(data, subscripts)):
            self._see_entry(moment, entry)
            return data
        if not site.scope and self._is_large_and_new(moment, data):
            self._time += 1
            self._large_tables.append((moment, self._time, data, data.copy()))
            return data
        variable = self._variables.get((site.variable, site.scope))
        if variable and site.event is Event.ASSIGNED and data is not variable.data:
            self._remember_last_content(variable)
        if variable and site.event > Event.ASSIGNED and _is_unchanged(variable, data):
            held = variable.held
        else:
            held = self._arrivals_in(moment, data)
        if site.event is not Event.READ:
            self.stores[site] = moment, held
            self._last_stored[id(data)] = moment
        if site.scope:
            variable = self._variables.setdefault((site.variable, site.scope), Variable(site))
            if site.loops:  # it is too often a mere key for the name to stand for it
                variable.remember(held)
            else:
                self._update(variable, site, data, held)
        return data

    def _remember_last_content(self, variable: Variable) -> None:
        """A function or an alias may have changed the data that a name is about to lose."""
        if holds_data(variable.data) and not _is_unchanged(variable, variable.data):
            cells = Contents(variable.data).cells.items()
            variable.remember({key: self._cells[c] for key, c in cells if c in self._cells})

    def _see_entry(self, moment: Moment, entry: Entry) -> None:
        value, arrival = float(entry.container[entry.index]), self._cells.get(entry.cell)
        if arrival is None or arrival.value != value:
            self._time += 1
            self._containers[id(entry.container)] = entry.container
            earlier, arrival = arrival, Arrival(moment, self._time, entry.key, value, False)
            self._cells[entry.cell] = arrival
            self.arrivals.append(arrival)
            if earlier:
                self.overwritten[arrival] = earlier
        self.stores[moment[0]] = moment, {entry.key: arrival}

    def _is_large_and_new(self, moment: Moment, data: Any) -> bool:
        is_large = isinstance(data, TABLES) and data.size > _LARGE_TABLE
        return is_large and moment[1] == 1 and id(data) not in self._containers

    def _search_large_tables(self) -> None:
        """Record only those numbers of the large tables that named data may have taken."""
        if not self._large_tables:
            return
        values = list({a.value for v in self._variables.values() for a in v.arrivals.values()})
        seen = set[tuple[int, Key, float]]()
        for moment, time, table, content in self._large_tables:
            for key, value in numbers_among(content, values).items():
                if (id(table), key, value) not in seen:
                    seen.add((id(table), key, value))
                    self.arrivals.append(Arrival(moment, time, key, value, True))
        self.arrivals.sort(key=lambda arrival: arrival.time)

    def _arrivals_in(self, moment: Moment, data: Any) -> dict[Key, Arrival]:
        contents, site = Contents(data), moment[0]
        self._time += 1
        self._containers |= contents.containers
        cells, held, new = contents.cells, {}, []
        if len(set(cells.values())) < len(
            cells
        ):  # the entries are distinct, so their cells must be
            self.sharing.add(moment)
            counts = Counter(cells.values())
            cells = {k: (c, id(data), k) if counts[c] > 1 else c for k, c in cells.items()}
        for key, value in contents.numbers.items():
            arrival = self._cells.get(cells[key])
            if arrival is None or arrival.value != value:
                earlier = arrival
                arrival = Arrival(moment, self._time, key, value, key in contents.tabular)
                self._cells[cells[key]] = arrival
                new.append((arrival, earlier is None))
                if earlier:
                    self.overwritten[arrival] = earlier
            held[key] = arrival
        self.arrivals += [arrival for arrival, _ in new]
        for key, (value, cell) in contents.texts.items():
            self.texts.setdefault(cell, Arrival(moment, self._time, key, value, False, True))
        if site.event is Event.READ and new and holds_data(data):
            paths, before = dict(dict_paths(data)), self._last_stored.get(id(data))
            for arrival, added in new:
                insertable = added and arrival.key in paths
                self.unseen[arrival] = (
                    (before, paths[arrival.key]) if before and insertable else None
                )
        for key in contents.in_objects if site.scope else ():
            if attribute := getattr(key[0], "name", None):
                self.attributes[attribute] = site.variable
            del held[key]
        return held

    def _update(self, variable: Variable, site: Site, data: Any, held: dict[Key, Arrival]) -> None:
        before, same_object = variable.held, data is variable.data
        changed = held is not before and held != before
        if site.reads and (not changed or len(held) > len(before)):
            variable.read.update(arrival.value for arrival in before.values())
        if site.event <= Event.ASSIGNED and held:
            variable.time = self._time
        variable.data = data
        if not changed:
            return
        variable.remember(held)
        variable.held, variable.flat_copy = held, data.copy() if is_flat(data) else None
        # What `pop` takes out of the data is still its own.
        used = same_object and (not site.discards or bool(variable.read))
        drops_rows = site.discards and isinstance(data, TABLES)
        if used and isinstance(data, dict):
            moved = {arrival.value for key, arrival in held.items() if key not in before}
            gone = {key for key in before.keys() - held.keys() if before[key].value in moved}
            held = {key: a for key, a in variable.arrivals.items() if key not in gone} | held
        elif used and not drops_rows and _has_shrunk(before, held):
            return
        if held:
            variable.site, variable.time, variable.arrivals = site, self._time, held
            self.variables.setdefault(site.variable, {})[site.scope] = variable


def _has_shrunk(before: dict[Key, Arrival], after: dict[Key, Arrival]) -> bool:
    """Whether numbers were only taken away."""
    if len(after) >= len(before):
        return False
    return Counter(a.value for a in after.values()) <= Counter(a.value for a in before.values())


def _is_unchanged(variable: Variable, data: Any) -> bool:
    """A quick look, which may say no where nothing has changed."""
    if is_number(data):
        return data is variable.data
    return data is variable.data and is_flat(data) and data == variable.flat_copy


class Substitution(Watch):
    """Puts other numbers, or symbols, into the data that is shown at some moments.

    Args:
        edits: The new values at each moment, by key.
        insertions: The same for entries that dicts do not have yet, by their subscripts.
        expected: The values that some of the edited entries had in the trace.
        only_from: Edited entries that are left alone unless they hold these values.

    Attributes:
        components: The same for Params and fixed Vars.
        surprised: Whether some plain data was not as expected.
        tests_types: Whether the code asked for the type of a symbol, and so may have branched.
        last: What each watched name last held, by name and scope.
    """

    def __init__(
        self,
        trace: Trace,
        components: patches.Replacements,
        edits: Edits,
        insertions: Edits | None = None,
        expected: Mapping[Moment, Mapping[Key, float]] | None = None,
        only_from: Mapping[Moment, Mapping[Key, float]] | None = None,
    ) -> None:
        super().__init__(trace.names)
        self.components = components
        self.surprised = self.tests_types = False
        self.last: dict[tuple[str, str], Any] = {}
        self._edits, self._insertions, self._expected = edits, insertions or {}, expected or {}
        self._sharing, self._only_from = trace.sharing, only_from or {}
        self._undo: list[Callable[[], Any]] = []
        self._inserted: list[tuple[Site, Any, Any, Any]] = []
        self._left_behind: list[tuple[Site, weakref.ref[Any]]] = []
        self.at_end: Callable[[], None] = lambda: None

    @contextmanager
    def running(self) -> Iterator[None]:
        with self.editing(), patches.silenced(), self.components.applied():
            yield

    @contextmanager
    def editing(self) -> Iterator[None]:
        """Check the edits of plain data at the end, and undo them."""
        try:
            yield
            self._require_no_alias_left()
            self._require_insertions_kept()
            self.at_end()
        finally:
            while self._undo:
                self._undo.pop()()

    def _see(
        self, moment: Moment, data: Any, variables: dict[str, Any], subscripts: Sequence[Any]
    ) -> Any:
        site = moment[0]
        if self._left_behind:
            self._require_no_alias_left()
        if moment in self._edits or moment in self._insertions:
            data = self._edited(moment, data, variables, subscripts)
        if site.scope and not site.loops and holds_data(data):
            self.last[site.variable, site.scope] = data
        return data

    def builtins(self) -> dict[str, Any]:
        def is_instance(item: Any, kinds: Any) -> bool:
            found = isinstance(item, kinds)
            if patches.is_symbolic(item):
                self.tests_types |= any(isinstance(each, kinds) != found for each in (0, 0.0))
            return found

        return {"isinstance": is_instance} if self.components.symbolic else {}

    def _edited(
        self, moment: Moment, data: Any, variables: dict[str, Any], subscripts: Sequence[Any]
    ) -> Any:
        editor, site = Editor(self._undo), moment[0]
        if moment in self._sharing:
            data = editor.separate(data)
        new, entry = self._edits.get(moment, {}), Entry.at(data, subscripts)
        views = views_of(data, variables) if site.event is Event.WRITTEN else set()
        if wanted := self._only_from.get(moment):
            held = Contents(data).numbers
            new = {k: v for k, v in new.items() if k not in wanted or held.get(k) == wanted[k]}
        if entry and new.keys() == {entry.key} and entry.can_hold(new[entry.key]):
            editor.put_entry(entry, new[entry.key])
        else:
            data = editor.put(data, new)
        if views and (lost := views - views_of(data, variables)):
            raise CannotReplace(
                f"{site.place}: {site.variable} is changed in place, and so is {min(lost)}, which "
                "is a view of it and would not see other numbers",
                f"Take {min(lost)} from {site.variable} after its last change.",
            )
        for key, value in self._expected.get(moment, {}).items():
            found = editor.found.get(key)
            self.surprised |= not (is_number(found) and float(found) == value)  # type: ignore[arg-type]
        for path, value in self._insertions.get(moment, {}).items():
            self._inserted.append((site, editor.insert(data, path, value), path[-1], value))
        for old, new in editor.copied_arrays:
            for holder in (variables, self.last):
                self._rebind(holder, old, new)
            if site.event is not Event.PASSED:  # the caller holds an argument, and may not read it
                self._left_behind.append((site, weakref.ref(old)))
        return data

    @staticmethod
    def _rebind(holder: dict[Any, Any], old: Any, new: Any) -> None:
        holder.update({name: new for name, item in holder.items() if item is old})

    def _require_no_alias_left(self) -> None:
        left, self._left_behind = self._left_behind, []
        for site, array in left:
            if array() is not None:
                raise CannotReplace(
                    f"{site.place}: the array {site.variable or 'there'} cannot hold other "
                    "numbers, and something else refers to it, which would not see a copy",
                    "Create it with dtype=float.",
                )

    def _require_insertions_kept(self) -> None:
        for site, store, key, value in self._inserted:
            if store.get(key, value) is not value:
                raise CannotReplace(
                    f"{site.place}: {site.variable} is filled after this line by code that "
                    "Hedgerow cannot follow",
                    f"Give {site.variable} its numbers in a statement of their own.",
                )


def data_names(items: Collection[Any]) -> set[str]:
    """The names of the plain data that `items` may select from."""
    names = {item.partition("[")[0].strip() for item in items if isinstance(item, str)}
    return {name for name in names if name.isidentifier() and not iskeyword(name)}

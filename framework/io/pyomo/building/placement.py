"""Choosing the moments at which named data is replaced: before anything has read its numbers.

A number is replaced where it arrives in its cell, whichever name showed it first. It may have been
moved there from another cell, as `set_index` moves it. To find out, a run changes the earlier
numbers that are equal to it, each by its own small amount, and sees which entry changes after.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....errors import ModelError
from .builder import BuildFailed, Origin
from .patches import Replacements
from .plain_data import Contents, Key
from .sites import Arrival, Moment, Site
from .watch import Edits, Substitution, Variable

_MOST_TRIALS = 25  # for one name
_MOST_COPIES = 3
_MARK = 2.0**-10  # the largest relative change that marks a number
_MOVE = 0.9  # and the one that shows whether the model reads it


@dataclass(frozen=True)
class Source:
    """Earlier numbers that named data may have come from, and that stay as they are.

    Attributes:
        message: What to say if the model reads them in another way too.
        is_fault: Whether that is a reason to refuse the model.
        is_read: Whether the text of the code already shows that something reads them.
        is_guess: Whether they count only if a run shows that the named data comes from them.
    """

    arrivals: list[Arrival]
    message: str
    is_fault: bool = False
    is_read: bool = False
    is_guess: bool = False

    @classmethod
    def split(cls, name: str, arrivals: list[Arrival]) -> "Source":
        message = (
            f"{arrivals[0].moment[0].place}: a number there becomes several entries of {name}, and "
            "the model also reads it in another way, so it cannot follow them all. Compute from "
            f"{name} after its last change, or give the earlier data a name and list that."
        )
        return cls(arrivals, message, is_fault=True)

    @classmethod
    def copied(cls, name: str, arrivals: list[Arrival]) -> "Source":
        site = arrivals[0].moment[0]
        other = site.variable or "other data"
        message = (
            f"{name} is copied from {other} ({site.place}), which the model also reads. What is "
            f"computed from that keeps its value, and is not protected. Compute from {name}, or "
            "list that data instead."
        )
        return cls(arrivals, message, is_guess=True)

    @classmethod
    def repeated(cls, name: str, arrivals: list[Arrival]) -> "Source":
        message = (
            f"{arrivals[0].moment[0].place} gives the numbers of {name} a second time, and the "
            "model reads those too. What is computed from them keeps its value, and is not "
            f"protected. Load the data once, and compute from {name}."
        )
        return cls(arrivals, message)

    @classmethod
    def overwritten(cls, name: str, final: Variable, arrivals: list[Arrival]) -> "Source":
        message = (
            f"{name} is read before it takes its last value, on {final.site.line_name}. What was "
            "computed from an earlier value keeps it, and is not protected."
        )
        return cls(arrivals, message, is_read=final.was_read_earlier)


class Placement:
    """Where to put the values of some entries of plain data. `entries` numbers them, by name.

    Attributes:
        sources: What the entries may have been copied from.

    Raises:
        ModelError: If a number can be read before there is a moment to replace it.
    """

    def __init__(self, origin: Origin, entries: Mapping[str, Mapping[Key, int]]) -> None:
        self.sources: list[Source] = []
        self._origin, self._trace = origin, origin.trace
        self._edits: Edits = defaultdict(dict)  # with the entries' numbers for values
        self._insertions: Edits = defaultdict(dict)
        self._expected: Edits = defaultdict(dict)
        self._own: dict[int, float] = {}
        self._placed: dict[Arrival, int] = {}
        for name, wanted in entries.items():
            self._place(name, wanted)
        for moment, held in self._trace.stores.values():  # a store may put back the old number
            for key, arrival in held.items():
                if arrival.moment != moment and arrival in self._placed:
                    self._edits[moment][key] = self._placed[arrival]
        for name, wanted in entries.items():
            self._find_copies(name, wanted)
            self._find_repeats(name, wanted)
            self._find_earlier_values(name, wanted)

    def substitution(self, values: Mapping[int, Any], components: Replacements) -> Substitution:
        """A watch that gives each entry its new value: a number or a symbol."""
        edits, insertions = _filled(self._edits, values), _filled(self._insertions, values)
        return Substitution(self._trace, components, edits, insertions, self._expected)

    def setting(self, values: Mapping[int, Any], components: Replacements) -> Substitution:
        """As `substitution`, for a run in which another watch may change the entries further.

        After an entry's first arrival, it replaces only the entry's old number.
        """
        only_from = {
            moment: {
                key: own for key, own in held.items() if key not in self._expected.get(moment, {})
            }
            for moment, held in _filled(self._edits, self._own).items()
        }
        edits, insertions = _filled(self._edits, values), _filled(self._insertions, values)
        return Substitution(self._trace, components, edits, insertions, only_from=only_from)

    def moving(self, source: Source, *, whole: bool) -> Iterator[Substitution]:
        """Watches that move a source up and down, and keep the entries at their own values.

        With `whole`, whole numbers stay integers, as `int()` or an array of integers may need.
        """
        own = {at: int(x) if whole and x.is_integer() else x for at, x in self._own.items()}
        shares = np.random.default_rng(0).uniform(0.3, 1.0, len(source.arrivals)) * _MOVE
        for moves in (shares.tolist(), (-shares).tolist()):
            edits = _filled(self._edits, own)
            for arrival, move in zip(source.arrivals, moves, strict=True):
                edits.setdefault(arrival.moment, {})[arrival.key] = _moved_by(arrival, move, whole)
            yield self._watch(edits, _filled(self._insertions, own), _filled(self._edits, own))

    def is_coincidence(self, source: Source, watch: Substitution) -> bool:
        """Whether a run of `moving` showed that no entry comes from the source after all."""
        return source.is_guess and not (watch.surprised or self._insertions)

    def _watch(
        self, edits: Edits, insertions: Edits | None = None, expected: Edits | None = None
    ) -> Substitution:
        components = Replacements(self._trace.labels, {}, symbolic=False)
        return Substitution(self._trace, components, edits, insertions, expected)

    def _place(self, name: str, wanted: Mapping[Key, int]) -> None:
        final = self._trace.final(name)
        moved = self._moved(name, final, wanted)
        for key, number in wanted.items():
            last = moved.get(key) or final.arrivals[key]
            self._own[number] = last.value
            chain = {last} if key in moved else {last, *self._namesakes(name, final, key)}
            first = min(chain, key=lambda arrival: arrival.time)
            for arrival in chain:
                if self._placed.setdefault(arrival, number) != number:
                    if arrival is last:
                        raise ModelError(
                            f"{arrival.moment[0].place}: uncertain lists a number from there "
                            f"twice, as {name} and under another name. List it once."
                        )
                elif arrival in self._trace.unseen:
                    moment, path = self._insertion(name, arrival)
                    self._insertions[moment][path] = number
                else:
                    self._edits[arrival.moment][arrival.key] = number
                    if arrival is first:
                        self._expected[arrival.moment][arrival.key] = arrival.value

    def _insertion(self, name: str, arrival: Arrival) -> tuple[Moment, Key]:
        if found := self._trace.unseen[arrival]:
            return found
        site, visit = arrival.moment
        when = "is changed and read in this one statement" if visit else "changes after this line"
        raise ModelError(
            f"{site.place}: {name} {when}, so its numbers cannot be replaced before they are read. "
            f"Give {name} its numbers in a statement of their own, before anything reads them."
        )

    def _namesakes(self, name: str, final: Variable, key: Key) -> Iterable[Arrival]:
        """The same number under the same name and key, as when it is passed to a function."""
        last = final.arrivals[key]
        for variable in self._trace.variables[name].values():
            for arrival in variable.history.get(key, ()):
                if arrival.value == last.value and arrival.time < last.time:
                    yield arrival

    def _moved(self, name: str, final: Variable, wanted: Mapping[Key, int]) -> dict[Key, Arrival]:
        """The first arrivals of the entries that a step has moved to other cells."""
        if () in wanted:
            return {}
        named = {a for scope in self._trace.variables[name].values() for a in scope.all_held()}
        tabular = any(final.arrivals[key].tabular for key in wanted)
        groups: dict[tuple[Site, Key], list[Arrival]] = defaultdict(list)
        only_namesakes = True
        for arrival in self._earlier(final, map(final.arrivals.__getitem__, wanted)):
            in_table = tabular and arrival.tabular
            if in_table or arrival in named:
                same = final.arrivals.get(arrival.key)
                only_namesakes &= not in_table and same is not None and same.value == arrival.value
                column = arrival.key[-1:] if in_table and len(arrival.key) > 1 else ()
                groups[arrival.moment[0], column].append(arrival)
        if only_namesakes:  # they need no run to be matched
            return {}
        found: dict[Key, Arrival] = {}
        failed: list[list[Arrival]] = []
        trials = 0
        for group in groups.values():
            left = {final.arrivals[key].value for key in wanted if key not in found}
            if not (group := [arrival for arrival in group if arrival.value in left]):
                continue
            trials += 1
            if (
                reached := self._reached(name, final, group) if trials <= _MOST_TRIALS else None
            ) is None:
                failed.append(group)
                continue
            split = []
            for arrival, keys in reached.items():
                if len(keys) > 1:  # a column that was copied to another is still itself
                    keys = [key for key in keys if key[-1:] == arrival.key[-1:]] or keys
                if len(keys) == 1 and keys[0] in wanted:
                    found.setdefault(keys[0], arrival)
                elif any(key in wanted and key not in found for key in keys):
                    split.append(arrival)
            if split:
                self.sources.append(Source.split(name, split))
        left = {final.arrivals[key].value for key in wanted if key not in found}
        for group in failed:
            if left and (trials > _MOST_TRIALS or left <= {arrival.value for arrival in group}):
                raise ModelError(
                    f"{final.site.place}: {name} may have its numbers from "
                    f"{group[0].moment[0].place}, but they cannot be followed from there, because "
                    "the steps between depend on their values. Give the result of those steps a "
                    "new name as a dict, compute everything from it, and list that name."
                )
        return found

    def _earlier(self, final: Variable, later: Iterable[Arrival]) -> list[Arrival]:
        """The other numbers that are equal to one of these, and arrived before it."""
        if len(self._trace.arrivals) == len(final.arrivals) and not self._trace.texts:
            return []
        latest: dict[float, int] = {}
        for arrival in later:
            latest[arrival.value] = max(arrival.time, latest.get(arrival.value, 0))
        own = set(final.arrivals.values())
        return [
            arrival
            for arrival in (*self._trace.arrivals, *self._trace.texts.values())
            if arrival.time < latest.get(arrival.value, 0)
            and arrival not in own
            and arrival not in self._trace.unseen
        ]

    def _reached(
        self, name: str, final: Variable, group: list[Arrival]
    ) -> dict[Arrival, list[Key]] | None:
        """The entries that each of these numbers becomes; None if the run does not show that."""
        marks = _marks(group)
        edits: Edits = defaultdict(dict)
        for mark, arrival in marks.items():
            edits[arrival.moment][arrival.key] = mark
        watch, after = self._watch(dict(edits)), dict[Key, float]()
        watch.at_end = lambda: after.update(Contents(watch.last.get((name, final.scope))).numbers)
        try:
            self._origin.builder.rebuild(watch)
        except BuildFailed:
            return None
        if not after.keys() >= final.held.keys():
            return None
        reached = defaultdict(list)
        for key, last in final.held.items():
            if (marked := marks.get(after[key])) and marked.value == last.value:
                reached[marked].append(key)
        return reached

    def _find_copies(self, name: str, wanted: Mapping[Key, int]) -> None:
        final = self._trace.final(name)
        split = {arrival for source in self.sources for arrival in source.arrivals}
        groups: dict[tuple[Site, Key], list[Arrival]] = defaultdict(list)
        for arrival in self._earlier(final, self._placed_of(wanted)):
            site = arrival.moment[0]
            is_own = site.variable == name and bool(site.scope)
            if arrival not in self._placed and arrival not in split and not is_own:
                groups[site, _column(arrival)].append(arrival)
        self.sources += [Source.copied(name, group) for group in _few(groups.values())]

    def _find_repeats(self, name: str, wanted: Mapping[Key, int]) -> None:
        """Find where a statement that gave the data gives it again, as when it is loaded twice."""
        final = self._trace.final(name)
        if len(self._trace.arrivals) == len(final.arrivals):
            return
        placed = self._placed_of(wanted)
        first: dict[tuple[Site, Key], dict[float, Arrival]] = defaultdict(dict)
        for arrival in (*placed, *self._earlier(final, placed)):
            first[arrival.moment[0], arrival.key].setdefault(arrival.value, arrival)
        repeats, of_other_data = [], set[Moment]()
        for arrival in self._trace.arrivals:
            if given := first.get((arrival.moment[0], arrival.key)):
                if arrival.value not in given:
                    of_other_data.add(arrival.moment)
                elif arrival is not given[arrival.value] and arrival not in self._placed:
                    repeats.append(arrival)
        own = set(final.arrivals.values())
        groups: dict[Site, list[Arrival]] = defaultdict(list)
        for arrival in repeats:
            if arrival.moment not in of_other_data and arrival not in own:
                groups[arrival.moment[0]].append(arrival)
        fixed = filter(self._stays_fixed, _few(groups.values()))
        self.sources += [Source.repeated(name, group) for group in fixed]

    def _stays_fixed(self, group: list[Arrival]) -> bool:
        """Whether these numbers stay as they are when the entries move."""
        marked = {at: value + _MARK * (abs(value) or 1) for at, value in self._own.items()}
        edits = _filled(self._edits, marked)
        expected: Edits = defaultdict(dict)
        for arrival in group:
            edits.setdefault(arrival.moment, {})[arrival.key] = arrival.value
            expected[arrival.moment][arrival.key] = arrival.value
        watch = self._watch(edits, _filled(self._insertions, marked), expected)
        with suppress(BuildFailed):
            self._origin.builder.rebuild(watch)
        return not watch.surprised

    def _find_earlier_values(self, name: str, wanted: Mapping[Key, int]) -> None:
        """Find the numbers that the name stood for before, and what those were copied from."""
        final = self._trace.final(name)
        earlier = [a for a in self._given_up(name, wanted) if a.value and a not in self._placed]
        # The other columns of a table may hold its labels, which cannot be moved.
        columns = {key[-1:] for key in wanted}
        likeliest = [arrival for arrival in earlier if arrival.key[-1:] in columns] or earlier
        if likeliest or final.was_read_earlier:
            self.sources.append(Source.overwritten(name, final, likeliest))
        groups: dict[Key, list[Arrival]] = defaultdict(list)
        for arrival in dict.fromkeys([*self._earlier(final, earlier), *earlier]):
            if arrival not in self._placed:
                groups[_column(arrival)].append(arrival)
        for group in _few(groups.values()):
            if set(group) != set(likeliest):
                self.sources.append(replace(Source.overwritten(name, final, group), is_guess=True))

    def _given_up(self, name: str, wanted: Mapping[Key, int]) -> list[Arrival]:
        """The numbers that the name, or the cells of its entries, held before their last ones."""
        final = self._trace.final(name)
        kept, own = set(final.numbers.values()), {*self._placed, *final.arrivals.values()}
        found = []
        # It may have had the data in another scope first, as in a module that is imported.
        for variable in self._trace.variables[name].values():
            if variable is final or not own.isdisjoint(variable.all_held()):
                held = variable.all_held()
                found += [a for a in held if a.value not in kept and a.time < final.time]
        for last in (*self._placed_of(wanted), *map(final.arrivals.__getitem__, wanted)):
            arrival: Arrival | None = last
            while arrival and (arrival := self._trace.overwritten.get(arrival)):
                found.append(arrival)
        return list(dict.fromkeys(found))

    def _placed_of(self, wanted: Mapping[Key, int]) -> list[Arrival]:
        numbers = set(wanted.values())
        return [arrival for arrival, number in self._placed.items() if number in numbers]


def _filled(edits: Edits, values: Mapping[int, Any]) -> Edits:
    return {
        moment: {key: values[number] for key, number in numbers.items()}
        for moment, numbers in edits.items()
    }


def _column(arrival: Arrival) -> Key:
    """The last part of its key, unless that is its only one."""
    return arrival.key[1:][-1:]


def _few(groups: Iterable[list[Arrival]]) -> list[list[Arrival]]:
    """The largest groups, and all the others as one. Each takes runs of its own."""
    ordered = sorted(groups, key=len, reverse=True)
    others = [arrival for group in ordered[_MOST_COPIES:] for arrival in group]
    return ordered[:_MOST_COPIES] + [others] * bool(others)


def _moved_by(arrival: Arrival, share: float, whole: bool) -> float | str:
    moved = arrival.value * (1 + share)
    if whole and arrival.value.is_integer():
        moved = math.ceil(moved) if moved > arrival.value else math.floor(moved)
    return str(moved) if arrival.is_text else moved


def _marks(arrivals: list[Arrival]) -> dict[float, Arrival]:
    """A distinct number near each one. They keep their order, so that a sort does as it did."""
    values = np.unique([arrival.value for arrival in arrivals])
    gaps = np.diff(values, append=np.inf) / 2
    sizes = np.minimum(gaps, _MARK * np.where(values == 0, 1, abs(values)))
    room = dict(zip(values.tolist(), sizes.tolist(), strict=True))
    return {
        arrival.value + room[arrival.value] * (at + 1) / (len(arrivals) + 1): arrival
        for at, arrival in enumerate(arrivals)
    }

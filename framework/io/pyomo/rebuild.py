"""Building the model again with other data, and comparing its rows with ours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core import ConcreteModel, NonNegativeIntegers, Param
from scipy import sparse

from ...arrays import Floats, Indices, Sparse
from ...errors import ModelError
from .building.builder import CHECKING, BuildFailed, NotReplaced, Origin
from .building.placement import Source
from .building.watch import Substitution
from .expansion.expressions import CONSTANT, NO_PARAMETER, Symbols
from .expansion.linear_form import LinearForm, read_form
from .expansion.terms import Terms
from .names import described, look_up
from .new_data import NewData
from .objectives import StatedObjective
from .pyomo_internals import WatchedEntry
from .selection.entries import DataEntry

ROUND_OFF = 1e-11  # of the size of an entry's terms
SAME_MODEL = 1e-6  # allows for data that was stored in single precision
_NOISE = 16 * np.finfo(float).eps


@dataclass(frozen=True)
class Build:
    """The model at some values of the data.

    Attributes:
        rows: Its rows there; None if it could not be built, or has other rows than the first.
        fault: Why there are none, as a sentence without its full stop.
        error: What was raised, if anything was.
        surprised: Whether the data itself came out differently from the first build's.
        unmoved: A mutable entry or a fixed Var that did not take its new value, if there is one.
    """

    values: Floats
    rows: Terms | None
    fault: str = ""
    error: Exception | None = None
    surprised: bool = False
    unmoved: str = ""

    @cached_property
    def matrix(self) -> Sparse | None:
        return None if self.rows is None else self.rows.at(self.values)


class Rebuilder:
    """Builds and reads the model of `origin`, whose first build was read as `first`."""

    def __init__(
        self,
        origin: Origin,
        entries: Sequence[DataEntry],
        objectives: Sequence[StatedObjective],
        first: LinearForm,
    ) -> None:
        self._origin, self._entries, self._objectives = origin, entries, objectives
        self._first = first
        self._names = [entry.name for entry in entries]
        self._own = np.array([entry.value for entry in entries])
        self._kept_entries = {at: e for at, e in enumerate(entries) if e.symbol is not None}
        self._data = NewData(origin, entries)
        self._placement = self._data.placement

    def doubts(self) -> list[str]:
        """A note on each source of the named data that stays fixed, if the model reads it too.

        Raises:
            ModelError: If it reads a number that has become several entries of the named data.
        """
        read = [each for each in self._placement.sources if each.is_read or self._follows(each)]
        for source in read:
            if source.is_fault:
                raise ModelError(source.message)
        return list(dict.fromkeys(source.message for source in read))

    def _follows(self, source: Source) -> bool:
        """Whether the model changes with a source while the named data does not, or may do so."""
        unreplaced = False
        for whole in (False, True):
            compared = False
            for watch in self._placement.moving(source, whole=whole):
                try:
                    form = self._form(self._origin.builder.rebuild(watch), watch, {})
                except ModelError as error:  # it may be a count or a key, which is only equal
                    unreplaced |= isinstance(error, NotReplaced)
                    continue
                compared = True
                if self._placement.is_coincidence(source, watch) or self._first.difference(form):
                    continue
                build = Build(np.nan_to_num(self._own), form.rows)
                if self.mismatch(self._first.rows, build, SAME_MODEL):
                    return True
            if compared:
                return False
        return unreplaced

    def at(self, values: Floats, activity: str | None = CHECKING) -> Build:
        """Build the model with these values of the data."""
        with PauseGC():  # until the model is dropped, so that one pass of the collector frees it
            return self._at(values, activity)

    def _numbers(self, values: Floats) -> dict[int, Any]:
        new = dict(enumerate(values.tolist()))
        # A whole number that keeps its value stays an integer, since it may be a count.
        for at in np.flatnonzero((values == self._own) & (values == np.rint(values))).tolist():
            new[at] = int(new[at])
        return new

    def _at(self, values: Floats, activity: str | None) -> Build:
        try:
            form, watch = self._read(self._numbers(values), activity)
        except ModelError as error:
            return Build(values, None, getattr(error, "event", str(error).rstrip(".")), error)
        surprised = watch.surprised or watch.components.surprised
        if difference := self._first.difference(form):
            return Build(values, None, difference, surprised=surprised)
        return Build(values, form.rows, surprised=surprised, unmoved=self._unmoved(form, values))

    def _unmoved(self, form: LinearForm, values: Floats) -> str:
        labels = self._origin.trace.labels
        for at, symbol in self._kept(form.model).items():
            entry = self._entries[at]
            if labels.of(entry.component) and symbol(exception=False) not in (None, values[at]):
                return entry.name
        return ""

    def with_symbols(self) -> tuple[Terms | None, bool]:
        """The rows from one build with symbols for numbers; None if the code needs numbers.

        It also says whether each entry reached the rows by nothing but arithmetic on its symbol.

        Raises:
            ModelError: If a row is not affine in the symbols.
        """
        with PauseGC():
            return self._with_symbols()

    def _with_symbols(self) -> tuple[Terms | None, bool]:
        folded = [at for at, entry in enumerate(self._entries) if entry.symbol is None]
        holder = ConcreteModel()  # so that a clone of the user's model does not copy them
        holder.data = Param(NonNegativeIntegers, mutable=True)
        param = holder.data
        symbols = {at: WatchedEntry(param, at, self._entries[at].value) for at in folded}
        try:
            form, watch = self._read(symbols, symbolic=True)
        except BuildFailed:
            return None, False
        only_arithmetic = (
            len(folded) == len(self._entries)
            and np.isin(folded, form.rows.parameters).all()
            and not any(symbol.was_read for symbol in symbols.values())
            and not (watch.surprised or watch.components.surprised)
            and not (watch.tests_types or watch.components.compared)
        )
        return None if self._first.difference(form) else form.rows, bool(only_arithmetic)

    def by_two_builds(self, centre: Build, steps: Floats) -> Terms | None:
        """The affine rows through `centre`, if no number in them depends on several entries.

        One build moves each entry by its step, and one by a share of it that no other entry has.
        The ratio of a number's two changes then tells which entry it follows.
        """
        moved = np.flatnonzero(steps)
        shares = np.linspace(0.25, 0.75, len(moved) + 1)
        partly = centre.values.copy()
        partly[moved] += shares[:-1] * steps[moved]
        far, near = self.at(centre.values + steps).matrix, self.at(partly).matrix
        if far is None or near is None or centre.matrix is None:
            return None
        change, noise, row, column = _changes(far, centre.matrix)
        lesser = (near - centre.matrix)[row, column] if len(row) else change
        at = np.rint((lesser / change - shares[0]) * 2 * len(moved)).astype(int)
        at = np.clip(at, 0, len(moved) - 1)
        if (np.abs(lesser - shares[at] * change) > 100 * noise).any():
            return None
        slopes = _quotients(change, noise, steps[moved[at]])
        return _through(centre, [(slopes, row, column, moved[at])])

    def by_differences(
        self, centre: Build, steps: Floats, report: Callable[[int, int], None]
    ) -> Terms:
        """The affine rows through `centre` and one build for each entry that has a step."""
        moved, terms = np.flatnonzero(steps).tolist(), []
        for done, at in enumerate(moved):
            report(done, len(moved))
            values = centre.values.copy()
            values[at] += steps[at]
            if (rows := self.at(values, activity=None).matrix) is None:
                continue  # the check that follows says why, if this entry varies
            change, noise, row, column = _changes(rows, centre.matrix)
            terms.append((_quotients(change, noise, steps[at]), row, column, np.full(len(row), at)))
        return _through(centre, terms)

    def mismatch(self, rows: Terms, build: Build, tolerance: float = ROUND_OFF) -> str:
        """How a build differs from `rows`, as a sentence without its full stop; or nothing."""
        if build.rows is None:
            return build.fault
        if (place := rows.first_difference(build.rows, build.values, tolerance)) is None:
            return ""
        row, column = place
        what = "constant"
        if column != CONSTANT:
            what = f"coefficient of {self._first.names[column - 1]}"
        return f"{described(self._first.label(row))} has another {what}"

    def _read(
        self, new: dict[int, Any], activity: str | None = CHECKING, *, symbolic: bool = False
    ) -> tuple[LinearForm, Substitution]:
        model, watch = self._data.build(new, activity, symbolic=symbolic)
        return self._form(model, watch, new if symbolic else {}), watch

    def _form(self, model: Any, watch: Substitution, symbols: dict[int, Any]) -> LinearForm:
        parameter = {id(symbol): at for at, symbol in (self._kept(model) | symbols).items()}
        definitions = {key: pair[1] for key, pair in watch.components.definitions.items()}
        objectives = [each.within(model) for each in self._objectives]
        return read_form(model, objectives, Symbols(self._names, parameter, definitions))

    def _kept(self, model: Any) -> dict[int, Any]:
        """The mutable entries and fixed Vars of another build, which are symbols there too."""
        found, owners = {}, dict[int, Any]()
        for at, entry in self._kept_entries.items():
            if id(entry.component) not in owners:
                owners[id(entry.component)] = look_up(model, entry.component.name)
            try:
                found[at] = owners[id(entry.component)][entry.own_index]
            except (KeyError, TypeError):
                raise ModelError(f"{entry.name} goes.") from None
        return found


def _changes(moved: Sparse, centre: Sparse) -> tuple[Floats, Floats, Indices, Indices]:
    """Each change that is more than round-off: its size, that round-off, its row and column."""
    change = sparse.coo_array(moved - centre)
    sizes = (abs(moved) + abs(centre))[change.row, change.col] if change.nnz else change.data
    kept = np.abs(change.data) > _NOISE * sizes
    return change.data[kept], _NOISE * sizes[kept], change.row[kept], change.col[kept]


def _quotients(change: Floats, noise: Floats, step: Any) -> Floats:
    """A slope that is a short decimal but for round-off becomes that decimal."""
    slopes = change / step
    rounded = np.array([float(f"{slope:.9g}") for slope in slopes.tolist()])
    return np.where(np.abs(rounded - slopes) <= noise / np.abs(step), rounded, slopes)


def _through(centre: Build, terms: list[tuple[Floats, Indices, Indices, Indices]]) -> Terms:
    """The rows that pass through a build, given slopes with their rows, columns and parameters."""
    base = sparse.coo_array(centre.matrix)
    parts = [(base.data, base.row, base.col, np.full(base.nnz, NO_PARAMETER)), *terms]
    for slopes, row, column, at in terms:
        parts.append((-centre.values[at] * slopes, row, column, np.full(len(at), NO_PARAMETER)))
    amounts, row, column, parameter = map(np.concatenate, zip(*parts, strict=True))
    return Terms(amounts, row.astype(int), column, parameter, base.shape)

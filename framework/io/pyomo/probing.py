"""Finding the rows that a piece of data reaches, by building the model again."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ...arrays import Floats, Indices
from ...cancellation import checkpoint
from ...errors import ModelError
from .building.builder import Origin
from .expansion.linear_form import LinearForm
from .names import described
from .objectives import StatedObjective
from .rebuild import SAME_MODEL, Rebuilder
from .selection.entries import DataEntry

_SHARE = 0.1  # by how much the data is moved, at most


@dataclass(frozen=True)
class Piece:
    """Some data under one name. `kind` is as in `Reach`."""

    name: str
    kind: str
    entries: list[DataEntry]

    @property
    def is_local(self) -> bool:
        return self.kind.startswith("data in ")


@dataclass(frozen=True)
class Reach:
    """One piece of data, and what changes in the model when all its entries are moved.

    Attributes:
        kind: `Param`, `fixed Var`, `data` at the top level, or `data` of a function.
        rows: How many rows of each constraint or objective change, and of each Var's bounds.
        equalities: The constraints among them that are equalities.
        obstacle: Why it cannot be uncertain as a whole, if there is a reason.
    """

    name: str
    kind: str
    entries: list[str]
    rows: dict[str, int] = field(default_factory=dict)
    equalities: list[str] = field(default_factory=list)
    in_constraints: bool = False
    obstacle: str = ""


class Prober:
    """Tries data on the model of `origin`, which was read as `form`."""

    def __init__(self, origin: Origin, objectives: list[StatedObjective], form: LinearForm) -> None:
        self._origin, self._objectives, self._form = origin, objectives, form
        self._owners: dict[int, str] = {}

    def alone(self, piece: Piece) -> Reach:
        """It takes two builds, with the data moved up and down."""
        if self._is_unstable:
            return self._reach(piece, obstacle="The model is different each time it is built.")
        try:
            rebuilder = self._rebuilder(piece.entries)
        except ModelError as error:
            return self._reach(piece, obstacle=str(error))
        own, steps = _values_and_steps(piece.entries)
        matrices = []
        for values in (own + steps, own - steps):
            if (build := rebuilder.at(values, activity=None)).matrix is None:
                obstacle = f"The model cannot follow other values. {build.fault}."
                return self._reach(piece, obstacle=obstacle)
            matrices.append(build.matrix)
        (above, below), middle = matrices, self._form.rows.at(np.zeros(0))
        noise = 1e-6 * abs(middle)  # data in single precision is copied to double
        change = abs(above - middle) + abs(below - middle)
        bent = sparse.coo_array(abs(above + below - 2 * middle) > noise + 1e-6 * change).row
        reach = self._reach(piece, np.unique(sparse.coo_array(change > noise).row))
        if not len(bent):
            return reach
        crooked = described(self._form.label(int(bent.min())))
        return replace(reach, obstacle=f"{crooked} is not affine in it.")

    def together(self, pieces: Sequence[Piece]) -> dict[str, Reach]:
        """The reach of them all from one build with symbols, or nothing if that does not serve.

        Unless the code only did arithmetic on the symbols, a second build confirms it.
        """
        if len(pieces) < 2:
            return {}
        checkpoint("trying the longest data together")
        entries = [entry for piece in pieces for entry in piece.entries]
        own, steps = _values_and_steps(entries)
        try:
            rebuilder = self._rebuilder(entries)
            rows, is_proven = rebuilder.with_symbols()
        except ModelError:
            return {}
        if rows is None:
            return {}
        if not is_proven and rebuilder.mismatch(rows, rebuilder.at(own + steps, None), SAME_MODEL):
            return {}
        terms = rows.added_up()
        sizes = [len(piece.entries) for piece in pieces]
        owner = np.repeat(np.arange(len(pieces)), sizes)[terms.term_parameter]
        return {
            piece.name: self._reach(piece, np.unique(terms.term_row[owner == at]))
            for at, piece in enumerate(pieces)
        }

    @cached_property
    def _is_unstable(self) -> bool:
        again = self._rebuilder([])
        return bool(again.mismatch(self._form.rows, again.at(np.zeros(0), activity=None)))

    def _rebuilder(self, entries: list[DataEntry]) -> Rebuilder:
        return Rebuilder(self._origin, entries, self._objectives, self._form)

    def _reach(self, piece: Piece, rows: Indices | None = None, obstacle: str = "") -> Reach:
        form, changed = self._form, [] if rows is None else rows.tolist()
        constraints = [row for row in changed if row < len(form.equality)]
        equalities = [row for row in constraints if form.equality[row] and not form.indicators[row]]
        return Reach(
            piece.name,
            piece.kind,
            [entry.name for entry in piece.entries],
            rows=dict(Counter(map(self._owner, changed))),
            equalities=list(dict.fromkeys(map(self._owner, equalities))),
            in_constraints=bool(constraints),
            obstacle=obstacle,
        )

    def _owner(self, row: int) -> str:
        """The name of a row's constraint, without the indices of it and of its blocks."""
        label: Any = self._form.label(row)
        if isinstance(label, str):
            return _without_indices(label)
        component = label.parent_component()
        if id(component) not in self._owners:
            self._owners[id(component)] = _without_indices(component.name)
        return self._owners[id(component)]


def _without_indices(name: str) -> str:
    return re.sub(r"\[[^\]]*\]", "", name)


def _values_and_steps(entries: Sequence[DataEntry]) -> tuple[Floats, Floats]:
    own = np.array([entry.value for entry in entries])
    steps = own * np.random.default_rng(0).uniform(0.3, 1.0, len(own)) * _SHARE
    return own, steps if steps.any() else np.full(len(own), _SHARE)

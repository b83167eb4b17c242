"""Rows as a list of terms that are not yet added up, which is quick to make and to compare."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from operator import itemgetter

import numpy as np

from ....arrays import Floats, Indices, Sparse, matrix
from ....model.rows import AffineRows
from .expressions import Entry


@dataclass(frozen=True)
class Terms:
    """Term k is `values[k] · u[parameters[k]] · [1, x][columns[k]]`, in row `rows[k]`.

    The parameter −1 stands for the number 1.
    """

    values: Floats
    rows: Indices
    columns: Indices
    parameters: Indices
    shape: tuple[int, int]

    @classmethod
    def of(cls, rows: Sequence[list[Entry]], width: int) -> "Terms":
        entries = list(chain.from_iterable(rows))
        values = np.fromiter(map(itemgetter(0), entries), float, len(entries))
        columns = np.fromiter(map(itemgetter(1), entries), int, len(entries))
        parameters = np.fromiter(map(itemgetter(2), entries), int, len(entries))
        owners = np.repeat(np.arange(len(rows)), np.fromiter(map(len, rows), int, len(rows)))
        return cls(values, owners, columns, parameters, (len(rows), width))

    def followed_by(self, other: "Terms") -> "Terms":
        return Terms(
            np.append(self.values, other.values),
            np.append(self.rows, other.rows + self.shape[0]),
            np.append(self.columns, other.columns),
            np.append(self.parameters, other.parameters),
            (self.shape[0] + other.shape[0], self.shape[1]),
        )

    def added_up(self) -> AffineRows:
        return AffineRows.from_entries(
            self.values, self.rows, self.columns, self.parameters, self.shape
        )

    def at(self, parameters: Floats) -> Sparse:
        """The deterministic rows for one value of u."""
        return matrix(self._amounts(parameters), self.rows, self.columns, self.shape)

    def first_difference(
        self, other: "Terms", parameters: Floats, tolerance: float
    ) -> tuple[int, int] | None:
        """The first row and column at which two sums differ by over a share of their terms."""
        amounts = np.append(self._amounts(parameters), -other._amounts(parameters))
        rows = np.append(self.rows, other.rows).astype(np.int64)
        places = rows * self.shape[1] + np.append(self.columns, other.columns)
        order = np.argsort(places, kind="stable")  # the quickest on terms that are mostly in order
        places, amounts = places[order], amounts[order]
        starts = np.flatnonzero(np.diff(places, prepend=-1))
        sums, sizes = np.add.reduceat(amounts, starts), np.add.reduceat(np.abs(amounts), starts)
        if not (wrong := np.flatnonzero(np.abs(sums) > tolerance * sizes)).size:
            return None
        return divmod(int(places[starts[wrong[0]]]), self.shape[1])

    def _amounts(self, parameters: Floats) -> Floats:
        return np.asarray(self.values * np.append(parameters, 1.0)[self.parameters])

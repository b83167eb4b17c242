"""Second-order cones as arrays: how far a solution is outside them, and the cuts that follow.

A cone ‖v‖₂ ≤ t of k entries is split into k parabolas (Vielma, Dunning, Huchette and Lubin 2017):
with wᵢ = √k · vᵢ, it holds where some shares s have wᵢ² ≤ t · sᵢ and Σs ≤ k · t. A tangent
sᵢ ≥ 2γ · wᵢ − γ² · t is valid for every γ, and tangents of different parabolas combine, so a few
for each entry do the work of exponentially many planes in v.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from ..arrays import Floats, Indices, Sparse, matrix

Tangents: TypeAlias = tuple[Indices, Floats]
"""For each tangent, its entry and its γ."""

_ROW_FACTOR = 128.0  # keeps the solver's tolerance on a cut well below that on the cone
_FLAT = 1e-5  # a tangent with a smaller γ says no more than s ≥ 0


class Cones:
    """The cones of a program of `width` columns. Their shares are the columns after those."""

    def __init__(self, cones: Sequence[Indices], width: int) -> None:
        self.heads = np.array([cone[0] for cone in cones])
        self.entries = np.concatenate([cone[1:] for cone in cones])
        self._sizes = np.array([len(cone) - 1 for cone in cones])
        self._owner = np.repeat(np.arange(len(cones)), self._sizes)
        self._stretch = np.sqrt(self._sizes)[self._owner]
        self._shares = width + np.arange(len(self.entries))
        self._width = width + len(self.entries)

    def excess(self, values: Floats, relative: float = 0.0) -> Floats:
        """By how much each ‖v‖₂ passes its t, beyond a `relative` tolerance."""
        return np.asarray((1 - relative) * self._lengths(values) - values[self.heads])

    def limits(self, slack: Floats) -> Floats:
        """The upper bounds of `totals` that let each ‖v‖₂ pass its t by `slack`."""
        return 2 * _ROW_FACTOR * slack

    def totals(self) -> Sparse:
        """The rows Σs / k − t, each at most 0."""
        count = len(self.heads)
        return _ROW_FACTOR * matrix(
            np.append(1 / self._sizes[self._owner], -np.ones(count)),
            np.append(self._owner, np.arange(count)),
            np.append(self._shares, self.heads),
            (count, self._width),
        )

    def rows(self, tangents: Tangents) -> Sparse:
        """The rows 2γ · w − γ² · t − s, each at most 0."""
        at, slopes = tangents
        return _ROW_FACTOR * matrix(
            [2 * slopes * self._stretch[at], -(slopes**2), -np.ones(len(at))],
            np.arange(len(at)),
            [self.entries[at], self.heads[self._owner[at]], self._shares[at]],
            (len(at), self._width),
        )

    def first_tangents(self) -> Tangents:
        """Those that are exact along each axis, and along the diagonals."""
        every, several = np.arange(len(self.entries)), np.flatnonzero(self._stretch > 1)
        at, slopes = np.append(every, several), np.append(self._stretch, np.ones(len(several)))
        return np.tile(at, 2), np.append(slopes, -slopes)

    def tangents_at(self, values: Floats) -> Tangents:
        """Those that touch the cones in the directions of a solution."""
        slopes = self._slopes(values)
        at = np.flatnonzero((np.abs(slopes) > _FLAT) & (self._stretch > 1))
        return at, slopes[at]

    def tangents_against(self, values: Floats, excess: Floats) -> Tangents:
        """Those that cut off a solution, with its shares, from the cones that it exceeds."""
        slopes, heads = self._slopes(values), values[self.heads]
        needed = 2 * slopes * self._stretch * values[self.entries] - slopes**2 * heads[self._owner]
        # The shortfalls of a cone average at least twice its own.
        least = np.where(excess > 0, excess / 2, np.inf)[self._owner]
        at = np.flatnonzero((needed - values[self._shares] > least) & (np.abs(slopes) > _FLAT))
        return at, slopes[at]

    def nearest(self, tangents: Tangents, values: Floats) -> Tangents:
        """For each entry, the two tangents on either side of a solution. Only they can bind."""
        at, slopes = tangents
        apart = slopes - self._slopes(values)[at]
        sides = 2 * at + (apart > 0)
        order = np.lexsort((np.abs(apart), sides))
        ranks = np.arange(len(order)) - np.searchsorted(sides[order], sides[order])
        return at[order[ranks < 2]], slopes[order[ranks < 2]]

    def with_shares(self, values: Floats) -> Floats:
        """A solution within the cones, and shares that meet every tangent."""
        lengths = self._lengths(values)[self._owner]
        return np.append(values, self._slopes(values) ** 2 * lengths)

    def _lengths(self, values: Floats) -> Floats:
        return np.sqrt(np.bincount(self._owner, values[self.entries] ** 2, len(self.heads)))

    def _slopes(self, values: Floats) -> Floats:
        lengths = self._lengths(values)[self._owner]
        directions = values[self.entries] / np.where(lengths > 1e-10, lengths, np.inf)
        return np.asarray(self._stretch * directions)

"""The part of objective space that may still hold a nondominated point."""

import math

import numpy as np

from hedgerow.framework import Floats


class SearchRegion:
    """A union of zones {f < u}, kept as their corners u, the oldest first."""

    def __init__(self, ideal: Floats, steps: Floats) -> None:
        self.zones: Floats = np.full((1, len(ideal)), math.inf)
        self._ideal = ideal
        self._slack = steps / 2  # values on a lattice compare safely at half steps
        self._empty: Floats = np.where(np.eye(len(ideal), dtype=bool), ideal, math.inf)

    def split(self, point: Floats) -> None:
        """Take out what the point weakly dominates: a zone around it becomes one for each axis."""
        around = (point < self.zones - self._slack).all(axis=1)
        axes = np.eye(len(point), dtype=bool)
        pieces = np.where(axes, point, self.zones[around, None, :]).reshape(-1, len(point))
        kept = self.zones[~around]
        for at, piece in enumerate(pieces):
            others = np.vstack([kept, pieces[at + 1 :], self._empty])
            if not (piece <= others + self._slack).all(axis=1).any():
                kept = np.vstack([kept, piece])
        self.zones = kept

    def close(self, corner: Floats) -> None:
        """Record that nothing more is to be found below this corner."""
        self._empty = np.vstack([self._empty, corner])
        self.zones = self.zones[~(self.zones <= corner + self._slack).all(axis=1)]

    def largest(self, count: int) -> list[tuple[Floats, int]]:
        """Zones, each with an axis to minimise along: those with the largest projections."""
        sides = np.log(np.minimum(self.zones - self._ideal, 1e30))
        volumes = sides.sum(axis=1, keepdims=True) - sides  # as logarithms
        volumes[np.isinf(self.zones)] = -math.inf
        # A zone's second axis is used only where there are too few zones.
        volumes[np.arange(volumes.shape[1]) != volumes.argmax(axis=1)[:, None]] -= 1e6
        order = np.argsort(-volumes, axis=None, kind="stable")
        best = order[: min(count, np.isfinite(volumes).sum())]
        zones, axes = np.unravel_index(best, volumes.shape)
        return [(self.zones[zone], int(axis)) for zone, axis in zip(zones, axes, strict=True)]

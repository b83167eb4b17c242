"""A limit on a sum of convex, piecewise-linear functions, each of one direction."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import sparse

from ..arrays import Floats, Sparse, matrix
from ..cancellation import checkpoint
from .ellipsoid import safe_inverse


@dataclass(frozen=True)
class PiecewiseSum:
    """Σⱼ maxₖ (slopes[j, k] · ηⱼ + intercepts[j, k]) ≤ limit, where η = transform · z."""

    transform: Floats
    slopes: Floats
    intercepts: Floats
    limit: float

    @property
    def is_bounded(self) -> bool:
        """True where that is evident: every function rises both ways, and η determines z."""
        rising = (self.slopes.max(axis=1) > 0) & (self.slopes.min(axis=1) < 0)
        if not rising.all():
            return False
        invertible = safe_inverse(self.transform) is not None
        return invertible or bool(np.linalg.matrix_rank(self.transform) == self.transform.shape[1])

    def scaled(self, factor: float) -> "PiecewiseSum":
        return replace(self, intercepts=factor * self.intercepts, limit=factor * self.limit)

    def excess(self, points: Floats) -> Floats:
        """By how much the sum exceeds its limit at each point."""
        rise, level = self._tangents(points @ self.transform.T, np.ones(len(points)))
        return rise + level - self.limit

    def gauge(self, points: Floats) -> Floats:
        """For each point z, the least s ≥ 0 at which z / s meets the limit, as the origin must.

        Along a ray the sum is convex and piecewise linear, so Newton's method, started from the
        outermost piece, reaches the limit exactly in a few steps.
        """
        heights = points @ self.transform.T
        gauges, moving = np.zeros(len(points)), np.arange(len(points))
        while len(moving):
            checkpoint()
            rise, level = self._tangents(heights[moving], gauges[moving])
            with np.errstate(divide="ignore", invalid="ignore"):
                better = np.where(rise > 0, rise / np.maximum(self.limit - level, 0.0), 0.0)
            # On a flat piece, round-off alone would seem to exceed the limit.
            beyond = rise + gauges[moving] * (level - self.limit)
            outside = beyond > 1e-13 * np.abs(heights[moving]).sum(axis=1)
            improved = outside & (better > gauges[moving])
            gauges[moving[improved]] = better[improved]
            moving = moving[improved & np.isfinite(better)]
        return gauges

    def _tangents(self, heights: Floats, gauges: Floats) -> tuple[Floats, Floats]:
        """The sums of slope · η and of the intercepts, over the pieces in force at η / gauge."""
        rise, level = np.zeros((2, len(heights)))
        for height, slopes, intercepts in zip(heights.T, self.slopes, self.intercepts, strict=True):
            piece = (np.column_stack([height, gauges]) @ [slopes, intercepts]).argmax(axis=1)
            rise += slopes[piece] * height
            level += intercepts[piece]
        return rise, level

    def lifted(self) -> tuple[Sparse, Sparse, Floats]:
        """Normals, auxiliary matrix and offsets of the same set, over η and each function's value.

        The transform stands in it only twice, however many pieces there are.
        """
        count, pieces = self.slopes.shape
        owner, rows = np.repeat(np.arange(count), pieces), np.arange(count * pieces)
        same, shape = sparse.eye_array(count), (len(rows), count)
        blocks = [
            [self.transform, -same, None],
            [-self.transform, same, None],
            [None, matrix(-self.slopes.ravel(), rows, owner, shape), matrix(1, rows, owner, shape)],
            [None, None, sparse.csr_array(-np.ones((1, count)))],
        ]
        whole, width = sparse.block_array(blocks, format="csr"), self.transform.shape[1]
        offsets = np.concatenate([np.zeros(2 * count), -self.intercepts.ravel(), [self.limit]])
        return whole[:, :width], whole[:, width:], offsets

    def planes(self) -> tuple[Floats, Floats]:
        """Normals and offsets of the same set, with a plane for every choice of pieces."""
        count, pieces = self.slopes.shape
        choices = np.arange(count), np.array(list(product(range(pieces), repeat=count)))
        return (
            -self.slopes[choices] @ self.transform,
            self.limit - self.intercepts[choices].sum(axis=1),
        )

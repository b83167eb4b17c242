"""An estimate of CVaR, the mean of the worst share of outcomes, in any direction."""

import math
from statistics import NormalDist
from typing import Any

import numpy as np
from scipy import sparse

from hedgerow.framework import Floats

_BATCH = 1_000_000  # entries of a dense array


class Tails:
    """Blends two estimates of the mean of the worst `share` of ξ in a direction y (CVaR).

    The samples' own tail sees skew, but few samples in many dimensions let a plan fit their noise.
    A normal tail with a shrunk covariance is steady, but blind to skew. It gains weight as the
    parameters come to outnumber the samples in the tail.
    """

    def __init__(self, samples: Floats, share: float) -> None:
        # The covariance is common · SᵀS + diag(own), for the samples S. It is too large to form.
        self._common, self._own = _shrunk_covariance(samples)
        self.dimension = samples.shape[1]
        self._columns = np.ascontiguousarray(samples.T)
        self._samples = samples
        self._count = min(max(1, round(share * len(samples))), max(1, len(samples) // 2))
        normal, share = NormalDist(), min(share, 0.5)
        self._depth = normal.pdf(normal.inv_cdf(share)) / share  # in standard deviations
        self._smooth = samples.shape[1] / (samples.shape[1] + self._count / 4)

    def scenarios(self, directions: Floats) -> Floats:
        """The mean ξ of the worst share, for each row of `directions`."""
        outcomes = sparse.csr_array(directions) @ self._columns
        tail = np.argpartition(-outcomes, self._count - 1, axis=1)[:, : self._count]
        depths = self._smooth * self._depth / self.spreads(directions)[:, None]
        weights = depths * self._common * outcomes
        weights[np.arange(len(tail))[:, None], tail] += (1 - self._smooth) / self._count
        return np.asarray(weights @ self._samples + depths * directions * self._own)

    def covariances(self, direction: Floats) -> Floats:
        """The covariance of each parameter with y · ξ."""
        common = self._common * (self._samples @ direction) @ self._samples
        return np.asarray(common + self._own * direction)

    def heights(self, directions: Floats) -> Floats:
        """y · ξ at those scenarios. It is above 0, since the samples' mean is 0."""
        return np.asarray((directions * self.scenarios(directions)).sum(axis=1))

    def normal_heights(self, directions: Floats) -> Floats:
        """The same under the normal tail alone."""
        return self._depth * self.spreads(directions)

    def spreads(self, directions: Any) -> Floats:
        """The standard deviation of y · ξ; a tiny one for y = 0. `directions` may be sparse."""
        rows = sparse.csr_array(directions)
        variances = rows.power(2) @ self._own
        size = max(1, _BATCH // len(self._samples))
        for first in range(0, len(variances), size):
            outcomes = rows[first : first + size] @ self._columns
            variances[first : first + size] += self._common * np.square(outcomes).sum(axis=1)
        return np.asarray(np.sqrt(np.maximum(variances, 1e-300)))

    def of_scores(self, scores: Floats) -> float:
        """The mean of the worst share of one score for each sample."""
        return float(np.sort(scores)[-self._count :].mean())


def _shrunk_covariance(samples: Floats) -> tuple[float, Floats]:
    """Shrink the correlations towards 0 by the rule of Ledoit and Wolf (2004)."""
    count, dimension = samples.shape
    spread = np.where(samples.any(axis=0), samples.std(axis=0), 1 / math.sqrt(count))
    standard = samples / spread
    # Either product has the sum of squares of the correlations, so the smaller one serves.
    product = standard.T @ standard if dimension <= count else standard @ standard.T
    squares, lengths = ((product / count) ** 2).sum(), (standard**2).sum(axis=1)
    noise = ((lengths**2).mean() - squares) / count
    distance = squares - 2 * lengths.mean() + dimension
    shrinkage = float(np.clip(noise / max(distance, 1e-300), 1e-3, 1.0))
    return (1 - shrinkage) / count, shrinkage * spread**2

"""An estimate of CVaR, the mean of the worst share of outcomes, in any direction."""

import math
from statistics import NormalDist

import numpy as np

from hedgerow.framework import Floats


class Tails:
    """Blends two estimates of the mean of the worst `share` of ξ in a direction y (CVaR).

    The samples' own tail sees skew, but few samples in many dimensions let a plan fit their noise.
    A normal tail with a shrunk covariance is steady, but blind to skew. It gains weight as the
    parameters come to outnumber the samples in the tail.
    """

    def __init__(self, samples: Floats, share: float) -> None:
        self.covariance = _shrunk_covariance(samples)
        self._samples = samples
        self._count = min(max(1, round(share * len(samples))), max(1, len(samples) // 2))
        normal, share = NormalDist(), min(share, 0.5)
        self._depth = normal.pdf(normal.inv_cdf(share)) / share  # in standard deviations
        self._smooth = samples.shape[1] / (samples.shape[1] + self._count / 4)

    def scenarios(self, directions: Floats) -> Floats:
        """The mean ξ of the worst share, for each row of `directions`."""
        order = np.argpartition(-directions @ self._samples.T, self._count - 1, axis=1)
        observed = self._samples[order[:, : self._count]].mean(axis=1)
        modelled = self._depth * directions @ self.covariance / self.spreads(directions)[:, None]
        return np.asarray((1 - self._smooth) * observed + self._smooth * modelled)

    def heights(self, directions: Floats) -> Floats:
        """y · ξ at those scenarios. It is above 0, since the samples' mean is 0."""
        return np.asarray((directions * self.scenarios(directions)).sum(axis=1))

    def normal_heights(self, directions: Floats) -> Floats:
        """The same under the normal tail alone."""
        return self._depth * self.spreads(directions)

    def spreads(self, directions: Floats) -> Floats:
        """The standard deviation of y · ξ; a tiny one for y = 0."""
        variances = (directions @ self.covariance * directions).sum(axis=1)
        return np.asarray(np.sqrt(np.maximum(variances, 1e-300)))

    def of_scores(self, scores: Floats) -> float:
        """The mean of the worst share of one score for each sample."""
        return float(np.sort(scores)[-self._count :].mean())


def _shrunk_covariance(samples: Floats) -> Floats:
    """Shrink the correlations towards 0 by the rule of Ledoit and Wolf (2004)."""
    count, dimension = samples.shape
    spread = np.where(samples.any(axis=0), samples.std(axis=0), 1 / math.sqrt(count))
    standard = samples / spread
    correlation = standard.T @ standard / count
    noise = (((standard**2).sum(axis=1) ** 2).mean() - (correlation**2).sum()) / count
    distance = ((correlation - np.eye(dimension)) ** 2).sum()
    shrinkage = float(np.clip(noise / max(distance, 1e-300), 1e-3, 1.0))
    shrunk = (1 - shrinkage) * correlation + shrinkage * np.eye(dimension)
    return np.asarray(shrunk * np.outer(spread, spread))

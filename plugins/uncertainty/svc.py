from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hedgerow.framework import (
    Evidence,
    Floats,
    OptionError,
    Region,
    UncertaintySet,
    check_number,
    option,
)

_LEAST_ROOM = 0.1  # standard deviations: calibration needs the centre strictly inside
_NEGLIGIBLE = 1e-6
_MOST_STEPS = 100_000


@dataclass(kw_only=True)
class Svc(UncertaintySet):
    """A polytope that support vector clustering wraps around the samples.

    U = {ξ : Σᵢ αᵢ‖W(ξ − ξᵢ)‖₁ ≤ θ} (Shang, Huang and You 2017). W = Σ^-½ whitens the samples ξᵢ,
    α solves the clustering, and θ is the sum's value at a support vector on the boundary.
    """

    nu: float = option(0.05, "ν: at most this share of the fitting samples lie outside.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("uncertainty.nu", self.nu, 0, 1, strict=True)

    def region(self, evidence: Evidence) -> Region:
        if not len(evidence.samples):
            raise OptionError(
                "svc learns its shape from samples, and there are none. "
                "Give problem.samples, or choose uncertainty=ellipsoid."
            )
        whitening = evidence.whitening()
        if not evidence.samples.any():
            return Region.ball(1.0, 1, whitening)
        points, most = evidence.samples @ whitening, 1 / (self.nu * len(evidence.samples))
        weights = _cluster(points, most, evidence.checkpoint)
        slopes, intercepts = _pieces(points[weights > 0], weights[weights > 0])
        inside = points[weights < most]  # the farthest of these is on the boundary
        if evidence.risk is not None:
            steps = _LEAST_ROOM * np.eye(evidence.dimension)
            inside = np.vstack([inside, steps, -steps])
        limit = max((point[:, None] * slopes + intercepts).max(axis=1).sum() for point in inside)
        return Region.piecewise(whitening, slopes, intercepts, limit if abs(limit) > 1e-9 else 0.0)


def _cluster(points: Floats, most: float, checkpoint: Callable[[], None] = lambda: None) -> Floats:
    """Maximise Σ αᵢαⱼ‖pᵢ − pⱼ‖₁ over 0 ≤ α ≤ most, Σα = 1; the kernel's constant drops out.

    Each step moves weight between the pair that gains most (Fan, Chen and Lin 2005), so the
    N × N kernel is never formed.
    """

    @lru_cache(maxsize=512)
    def distances(at: int) -> Floats:
        checkpoint()
        return np.asarray(np.abs(points - points[at]).sum(axis=1))

    weights = np.empty(len(points))
    outermost = np.argsort(-np.abs(points).sum(axis=1), kind="stable")
    weights[outermost] = np.clip(1 - most * np.arange(len(points)), 0, most)
    sums = np.zeros(len(points))
    for at in np.flatnonzero(weights).tolist():
        sums += weights[at] * distances(at)
    for _ in range(_MOST_STEPS):
        checkpoint()
        up = int(np.argmax(np.where(weights < most, sums, -np.inf)))
        leads = np.where(weights > 0, sums[up] - sums, 0.0).clip(min=0)
        if leads.max() <= 1e-9 * sums[up]:
            break
        apart = np.maximum(distances(up), 1e-12)
        down = int(np.argmax(leads**2 / apart))
        step = min(leads[down] / (2 * apart[down]), weights[down], most - weights[up])
        weights[up] = most if step == most - weights[up] else weights[up] + step
        weights[down] -= step
        sums += step * (distances(up) - distances(down))
    return np.where(weights > _NEGLIGIBLE * min(most, 1), weights, 0.0)


def _pieces(vectors: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Along each axis, the linear pieces of Σᵢ αᵢ|η − ηᵢ|, less its value at 0."""
    order = np.argsort(vectors.T, axis=1)
    knots, masses = np.take_along_axis(vectors.T, order, axis=1), weights[order]
    passed, moment = (np.pad(x.cumsum(axis=1), ((0, 0), (1, 0))) for x in (masses, masses * knots))
    slopes, intercepts = 2 * passed - passed[:, -1:], -2 * moment
    intercepts -= intercepts.max(axis=1, keepdims=True)
    slopes[np.abs(slopes) <= _NEGLIGIBLE] = 0.0
    return slopes, np.where(intercepts < -1e-9, intercepts, 0.0)

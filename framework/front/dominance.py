"""Dropping repeated and dominated points."""

import numpy as np

from ..arrays import Floats
from .answers import Candidate


def tolerances(points: list[Candidate], steps: Floats) -> Floats:
    """The differences in each objective that are round-off."""
    values = np.array([point.values for point in points])
    round_off = 1e-9 * np.abs(values).max(axis=0) + 1e-7 * np.ptp(values, axis=0)
    return np.where(steps > 0, steps / 2, round_off)


def nondominated(points: list[Candidate], tolerance: Floats) -> list[Candidate]:
    """The points that no other matches or beats, sorted. Of equal ones, the best proven stays."""
    ranked = sorted(points, key=lambda point: (not point.proven, point.gap))
    values = np.array([point.values for point in ranked])
    alive = np.ones(len(ranked), dtype=bool)
    for at in reversed(range(len(ranked))):
        alive[at] = False
        alive[at] = not (values[alive] <= values[at] + tolerance).all(axis=1).any()
    kept = [point for point, stays in zip(ranked, alive, strict=True) if stays]
    return sorted(kept, key=lambda point: point.values.tolist())

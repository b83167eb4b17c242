"""Hypervolume and IGD+ of the fronts of one problem, on a scale that they share."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from .records import JobRecord

HYPERVOLUME, IGD_PLUS = "shared_hypervolume", "igd_plus"
_REFERENCE = 1.1
_MOST_OBJECTIVES_FOR_HYPERVOLUME = 6  # the work grows exponentially beyond
_ROUND_OFF = 1e-9


def front_indicators(records: Sequence[JobRecord]) -> list[dict[str, float]]:
    """For each job, its indicators among the fronts with the same problem and objectives."""
    fronts: dict[object, dict[int, Floats]] = {}
    for at, record in enumerate(records):
        result = record.result
        if result and result.points and len(result.objectives) > 1:
            objectives = sorted(result.objectives, key=lambda objective: objective.name)
            costs = [[o.sign * p.objectives[o.name] for o in objectives] for p in result.points]
            fronts.setdefault((record.problem(), *objectives), {})[at] = np.array(costs)
    found: dict[int, dict[str, float]] = {}
    for rivals in fronts.values():
        if len(rivals) > 1:
            found |= dict(zip(rivals, shared_indicators(list(rivals.values())), strict=True))
    return [found.get(at, {}) for at in range(len(records))]


def shared_indicators(fronts: Sequence[Floats]) -> list[dict[str, float]]:
    """Each front has a row for each point, and is to be minimised.

    Every objective is scaled to [0, 1] over the points of all the fronts. The hypervolume is the
    volume that a front dominates, up to 1.1 in each. IGD+ is the mean, over the nondominated points
    z of all the fronts, of min ‖max(a − z, 0)‖₂ over the front's points a (Ishibuchi and others
    2015). Neither ranks a front above one that dominates it.
    """
    import moocore

    points = np.vstack(fronts)
    best, spread = points.min(axis=0), np.ptp(points, axis=0)
    spread[spread <= _ROUND_OFF * np.abs(points).max(axis=0)] = np.inf
    reference_front = moocore.filter_dominated((points - best) / spread)
    reference_point = np.full(points.shape[1], _REFERENCE)
    found = []
    for front in fronts:
        scaled, indicators = (front - best) / spread, {}
        if points.shape[1] <= _MOST_OBJECTIVES_FOR_HYPERVOLUME:
            indicators[HYPERVOLUME] = float(moocore.hypervolume(scaled, ref=reference_point))
        indicators[IGD_PLUS] = float(moocore.igd_plus(scaled, ref=reference_front))
        found.append(indicators)
    return found

"""Membership of a set, and its gauge: how far the set must grow to hold a point."""

import math

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask
from .canonical import CanonicalSet
from .small_programs import SmallLp

_SLACK = 1e-9


def contains(canonical: CanonicalSet, points: Floats) -> Mask:
    """Which of the points, a row each, lie in the set."""
    if canonical.points is not None:
        from scipy.spatial import KDTree

        nearest = KDTree(canonical.points).query(points, distance_upper_bound=_SLACK, p=math.inf)
        return np.asarray(np.isfinite(nearest[0]))
    inside: Mask = _norm_gauge(canonical, points, _SLACK) <= 1 + _SLACK
    for total in canonical.sums:
        inside[inside] = total.excess(points[inside]) <= _SLACK * (1 + abs(total.limit))
    offsets = canonical.offsets
    violation = _least_step(canonical, points[inside], offsets, np.ones(len(offsets)))
    inside[inside] = violation <= _SLACK
    return inside


def gauge(canonical: CanonicalSet, points: Floats) -> Floats:
    """For each point z, the least s ≥ 0 with z in s times the set, which must hold the origin."""
    planes = _least_step(canonical, points, np.zeros(len(canonical.offsets)), canonical.offsets)
    sums = [total.gauge(points) for total in canonical.sums]
    return np.asarray(np.max([_norm_gauge(canonical, points, 0.0), planes, *sums], axis=0))


def _norm_gauge(canonical: CanonicalSet, points: Floats, slack: float) -> Floats:
    ratios = [
        _ratio(points - slack, canonical.upper).max(axis=1, initial=0.0),
        _ratio(-points - slack, -canonical.lower).max(axis=1, initial=0.0),
        _ratio(np.abs(points).sum(axis=1) - slack, canonical.budget),
    ]
    for ellipsoid in canonical.ellipsoids:
        lengths = np.linalg.norm(points @ ellipsoid.transform.T, axis=1)
        ratios.append(_ratio(lengths - slack, ellipsoid.radius))
    return np.asarray(np.max(ratios, axis=0))


def _ratio(distance: Floats, limit: Floats | float) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(distance > 0, distance / np.abs(limit), 0.0)


def _least_step(canonical: CanonicalSet, points: Floats, offsets: Floats, step: Floats) -> Floats:
    """The least s ≥ 0 with normals · z + auxiliary · w + offsets + s · step ≥ 0, for each z."""
    count = canonical.auxiliary.shape[1]
    if not count:
        normals = canonical.normals
        is_dense = 4 * normals.nnz > math.prod(normals.shape)  # a dense product is far quicker
        shortfall = -((normals.toarray() if is_dense else normals) @ points.T).T - offsets
        return np.asarray(_ratio(shortfall, step).max(axis=1, initial=0.0))
    rows = sparse.hstack([sparse.csr_array(step[:, None]), canonical.auxiliary], format="csr")
    lower = np.append(0.0, np.full(count, -math.inf))
    program = SmallLp(rows, offsets, lower, np.full(count + 1, math.inf))
    least = np.empty(len(points))
    for index, point in enumerate(points):
        program.set_offsets(canonical.normals @ point + offsets)
        least[index] = -program.maximise(np.array([-1.0]))[0]
    return least

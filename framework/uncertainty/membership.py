"""Whether a body holds a point, and how far it must grow to hold it."""

import math

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask
from .body import Body
from .small_lp import SmallLp

_SLACK = 1e-9


def contains(body: Body, points: Floats) -> Mask:
    """Which of the points, a row each, lie in the body."""
    inside: Mask = _norm_scores(body, points, _SLACK) <= 1 + _SLACK
    for total in body.sums:
        inside[inside] = total.excess(points[inside]) <= _SLACK * (1 + abs(total.limit))
    inside[inside] = (
        _least_step(body, points[inside], body.offsets, np.ones(len(body.offsets))) <= _SLACK
    )
    return inside


def scores(body: Body, points: Floats) -> Floats:
    """For each point z, the least s ≥ 0 with z in s · body. The body must hold the origin."""
    planes = _least_step(body, points, np.zeros(len(body.offsets)), body.offsets)
    sums = [total.scores(points) for total in body.sums]
    return np.asarray(np.max([_norm_scores(body, points, 0.0), planes, *sums], axis=0))


def _norm_scores(body: Body, points: Floats, slack: float) -> Floats:
    ratios = [
        _ratio(points - slack, body.upper).max(axis=1, initial=0.0),
        _ratio(-points - slack, -body.lower).max(axis=1, initial=0.0),
        _ratio(np.abs(points).sum(axis=1) - slack, body.budget),
    ]
    for ellipsoid in body.ellipsoids:
        lengths = np.linalg.norm(points @ ellipsoid.transform.T, axis=1)
        ratios.append(_ratio(lengths - slack, ellipsoid.radius))
    return np.asarray(np.max(ratios, axis=0))


def _ratio(reach: Floats, room: Floats | float) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(reach > 0, reach / np.abs(room), 0.0)


def _least_step(body: Body, points: Floats, offsets: Floats, step: Floats) -> Floats:
    """The least s ≥ 0 with normals · z + auxiliary · w + offsets + s · step ≥ 0, for each z."""
    count = body.auxiliary.shape[1]
    if not count:
        shortfall = -(body.normals @ points.T).T - offsets
        return np.asarray(_ratio(shortfall, step).max(axis=1, initial=0.0))
    rows = sparse.hstack([sparse.csr_array(step[:, None]), body.auxiliary], format="csr")
    lower = np.append(0.0, np.full(count, -math.inf))
    program = SmallLp(rows, offsets, lower, np.full(count + 1, math.inf))
    least = np.empty(len(points))
    for index, point in enumerate(points):
        program.move(body.normals @ point + offsets)
        least[index] = -program.maximise(np.array([-1.0]))[0]
    return least

"""The point of a body that lies farthest in a direction, found without any duality."""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Sparse, matrix, row_of_entries
from .body import Body
from .membership import contains
from .small_lp import SmallLp


def farthest(body: Body, directions: Sparse) -> tuple[Floats, Sparse]:
    """For each row y of `directions`: max y·z over the body, and a z that attains it."""
    if body.is_separable:
        return _greedy(body, directions)
    dense = directions.toarray()
    lengths = np.abs(dense).max(axis=1, initial=0.0)
    units = dense / np.where(lengths > 0, lengths, 1.0)[:, None]
    distinct, which = np.unique(units.round(12), axis=0, return_inverse=True)
    points, settled = _on_ellipsoid(body, distinct)
    values = (points * distinct).sum(axis=1)
    if not settled.all():
        maximise = _maximiser(body)
        for at in np.flatnonzero(~settled):
            values[at], points[at] = maximise(distinct[at])
    return values[which] * np.where(lengths > 0, lengths, 1.0), sparse.csr_array(points[which])


def _on_ellipsoid(body: Body, directions: Floats) -> tuple[Floats, Mask]:
    """The farthest points of the body's ellipsoid, and which of them the rest of it allows."""
    if not (body.ellipsoids and body.ellipsoids[0].is_bounded):
        return np.zeros_like(directions), np.zeros(len(directions), dtype=bool)
    root = body.ellipsoids[0].root()
    images = directions @ root.T
    lengths = np.linalg.norm(images, axis=1, keepdims=True)
    points = images / np.where(lengths > 0, lengths, 1.0) @ root
    return points, contains(body, points)


def _maximiser(body: Body) -> Callable[[Floats], tuple[float, Floats]]:
    linear = linear_part(body.lifted())
    if not body.ellipsoids:
        return SmallLp(*linear).maximise
    from .small_socp import SmallSocp

    return SmallSocp(*linear, body.ellipsoids).maximise


def _greedy(body: Body, directions: Sparse) -> tuple[Floats, Sparse]:
    """Spend the budget on the steepest coordinates first, each up to its bound."""
    rows = row_of_entries(directions)
    order = np.lexsort((-np.abs(directions.data), rows))
    slopes, columns = directions.data[order], directions.indices[order]
    steps = np.minimum(np.where(slopes > 0, body.upper[columns], -body.lower[columns]), body.budget)
    if math.isfinite(body.budget):
        before = np.cumsum(steps) - steps
        steps = np.clip(body.budget - (before - before[directions.indptr[rows]]), 0.0, steps)
    values = np.bincount(rows, np.abs(slopes) * steps, minlength=directions.shape[0])
    return values.astype(float), matrix(np.sign(slopes) * steps, rows, columns, directions.shape)


def linear_part(body: Body) -> tuple[Sparse, Floats, Floats, Floats]:
    """All but the ellipsoids, as rows, offsets and bounds over z, w and perhaps |z|."""
    rows = sparse.hstack([body.normals, body.auxiliary], format="csr")
    offsets, count = body.offsets, body.dimension
    if math.isfinite(body.budget):
        picks, sizes = sparse.eye_array(count, rows.shape[1]), sparse.eye_array(count)
        blocks = [[rows, None], [picks, sizes], [-picks, sizes], [None, -np.ones((1, count))]]
        rows = sparse.block_array(blocks, format="csr")
        offsets = np.concatenate([offsets, np.zeros(2 * count), [body.budget]])
    free = np.full(rows.shape[1] - count, math.inf)
    return rows, offsets, np.append(body.lower, -free), np.append(body.upper, free)

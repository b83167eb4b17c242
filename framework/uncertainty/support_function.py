"""A set's support function, computed without duality, and so apart from the counterpart."""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Sparse, matrix, row_of_entries, widen
from .canonical import CanonicalSet
from .gauge import contains
from .small_programs import SmallLp, SmallSocp


def support_function(canonical: CanonicalSet, directions: Sparse) -> tuple[Floats, Sparse]:
    """For each row y of `directions`: max y·z over the set, and a z that attains it."""
    if canonical.is_separable:
        return _greedy(canonical, directions)
    if canonical.points is not None:
        values = directions @ canonical.points.T
        return values.max(axis=1), sparse.csr_array(canonical.points[values.argmax(axis=1)])
    dense = directions.toarray()
    lengths = np.abs(dense).max(axis=1, initial=0.0)
    units = dense / np.where(lengths > 0, lengths, 1.0)[:, None]
    distinct, which = np.unique(units.round(12), axis=0, return_inverse=True)
    points, solved = _on_ellipsoid(canonical, distinct)
    values = (points * distinct).sum(axis=1)
    if not solved.all():
        maximise = _maximiser(canonical)
        for at in np.flatnonzero(~solved):
            values[at], points[at] = maximise(distinct[at])
    return values[which] * np.where(lengths > 0, lengths, 1.0), sparse.csr_array(points[which])


def _on_ellipsoid(canonical: CanonicalSet, directions: Floats) -> tuple[Floats, Mask]:
    """The maximisers over the set's ellipsoid, and which of them lie in the whole set."""
    if not (canonical.ellipsoids and canonical.ellipsoids[0].is_bounded):
        return np.zeros_like(directions), np.zeros(len(directions), dtype=bool)
    # With v = Tz, the maximiser of y·z over ‖v‖₂ ≤ r points along the least v with Tᵀv = y.
    ellipsoid = canonical.ellipsoids[0]
    images = np.linalg.lstsq(ellipsoid.transform.T, directions.T)[0]
    lengths = np.linalg.norm(images, axis=0)
    images *= ellipsoid.radius / np.where(lengths > 0, lengths, 1.0)
    points = np.linalg.lstsq(ellipsoid.transform, images)[0].T
    return points, contains(canonical, points)


def _maximiser(canonical: CanonicalSet) -> Callable[[Floats], tuple[float, Floats]]:
    linear = linear_part(canonical)
    if not canonical.ellipsoids:
        return SmallLp(*linear).maximise
    return SmallSocp(*linear, canonical.ellipsoids).maximise


def _greedy(canonical: CanonicalSet, directions: Sparse) -> tuple[Floats, Sparse]:
    """Spend the budget on the steepest coordinates first, each up to its bound."""
    rows = row_of_entries(directions)
    order = np.lexsort((-np.abs(directions.data), rows))
    slopes, columns = directions.data[order], directions.indices[order]
    bounds = np.where(slopes > 0, canonical.upper[columns], -canonical.lower[columns])
    steps = np.minimum(bounds, canonical.budget)
    if math.isfinite(canonical.budget):
        before = np.cumsum(steps) - steps
        steps = np.clip(canonical.budget - (before - before[directions.indptr[rows]]), 0.0, steps)
    values = np.bincount(rows, np.abs(slopes) * steps, minlength=directions.shape[0])
    return values.astype(float), matrix(np.sign(slopes) * steps, rows, columns, directions.shape)


def linear_part(canonical: CanonicalSet) -> tuple[Sparse, Floats, Floats, Floats]:
    """All but the ellipsoids, as rows, offsets and bounds over z and any further variables."""
    rows = canonical.normals
    if canonical.auxiliary.shape[1]:
        rows = sparse.hstack([rows, canonical.auxiliary], format="csr")
    offsets, count = canonical.offsets, canonical.dimension
    for total in canonical.sums:  # a new variable lies above every piece of each function
        functions, pieces = total.slopes.shape
        lines = total.slopes.reshape(-1, 1) * total.transform.repeat(pieces, axis=0)
        above = sparse.kron(sparse.eye_array(functions), np.ones((pieces, 1)))
        lines = widen(sparse.csr_array(-lines), rows.shape[1])
        blocks = [[rows, None], [lines, above], [None, -np.ones((1, functions))]]
        rows = sparse.block_array(blocks, format="csr")
        offsets = np.concatenate([offsets, -total.intercepts.ravel(), [total.limit]])
    if math.isfinite(canonical.budget):
        picks, sizes = sparse.eye_array(count, rows.shape[1]), sparse.eye_array(count)
        blocks = [[rows, None], [picks, sizes], [-picks, sizes], [None, -np.ones((1, count))]]
        rows = sparse.block_array(blocks, format="csr")
        offsets = np.concatenate([offsets, np.zeros(2 * count), [canonical.budget]])
    free = np.full(rows.shape[1] - count, math.inf)
    return rows, offsets, np.append(canonical.lower, -free), np.append(canonical.upper, free)

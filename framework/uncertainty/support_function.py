"""A set's support function, computed without duality, and so apart from the counterpart."""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Sparse, matrix, row_of_entries, widen
from .canonical import CanonicalSet
from .ellipsoid import Ellipsoid
from .gauge import contains
from .small_programs import SmallLp, SmallSocp


def support_values(canonical: CanonicalSet, directions: Sparse) -> Floats:
    """The values of `support_function`. On a whole ellipsoid they cost far less than its points."""
    if canonical.is_ellipsoid and np.isinf(canonical.cutting_bounds).all():
        (ellipsoid,) = canonical.ellipsoids
        if not ellipsoid.is_aligned:
            images = _images(ellipsoid, directions)
            return np.asarray(ellipsoid.radius * np.sqrt(np.einsum("ij,ij->i", images, images)))
    return support_function(canonical, directions)[0]


def support_function(canonical: CanonicalSet, directions: Sparse) -> tuple[Floats, Sparse]:
    """For each row y of `directions`: max y·z over the set, and a z that attains it."""
    if canonical.is_separable:
        return _greedy(canonical, directions)
    if canonical.points is not None:
        values = directions @ canonical.points.T
        return values.max(axis=1), sparse.csr_array(canonical.points[values.argmax(axis=1)])
    if canonical.is_ellipsoid and canonical.ellipsoids[0].is_aligned:
        return _water_filling(canonical, directions)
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
    # The ellipsoid is {r · Rᵀv : ‖v‖₂ ≤ 1}, and the best v points along Ry.
    ellipsoid = canonical.ellipsoids[0]
    images = _images(ellipsoid, directions)
    lengths = np.linalg.norm(images, axis=1, keepdims=True)
    points = ellipsoid.radius * images / np.where(lengths > 0, lengths, 1.0) @ ellipsoid.root
    return points, contains(canonical, points)


def _images(ellipsoid: Ellipsoid, directions: Sparse | Floats) -> Floats:
    """For each y, the least v with Tᵀv = y.

    That is Ry. But the counterpart uses R too, so the equations are tested, in a random mixture.
    """
    transform, images = ellipsoid.transform, np.asarray(directions @ ellipsoid.root.T)
    mixture = np.random.default_rng(0).standard_normal(transform.shape[1])
    mixed = transform @ mixture
    if (np.abs(images @ mixed - directions @ mixture) <= 1e-10 * abs(images) @ abs(mixed)).all():
        return images
    wanted = sparse.csr_array(directions).toarray()
    return np.asarray(np.linalg.lstsq(transform.T, wanted.T)[0].T)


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


def _water_filling(canonical: CanonicalSet, directions: Sparse) -> tuple[Floats, Sparse]:
    """In a ball within bounds, each coordinate grows by its slope until it meets its bound."""
    rows, columns, count = row_of_entries(directions), directions.indices, directions.shape[0]
    (ellipsoid,) = canonical.ellipsoids
    reach = ellipsoid.radius / np.abs(ellipsoid.transform.diagonal()[columns])
    bounds = np.where(directions.data > 0, canonical.upper[columns], -canonical.lower[columns])
    slopes = np.abs(directions.data) * reach
    caps = np.minimum(bounds, reach) / np.where(reach > 0, reach, 1.0)
    capped = np.zeros(len(slopes), dtype=bool)
    while True:
        left = np.maximum(1.0 - np.bincount(rows, capped * caps**2, count), 0.0)
        free = np.bincount(rows, ~capped * slopes**2, count)
        steps = np.where(capped, caps, slopes * np.sqrt(left / np.where(free > 0, free, 1))[rows])
        if not (steps > caps).any():
            break
        capped |= steps > caps
    values = np.bincount(rows, slopes * steps, count).astype(float)
    return values, matrix(np.sign(directions.data) * steps * reach, rows, columns, directions.shape)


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

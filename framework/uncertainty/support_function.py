"""A set's support function, computed without duality, and so apart from the counterpart."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Sparse, matrix, row_of_entries, stack, widen
from ..cancellation import checkpoint
from .canonical import CanonicalSet
from .ellipsoid import Ellipsoid
from .gauge import contains
from .small_programs import SmallLp, SmallSocp

_Maximiser: TypeAlias = Callable[[Floats], tuple[float, Floats]]

_FEWEST_UNUSED = 100  # coordinates
_BATCH = 1_000_000  # entries of a dense array of directions
_MOST_REPEATED = 100_000  # coefficients
_MOST_FOR_EXACT_REACH = 3_000_000  # programs times their coefficients


def support_values(canonical: CanonicalSet, directions: Sparse) -> Floats:
    """The values of `support_function`, whose points may be dense and so are not kept."""
    if _has_closed_form(canonical):
        return support_function(canonical, directions)[0]
    if canonical.is_ellipsoid and np.isinf(canonical.cutting_bounds).all():
        (ellipsoid,) = canonical.ellipsoids
        images = (_images(ellipsoid, batch) for batch in batches(directions))
        lengths = np.concatenate([np.linalg.norm(each, axis=1) for each in images])
        return np.asarray(ellipsoid.radius * lengths)
    return np.concatenate([values for values, _ in _solved(canonical, directions)])


def support_function(canonical: CanonicalSet, directions: Sparse) -> tuple[Floats, Sparse]:
    """For each row y of `directions`: max y·z over the set, and a z that attains it."""
    if canonical.is_separable:
        return _greedy(canonical, directions)
    if _has_closed_form(canonical):
        return _water_filling(canonical, directions)
    values, points = zip(*_solved(canonical, directions), strict=True)
    return np.concatenate(values), stack(list(points))


def worst_entries(canonical: CanonicalSet, directions: Sparse) -> Sparse:
    """The points of `support_function`, but only where `directions` has an entry."""
    parts = zip(_batches_for(canonical, directions), _solved(canonical, directions), strict=True)
    return stack([points.multiply(batch != 0).tocsr() for batch, (_, points) in parts])


def outer_values(canonical: CanonicalSet, directions: Sparse) -> tuple[Floats, Mask]:
    """Upper bounds on the support function that need no solver, and which of them are exact."""
    parts = (_outer(canonical, batch) for batch in _batches_for(canonical, directions))
    values, exact = zip(*((values, exact) for values, _, exact in parts), strict=True)
    return np.concatenate(values), np.concatenate(exact)


def reach(canonical: CanonicalSet) -> tuple[Floats, Mask]:
    """How far the set goes up each axis and down it, in two rows, and where that is exact.

    Elsewhere it is an upper bound, since a program for each axis of a large set takes too long.
    """
    same = sparse.eye_array(canonical.dimension, format="csr")
    axes, room = stack([same, -same]), np.append(canonical.upper, -canonical.lower)
    if canonical.is_ellipsoid and np.isinf(canonical.cutting_bounds).all():
        return np.tile(canonical.ellipsoids[0].reach, (2, 1)), np.ones((2, same.shape[0]), bool)
    if (points := canonical.points) is not None:
        values = np.append(points.max(axis=0), -points.min(axis=0))
        exact = np.ones(len(room), dtype=bool)
    elif _has_closed_form(canonical):
        values, exact = support_values(canonical, axes), np.ones(len(room), dtype=bool)
    else:
        values, exact = outer_values(canonical, axes)
    values = np.minimum(values, room)
    affordable = (~exact).sum() * program_size(canonical) <= _MOST_FOR_EXACT_REACH
    if len(left := np.flatnonzero(~exact if affordable else np.isinf(values))):
        values[left], exact[left] = support_values(canonical, axes[left]), True
    return values.reshape(2, -1), exact.reshape(2, -1)


def program_size(canonical: CanonicalSet) -> int:
    """About how many coefficients the program has that finds one worst case."""
    size = canonical.dimension + canonical.normals.nnz + canonical.auxiliary.nnz
    size += sum(2 * (each.transform.size + each.slopes.size) for each in canonical.sums)
    return int(size + sum(each.transform.size for each in canonical.ellipsoids))


def _has_closed_form(canonical: CanonicalSet) -> bool:
    """Whether a row's own parameters give its worst case, which is then as sparse as the row."""
    return canonical.is_separable or (canonical.is_ellipsoid and canonical.ellipsoids[0].is_aligned)


def batches(directions: Sparse, width: int = 0) -> Iterator[Sparse]:
    """The rows, so few at a time that they may be made dense. There is always one batch."""
    size = max(1, _BATCH // max(directions.shape[1], width, 1))
    for first in range(0, max(directions.shape[0], 1), size):
        checkpoint()
        yield directions if size >= directions.shape[0] else directions[first : first + size]


def _batches_for(canonical: CanonicalSet, directions: Sparse) -> Iterator[Sparse]:
    listed = canonical.offsets if canonical.points is None else canonical.points
    return batches(directions, len(listed))


def _solved(canonical: CanonicalSet, directions: Sparse) -> Iterator[tuple[Floats, Sparse]]:
    """Values and points, batch by batch. A program is solved only where `_outer` is not exact."""
    whole = None
    for batch in _batches_for(canonical, directions):
        values, points, exact = _outer(canonical, batch)
        if len(left := np.flatnonzero(~exact)):
            if (maximise := _narrow_maximiser(canonical, batch[left])) is None:
                maximise = whole = whole or _maximiser(canonical)
            dense, found = batch[left].toarray(), points.toarray()
            lengths = np.abs(dense).max(axis=1, initial=0.0)
            known: dict[bytes, tuple[float, Floats]] = {}
            for at, direction, length in zip(
                left, dense, np.where(lengths, lengths, 1), strict=True
            ):
                unit = (direction / length).round(12) + 0.0
                if (key := unit.tobytes()) not in known:
                    known[key] = maximise(unit)
                values[at], found[at] = length * known[key][0], known[key][1]
            points = sparse.csr_array(found)
        yield values, points


def _outer(canonical: CanonicalSet, directions: Sparse) -> tuple[Floats, Sparse, Mask]:
    """Maximise over a simpler set that holds this one. It is exact where the point lies in both."""
    count = directions.shape[0]
    if canonical.points is not None:
        values = directions @ canonical.points.T
        points = canonical.points[values.argmax(axis=1)]
        return values.max(axis=1), sparse.csr_array(points), np.ones(count, dtype=bool)
    if canonical.is_ellipsoid and canonical.ellipsoids[0].is_aligned:
        return *_water_filling(canonical, directions), np.ones(count, dtype=bool)
    if canonical.ellipsoids and canonical.ellipsoids[0].is_bounded:
        points = _on_ellipsoid(canonical.ellipsoids[0], directions)
    elif (total := canonical.separable_sum) is not None:
        turned = [total.maximiser(direction) for direction in directions @ total.inverse]
        points = np.reshape(turned, directions.shape) @ total.inverse.T
    elif math.isfinite(canonical.budget) or np.isfinite(canonical.upper - canonical.lower).all():
        values, corners = _greedy(canonical, directions)
        if canonical.sums or canonical.ellipsoids or canonical.auxiliary.shape[1]:
            return values, corners, np.zeros(count, dtype=bool)
        heights = (corners @ canonical.normals.T).toarray() + canonical.offsets
        return values, corners, (heights >= 0).all(axis=1)
    else:
        return np.full(count, math.inf), sparse.csr_array(directions.shape), np.zeros(count, bool)
    values = (points * directions.toarray()).sum(axis=1)
    return values, sparse.csr_array(points), contains(canonical, points)


def _on_ellipsoid(ellipsoid: Ellipsoid, directions: Sparse) -> Floats:
    """The ellipsoid is {r · Rᵀv : ‖v‖₂ ≤ 1}, and the best v points along Ry."""
    images = _images(ellipsoid, directions)
    lengths = np.linalg.norm(images, axis=1, keepdims=True)
    units = images / np.where(lengths > 0, lengths, 1.0)
    return np.asarray(ellipsoid.radius * units @ ellipsoid.root)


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


def _narrow_maximiser(canonical: CanonicalSet, directions: Sparse) -> _Maximiser | None:
    """A program without the coordinates that no half-space or direction uses, if they are many."""
    unused = canonical.beside_planes()[1]
    unused[directions.indices] = False
    if unused.sum() < _FEWEST_UNUSED:
        return None
    used = np.flatnonzero(~unused)
    lower, upper, normals = canonical.lower[used], canonical.upper[used], canonical.normals[:, used]
    narrow = _maximiser(replace(canonical, lower=lower, upper=upper, normals=normals))

    def maximise(direction: Floats) -> tuple[float, Floats]:
        point = np.zeros(canonical.dimension)
        value, point[used] = narrow(direction[used])
        return value, point

    return maximise


def _maximiser(canonical: CanonicalSet) -> _Maximiser:
    # `linear_part` repeats a sum's transform for each piece.
    repeated = sum(each.transform.size * each.slopes.shape[1] for each in canonical.sums)
    linear = linear_part(canonical.lifted() if repeated > _MOST_REPEATED else canonical)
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

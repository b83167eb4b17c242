"""The Cartesian product of sets, as one set in canonical form."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Mask
from .canonical import CanonicalSet
from .ellipsoid import Ellipsoid
from .piecewise import PiecewiseSum


def product_shape(parts: Sequence[tuple[Mask, CanonicalSet]]) -> CanonicalSet:
    """Each part has its own coordinates, and together they have all of them.

    A finite part becomes its convex hull, over which an affine row has the same worst case.
    """
    if len(parts) == 1:
        return parts[0][1]
    dimension = len(parts[0][0])
    lower, upper = np.zeros((2, dimension))
    normals, auxiliary, offsets, ellipsoids, sums = [], [], [], [], []
    for own, given in parts:
        part = CanonicalSet.origin(given.dimension) if given.is_point else given
        part = _without_budget(_convex_hull(part))
        picks = sparse.eye_array(dimension, format="csr")[np.flatnonzero(own)]
        lower[own], upper[own] = part.lower, part.upper
        normals.append(part.normals @ picks)
        auxiliary.append(part.auxiliary)
        offsets.append(part.offsets)
        ellipsoids += [Ellipsoid(each.transform @ picks, each.radius) for each in part.ellipsoids]
        sums += [replace(total, transform=total.transform @ picks) for total in part.sums]
    return CanonicalSet(
        lower,
        upper,
        math.inf,
        sparse.vstack(normals, format="csr"),
        sparse.csr_array(sparse.block_diag(auxiliary)),
        np.concatenate(offsets),
        tuple(ellipsoids),
        tuple(sums),
    )


def _convex_hull(part: CanonicalSet) -> CanonicalSet:
    """z = Σ λₛ · zₛ for some λ ≥ 0 that sums to 1."""
    if part.points is None:
        return part
    if part.dimension == 1:
        ends = part.points.min(axis=0, initial=0.0), part.points.max(axis=0, initial=0.0)
        return replace(part, lower=ends[0], upper=ends[1], points=None)
    points = np.unique(part.points, axis=0)
    count, same = len(points), sparse.eye_array(part.dimension)
    total = np.ones((1, count))
    mixtures = sparse.csr_array(np.vstack([-points.T, points.T, total, -total]))
    return replace(
        part,
        normals=sparse.vstack([same, -same, sparse.csr_array((count + 2, part.dimension))], "csr"),
        auxiliary=sparse.vstack([mixtures, sparse.eye_array(count)], format="csr"),
        offsets=np.concatenate([np.zeros(2 * part.dimension), [-1.0, 1.0], np.zeros(count)]),
        points=None,
    )


def _without_budget(part: CanonicalSet) -> CanonicalSet:
    """The same points, with a limit that can count some coordinates and not others."""
    if math.isinf(part.budget):
        return part
    budget, spends = part.budget, part.spends_budget
    part = replace(part, budget=math.inf)
    if not spends:
        return part.within(np.full(part.dimension, -budget), np.full(part.dimension, budget))
    if ((part.lower == 0) | (part.upper == 0)).all():  # each moves one way, as a failure does
        plane = sparse.csr_array(np.where(part.upper == 0, 1.0, -1.0)[None])
        no_auxiliary = sparse.csr_array((1, part.auxiliary.shape[1]))
        return replace(
            part,
            normals=sparse.vstack([part.normals, plane], format="csr"),
            auxiliary=sparse.vstack([part.auxiliary, no_auxiliary], format="csr"),
            offsets=np.append(part.offsets, budget),
        )
    slopes = np.tile([-1.0, 1.0], (part.dimension, 1))
    total = PiecewiseSum(np.eye(part.dimension), slopes, np.zeros_like(slopes), budget)
    return replace(part, sums=(*part.sums, total))

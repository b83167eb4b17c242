"""A set for parameters of which some have samples, and the others a stated deviation."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Mask
from .canonical import CanonicalSet
from .ellipsoid import Ellipsoid
from .fitted import FittedSet
from .piecewise import PiecewiseSum


def times_box(fitted: FittedSet, stated: Mask, scale: float) -> FittedSet:
    """The product of a set in which the `stated` parameters are fixed, and a box for them.

    The box reaches `scale` times their deviations. So each may be at its worst whatever the
    sampled ones do, and a guarantee for those holds for any values in the box.
    """
    widths = np.where(stated, fitted.parameters.deviation, fitted.widths)
    sampled = ~stated[widths > 0]
    shape, size = fitted.shape, fitted.scale
    if size == 0:
        shape, size = shape.scaled(0.0), 1.0
    picks = sparse.eye_array(len(sampled), format="csr")[np.flatnonzero(sampled)]
    lower, upper = np.full(len(sampled), -scale / size), np.full(len(sampled), scale / size)
    lower[sampled], upper[sampled] = shape.lower, shape.upper
    sums = [replace(total, transform=total.transform @ picks) for total in shape.sums]
    if math.isfinite(shape.budget):  # it counts only the sampled ones
        slopes = np.tile([-1.0, 1.0], (picks.shape[0], 1))
        sums.append(PiecewiseSum(picks.toarray(), slopes, np.zeros_like(slopes), shape.budget))
    product = CanonicalSet(
        lower,
        upper,
        math.inf,
        sparse.csr_array(shape.normals @ picks),
        shape.auxiliary,
        shape.offsets,
        tuple(Ellipsoid(each.transform @ picks, each.radius) for each in shape.ellipsoids),
        tuple(sums),
    )
    return replace(fitted, widths=widths, shape=product, scale=size if scale else 0.0)

"""A set for parameters of which some have samples, and the others a stated deviation."""

from dataclasses import replace

import numpy as np

from ..arrays import Mask
from .canonical import CanonicalSet
from .fitted import FittedSet
from .product_shape import product_shape
from .region import Region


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
    box = CanonicalSet.of(Region.box(scale / size), int(np.count_nonzero(~sampled)))
    product = product_shape([(sampled, shape), (~sampled, box)])
    return replace(fitted, widths=widths, shape=product, scale=size if scale else 0.0)

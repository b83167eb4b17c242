"""A fixed plan's rows, as functions of the parameters alone."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..arrays import Floats, Sparse

TOLERANCE = 1e-6
"""A row is broken where it is off by more than this share of the size of its terms."""


@dataclass(frozen=True)
class Residuals:
    """Row i is off by at_centre[i] + slopes[i] · (u − centre); it holds where that is at most 0.

    An uncertain objective has a row too, which holds where it does no worse than was reported.
    This is all that is needed to judge the plan on new samples.
    """

    names: Sequence[str]
    at_centre: Floats
    slopes: Sparse
    sizes: Floats

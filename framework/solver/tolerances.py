"""The tolerances that decide whether an answer stands, each with its reason.

Those in the user's units are shares of the numbers that they compare, and never of a range or of a
largest coefficient. Those in scaled units describe the solver, and can cost only time.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats

# In the user's units.

FEASIBILITY = 1e-6
"""A row is violated where it is off by more than this share of its terms. Solvers promise that."""

EXACT_VERTEX = 1e-10
"""A vertex is seldom off by more. One that is may owe its value to the solver's tolerance."""

CANCELLATION = 1e-14
"""The share of a big M that floating point may leave behind when the M cancels."""

SAME_VALUE = 1e-7
"""Two values of an objective are equal within this share of their size. A smaller gap is closed."""

ROUND_OFF_IN_TERMS = 1e-9
"""A value whose terms cancel is known only to this share of those terms."""

LOOSE_GAP = 1e-3
"""From this gap on, the user asks for speed: closing the rest can take far longer."""

# In scaled units.

SOLVER = 1e-6
"""What a solver may overlook: in a row, in an integer, and in the objective of a MIP."""

ZERO = 1e-9
"""A value below this is first tried as 0, since it is more likely round-off than meant."""

MARGIN = 1e3
"""A number stands well above a tolerance where it is this many times as large."""

FAR = 1e8
"""From a bound of this size on, round-off in a solver comes near what it may overlook."""

SMALLEST_ENTRY, LARGEST_ENTRY = 2e-9, 1e12
"""Solvers drop or refuse coefficients beyond these."""


def resolution(values: ArrayLike, terms: ArrayLike, conic: bool = False) -> Floats:
    """The differences in objective `values` that mean nothing, given the size of their `terms`.

    A cone is met only approximately, so its terms are known no better than a row's.
    """
    share = FEASIBILITY if conic else ROUND_OFF_IN_TERMS
    return np.asarray(SAME_VALUE * np.abs(values) + share * np.abs(terms))

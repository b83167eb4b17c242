"""A set with its place and size among the user's parameters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Floats, Mask, Sparse
from ..model.uncertain_model import Parameters
from .canonical import CanonicalSet
from .gauge import contains
from .support_function import support_function


@dataclass(frozen=True)
class FittedSet:
    """A fitted uncertainty set: u = centre + scale · deviation ∘ ξ, for ξ in its region.

    It is cut to the support. `names`, `centre`, `deviation`, `scale`, `contains` and
    `worst_case` are public.
    """

    parameters: Parameters
    centre_values: Floats
    widths: Floats
    shape: CanonicalSet  # in ξ, over the parameters that vary
    scale: float

    @property
    def names(self) -> Sequence[str]:
        return self.parameters.names

    @property
    def centre(self) -> pd.Series:
        return pd.Series(self.centre_values, index=list(self.names), name="centre")

    @property
    def deviation(self) -> pd.Series:
        return pd.Series(self.widths, index=list(self.names), name="deviation")

    @property
    def varying(self) -> Mask:
        return self.widths > 0

    @property
    def fixed(self) -> Mask:
        """The parameters that stay at the centre: all of them, where the set is one point."""
        return ~self.varying | self.canonical.is_point

    @cached_property
    def canonical(self) -> CanonicalSet:
        """The set in z = scale · ξ, cut to the support."""
        lower, upper = self.standardised(np.array([self.parameters.lower, self.parameters.upper]))
        return self.shape.scaled(self.scale).within(np.minimum(lower, 0), np.maximum(upper, 0))

    def standardised(self, values: Floats) -> Floats:
        """Rows of u as rows of z."""
        return (values - self.centre_values)[:, self.varying] / self.widths[self.varying]

    def contains(self, values: Floats) -> Mask:
        """Which rows of parameter values lie in the set."""
        at_centre = np.isclose(values, self.centre_values, rtol=1e-12, atol=0)
        inside = contains(self.canonical, self.standardised(values))
        return np.asarray(inside & at_centre[:, ~self.varying].all(axis=1))

    def worst_case(self, slopes: Sparse) -> tuple[Floats, Sparse]:
        """The support function: max y · (u − centre) for each row y, and that u − centre."""
        stretch = sparse.diags_array(self.widths, format="csr")[:, np.flatnonzero(self.varying)]
        values, points = support_function(self.canonical, sparse.csr_array(slopes) @ stretch)
        return values, points @ stretch.T

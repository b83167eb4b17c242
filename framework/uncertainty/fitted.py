"""A set with its place and size among the user's parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import ROUND_OFF, Floats, Mask, Sparse
from ..model.uncertain_model import Parameters
from .canonical import CanonicalSet
from .gauge import contains
from .product_shape import product_shape
from .region import Region
from .support_function import reach, support_function, support_values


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
    lists_samples: bool = False  # whether it is a finite set of the samples, in their order
    parts: tuple["FittedSet", ...] = ()  # of a product. Each varies its own parameters only.

    @classmethod
    def of_nothing(cls) -> "FittedSet":
        """The set of a model in which nothing is uncertain."""
        nothing = np.zeros(0)
        parameters = Parameters([], [], nothing, nothing, nothing, nothing)
        return cls(parameters, nothing, nothing, CanonicalSet.origin(0), 0.0)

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
        if self.parts and self.scale:
            return product_shape(
                [(p.varying[self.varying], p.canonical) for p in self.scaled_parts]
            )
        lower, upper = self.standardised(np.array([self.parameters.lower, self.parameters.upper]))
        cut = self.shape.scaled(self.scale).within(np.minimum(lower, 0), np.maximum(upper, 0))
        return cut.with_whole(self.switches[self.varying])

    @cached_property
    def scaled_parts(self) -> tuple["FittedSet", ...]:
        return tuple(replace(part, scale=part.scale * self.scale) for part in self.parts)

    @property
    def switches(self) -> Mask:
        """The binary parameters that go from one of their values to the other as z moves by 1."""
        is_placed = (self.widths == 1) & np.isin(self.centre_values, (0.0, 1.0))
        return np.asarray(self.parameters.is_binary & is_placed)

    @cached_property
    def members(self) -> Floats | None:
        """Its members, a row of parameter values each, where it is finite."""
        points = self.canonical.points
        if points is None:
            return self.centre_values[None] if self.canonical.is_point else None
        values = np.tile(self.centre_values, (len(points), 1))
        values[:, self.varying] += points * self.widths[self.varying]
        values[np.abs(values) < ROUND_OFF * self.widths] = 0.0
        return np.asarray(np.clip(values, self.parameters.lower, self.parameters.upper))

    def finite(self, scenarios: Floats) -> "FittedSet":
        """The set of just these scenarios, about the same centre."""
        placed = replace(self, widths=np.abs(scenarios - self.centre_values).max(axis=0), scale=1.0)
        region = Region.points(placed.standardised(scenarios))
        shape = CanonicalSet.of(region, int(placed.varying.sum()))
        return replace(placed, shape=shape, lists_samples=False, parts=())

    def only(self, values: Floats) -> "FittedSet":
        """The set of one point, for a solve in which the data is known."""
        return replace(self, centre_values=values, scale=0.0, lists_samples=False, parts=())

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
        stretch = self._stretch()
        values, points = support_function(self.canonical, sparse.csr_array(slopes) @ stretch)
        return values, points @ stretch.T

    def worst_values(self, slopes: Sparse) -> Floats:
        """The values of `worst_case`, without the work of its points."""
        return support_values(self.canonical, sparse.csr_array(slopes) @ self._stretch())

    def bounding_box(self) -> tuple[Floats, Floats]:
        """The least and the greatest value of each parameter, within its support.

        For a large set that needs a program for each axis, the box may be wider than the set.
        """
        up, down = np.zeros((2, len(self.widths)))
        if not self.canonical.is_point:
            up[self.varying], down[self.varying] = self.reach[0] * self.widths[self.varying]
        ends = [self.centre_values - down, self.centre_values + up]
        lower, upper = np.clip(ends, self.parameters.lower, self.parameters.upper)
        return lower, upper

    @cached_property
    def reach(self) -> tuple[Floats, Mask]:
        """How far z goes up each axis and down it, and where that is exact and no mere bound."""
        return reach(self.canonical)

    def _stretch(self) -> Sparse:
        """The matrix that takes z to u − centre."""
        entries = self.widths[self.varying], np.arange(count := self.shape.dimension)
        starts = np.append(0, np.cumsum(self.varying))
        return sparse.csr_array((*entries, starts), (len(self.widths), count))

"""What a set may look at when it chooses its shape."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Sparse
from ..cancellation import checkpoint
from ..errors import OptionError
from .covariance import completed, principal_axes, tidy
from .region import Region

_SAMPLES_PER_PARAMETER = 10
_MOST_FOR_COVARIANCE = 5_000

WorstScenarios: TypeAlias = Callable[[Floats], Floats]
"""Takes directions y, a row each, and gives for each the ξ that is worst for it."""


@dataclass(frozen=True, init=False)
class PilotPlan:
    """The optimum of the LP relaxation for one objective, and its sensitivity to ξ.

    Attributes:
        value: That objective's value, turned to be minimised.
        directions: y(x) for each uncertain row, and for the objective if it is uncertain. A row
            gets worse by y · ξ. For a large model, read `sparse_directions` instead.
        prices: The duals: how much `value` rises for each unit by which that row gets worse. A
            row that does not bind has 0.
    """

    value: float
    directions: Floats
    prices: Floats

    def __init__(self, value: float, directions: Floats | Sparse, prices: Floats) -> None:
        vars(self).update(value=value, prices=prices, _directions=sparse.csr_array(directions))

    @property
    def sparse_directions(self) -> Sparse:
        """`directions` as a `scipy.sparse.csr_array`."""
        return vars(self)["_directions"]

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            """The dense directions take much memory, so they are made only when they are read."""
            if name != "directions":
                raise AttributeError(f"A PilotPlan has no attribute {name!r}.")
            vars(self)[name] = self.sparse_directions.toarray()
            return vars(self)[name]


@dataclass(frozen=True)
class Evidence:
    """The fitting data: the argument of `UncertaintySet.region`.

    Attributes:
        names: The parameters that vary, in the order of ξ.
        samples: The fitting samples in ξ, a row each. Their mean is 0, and they fill the box
            [−1, 1]. There are no rows where the user stated deviations instead.
        risk: The risk that the region will be calibrated for, or None.
        varying: For each parameter that the user listed, whether it is among `names`.
        pilot: Solves the LP relaxation for each objective, protected by a `Region`, by a
            `WorstScenarios` function, or with None not at all. It gives no plans where that is
            infeasible or unbounded.
        forecast: Whether the samples are a forecast plus its past errors.
    """

    names: Sequence[str]
    samples: Floats
    risk: float | None
    varying: Mask
    pilot: Callable[[Region | WorstScenarios | None], list[PilotPlan]]
    forecast: bool = False

    @property
    def dimension(self) -> int:
        return len(self.names)

    def checkpoint(self) -> None:
        """Call this in a long loop, so that Ctrl-C and the time limits can end it."""
        checkpoint()

    def radius(self, norm: float, transform: Floats | None = None) -> float:
        """The least radius of a ball that holds every sample; √dimension if none varies."""
        if not self.samples.any():
            return math.sqrt(self.dimension)
        points = self.samples if transform is None else self.samples @ transform.T
        return float(np.linalg.norm(points, ord=norm, axis=1).max())

    def principal_axes(self) -> tuple[Floats, Floats]:
        """The eigenvectors of the samples' covariance Σ, a row each, and the spread along each.

        A spread is a standard deviation, and is never 0: where columns are collinear it is 0.001
        of the widest. Where the samples are few for their dimension, it is cross-validated.
        Without samples, Σ = I.
        """
        axes, spreads = self._leading_axes()
        return tidy(completed(axes)) if len(axes) else np.eye(self.dimension), spreads

    def whitening(self) -> Floats:
        """Σ^-½, under which the samples are uncorrelated, with the spreads of `principal_axes`."""
        axes, spreads = self._leading_axes()
        # This is exact without the axes that have the last spread.
        mapping = axes.T * (1 / spreads[: len(axes)] - 1 / spreads[-1]) @ axes
        mapping[np.diag_indices(self.dimension)] += 1 / spreads[-1]
        return tidy(mapping)

    def _leading_axes(self) -> tuple[Floats, Floats]:
        """Every spread, and the axes but for some that have the last spread."""
        if self.dimension > _MOST_FOR_COVARIANCE:
            raise OptionError(
                f"This set needs a dense covariance, for at most {_MOST_FOR_COVARIANCE:,} "
                f"parameters, and there are {self.dimension:,}. Choose uncertainty=budget."
            )
        if not self.samples.any():
            return np.zeros((0, self.dimension)), np.ones(self.dimension)
        # Calibration tests the shape on other samples, and so suffers from an overfitted one.
        enough = self.dimension * (1 if self.risk is None else _SAMPLES_PER_PARAMETER)
        return principal_axes(self.samples, cross_validate=len(self.samples) <= enough)

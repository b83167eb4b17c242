import warnings
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from hedgerow.framework import (
    Evidence,
    Floats,
    HedgerowWarning,
    OptionError,
    Region,
    check_choice,
    check_number,
    option,
)

from ..polyhedral import Polyhedral
from .nearest_plane import MOST_EXACT_DIMENSIONS, nearest_normal

_LEAST_OFFSET = 0.1  # standard deviations: calibration needs the centre strictly inside


@dataclass(kw_only=True)
class CuttingPlanes(Polyhedral):
    """A classical set, trimmed by cutting planes that touch the samples.

    U = {ξ in the base set : Qξ + d ≥ 0}, equation 68 of Gilani and Sahebi (2022). Unless planes
    are given, equation 75 fits one for each pattern of signs of the normal.
    """

    base: str = option("polyhedral", "The set to trim: polyhedral, box or budget.")
    planes: Any = option(None, "Planes [[q1, …, qL, d], …] in ξ, instead of fitted ones.")
    margin: float = option(0.0, "The least distance, in ξ, from a fitted plane to any sample.")
    max_planes: int = option(64, "Past this many orthants, fit only those that the rows face.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("uncertainty.base", self.base, ("polyhedral", "box", "budget"))
        check_number("uncertainty.margin", self.margin)
        check_number("uncertainty.max_planes", self.max_planes, 1, whole=True)

    def region(self, evidence: Evidence) -> Region:
        ball = super().region(evidence)
        base = {"polyhedral": ball, "box": Region.box(), "budget": Region.box() & ball}[self.base]
        if self.planes is not None:
            return base & self._given(evidence)
        if not len(evidence.samples):
            _warn(
                f"cutting_planes has neither samples nor planes, so it is just the {self.base} "
                "set. Give problem.samples or uncertainty.planes to trim it."
            )
            return base
        return base & self._fitted(evidence)

    def _given(self, evidence: Evidence) -> Region:
        listed = len(evidence.varying)
        try:
            planes = np.zeros((0, listed + 1))
            if len(self.planes):
                planes = np.array(self.planes, dtype=float, ndmin=2)
        except (ValueError, TypeError):
            planes = np.zeros((0, 0))
        if planes.shape[1:] == (listed + 1,):
            planes = planes[:, np.append(evidence.varying, True)]
        if planes.shape[1:] != (evidence.dimension + 1,) or not np.isfinite(planes).all():
            raise OptionError(
                f"uncertainty.planes is {self.planes}. Give a list of planes, each of "
                f"{evidence.dimension + 1} numbers: one for each of {', '.join(evidence.names[:5])}"
                f"{', …' if evidence.dimension > 5 else ''}, and then the offset d."
            )
        return Region.halfspaces(planes[:, :-1], planes[:, -1])

    def _fitted(self, evidence: Evidence) -> Region:
        samples, dimension = evidence.samples, evidence.dimension
        every_orthant = 2**dimension <= self.max_planes
        if every_orthant:
            guesses = np.array(list(product((1.0, -1.0), repeat=dimension)))
        else:
            guesses = self._faced(evidence)
        exact = every_orthant and dimension <= MOST_EXACT_DIMENSIONS
        if not exact:
            _warn(
                f"cutting_planes fitted {len(guesses)} of the 2^{dimension} orthants"
                f"{'' if every_orthant else ', those that the rows face,'} by a local method. "
                "Raise uncertainty.max_planes for more, or try uncertainty=decision_cuts."
            )
        tried = (nearest_normal(samples, guess, exact, evidence.checkpoint) for guess in guesses)
        found = [normal for normal in tried if normal is not None]
        normals = np.array(found).reshape(-1, dimension)
        if len(normals) < len(guesses):
            _warn(
                f"cutting_planes skipped {len(guesses) - len(normals)} of {len(guesses)} orthants, "
                "where the samples have no spread: their columns are collinear, or they are "
                "too few."
            )
        # Neighbouring orthants often share a plane on their common face.
        normals = normals[np.sort(np.unique(normals.round(9), axis=0, return_index=True)[1])]
        heights = samples @ normals.T
        offsets = self.margin - heights.min(axis=0)
        if evidence.risk is not None:
            offsets = np.maximum(offsets, _LEAST_OFFSET * heights.std(axis=0))
        return Region.halfspaces(normals, offsets)

    def _faced(self, evidence: Evidence) -> Floats:
        """One direction −y(x) in each orthant that a row faces, the largest duals first."""
        faced: dict[bytes, Floats] = {}
        for plan in evidence.pilot(None):
            directions = plan.sparse_directions
            weight = plan.prices * np.sqrt(directions.power(2).sum(axis=1))
            for row in np.argsort(-weight, kind="stable").tolist():
                if len(faced) == self.max_planes:
                    break
                direction = -directions[[row]].toarray()[0]
                if direction.any():
                    faced.setdefault((np.sign(direction) + 0.0).tobytes(), direction)
        return np.array(list(faced.values())).reshape(-1, evidence.dimension)


def _warn(message: str) -> None:
    warnings.warn(message, HedgerowWarning, stacklevel=3)

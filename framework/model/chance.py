"""Constraints that may fail together in a share of the scenarios."""

from dataclasses import dataclass

from ..arrays import Indices

LEVEL_ROUND_OFF = 1e-9
"""Probabilities that add up to a level but for this much do not exceed it."""


@dataclass(frozen=True)
class ChanceConstraint:
    """Some inequalities of a model, which hold in the samples and not over the uncertainty set.

    Attributes:
        name: As metrics and messages give it.
        rows: The inequalities.
        level: The greatest total probability of the samples in which any of them fails.
        is_convex: Whether the stricter CVaR form stands in for it.
    """

    name: str
    rows: Indices
    level: float
    is_convex: bool = False

"""The built-in scalarizers."""

from .epsilon_constraint import EpsilonConstraint
from .weighted_sum import WeightedSum

__all__ = ["EpsilonConstraint", "WeightedSum"]

"""The built-in scalarizers."""

from .epsilon_constraint import EpsilonConstraint
from .exact import Exact
from .weighted_sum import WeightedSum

__all__ = ["EpsilonConstraint", "Exact", "WeightedSum"]

"""The built-in scalarizers."""

from .chebyshev import Chebyshev
from .epsilon_constraint import EpsilonConstraint
from .exact import Exact
from .weighted_sum import WeightedSum

__all__ = ["Chebyshev", "EpsilonConstraint", "Exact", "WeightedSum"]

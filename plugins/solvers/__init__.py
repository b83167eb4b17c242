"""The built-in solvers."""

from .gurobi import Gurobi
from .highs import Highs

__all__ = ["Gurobi", "Highs"]

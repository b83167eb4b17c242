"""The built-in uncertainty sets."""

from .box import Box
from .budget import Budget
from .cutting_planes import CuttingPlanes
from .decision_cuts import DecisionCuts
from .nominal import Nominal
from .polyhedral import Polyhedral

__all__ = ["Box", "Budget", "CuttingPlanes", "DecisionCuts", "Nominal", "Polyhedral"]

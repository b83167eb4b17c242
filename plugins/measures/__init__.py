"""The built-in risk measures."""

from .cvar import Cvar
from .mean import Mean
from .worst_case import WorstCase

__all__ = ["Cvar", "Mean", "WorstCase"]

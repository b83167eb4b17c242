"""The built-in risk measures."""

from hedgerow.framework.uncertainty.risk_measure import Regret

from .cvar import Cvar
from .kl import Kl
from .mean import Mean
from .semideviation import Semideviation
from .worst_case import WorstCase

__all__ = ["Cvar", "Kl", "Mean", "Regret", "Semideviation", "WorstCase"]

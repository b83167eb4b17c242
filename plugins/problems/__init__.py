"""Problem sources: each builds a `Problem` from its options."""

from .mpisppy import Mpisppy
from .pyomo_model import PyomoModel
from .smps import Smps
from .vaccine import Vaccine

__all__ = ["Mpisppy", "PyomoModel", "Smps", "Vaccine"]

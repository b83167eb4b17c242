"""Problem sources: each builds a `Problem` from its options."""

from .pyomo_model import PyomoModel
from .smps import Smps
from .vaccine import Vaccine

__all__ = ["PyomoModel", "Smps", "Vaccine"]

"""Problem sources: each builds a `Problem` from its options."""

from .pyomo_model import PyomoModel
from .vaccine import Vaccine

__all__ = ["PyomoModel", "Vaccine"]

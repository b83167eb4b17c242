"""Problem sources: each builds a `Problem` from its options."""

from .vaccine import Vaccine

__all__ = ["Vaccine"]

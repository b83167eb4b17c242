"""`problem=pyomo`: the user's own model, from a Python file."""

from .source import PyomoModel

__all__ = ["PyomoModel"]

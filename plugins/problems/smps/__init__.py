"""`problem=smps`: a stochastic program from its core, time and stoch files."""

from .smps_source import Smps

__all__ = ["Smps"]

"""`problem=mpisppy`: a stochastic program from a file that was written for mpi-sppy."""

from .mpisppy_source import Mpisppy

__all__ = ["Mpisppy"]

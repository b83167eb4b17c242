"""The reader of stochastic programs in the SMPS format: a core, a time and a stoch file."""

from .stochastic_program import StochasticProgram, read_smps

__all__ = ["StochasticProgram", "read_smps"]

"""The set of Gilani and Sahebi (2022), and the fitting of its planes."""

from .trimmed_set import CuttingPlanes

__all__ = ["CuttingPlanes"]

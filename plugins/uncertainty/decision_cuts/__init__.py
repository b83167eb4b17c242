"""A set whose planes face the plan: its pilot, and its choice of planes."""

from .facing_set import DecisionCuts

__all__ = ["DecisionCuts"]

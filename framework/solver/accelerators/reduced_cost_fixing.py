"""Reduced-cost fixing, which leaves the MIP solver only the integers that may still matter.

For any multipliers y of the rows, and r = c − yᵀA, every plan costs at least

    L + Σ |rⱼ| · (the distance of xⱼ from the bound that rⱼ favours),

where L is the least of the Lagrangian over the variables' bounds. So a plan that moves an integer
from that bound costs at least L + |rⱼ| (Crowder, Johnson and Padberg 1983). With the LP's duals for
y, the integers of small |rⱼ| form a core, which nearly always holds the optimum (Balas and Zemel
1980). The bound holds for any y, and so owes nothing to the solver's accuracy.
"""

import math
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ..interface import Program
from ..search import Search
from ..tolerances import ROUND_OFF_IN_TERMS, SOLVER

_CORE = 3  # integers in the core, for each that the LP uses
_LEAST_CORE = 20


class ReducedCostFixing:
    def __init__(self, search: Search, values: Floats, duals: Floats) -> None:
        self._search, program = search, search.program
        sides = np.where(duals > 0, program.row_lower, program.row_upper)
        duals, sides = np.where(np.isfinite(sides), [duals, sides], 0.0)
        reduced = search.costs - duals @ program.matrix
        terms = np.abs(search.costs) + np.abs(duals) @ abs(program.matrix)
        used = np.abs(reduced) > ROUND_OFF_IN_TERMS * terms
        self._ends = np.where(reduced > 0, program.lower, program.upper)
        parts = np.append(duals * sides, reduced[used] * self._ends[used])
        self._floor = float(parts.sum() - ROUND_OFF_IN_TERMS * np.abs(parts).sum())
        free = program.integer & (program.lower < program.upper)
        self._penalties = np.abs(reduced) * (free & used & (self._ends == np.round(self._ends)))
        self._ranked = np.sort(self._penalties[free])
        self._in_use = int((free & (np.abs(values) > SOLVER)).sum())

    def core(self) -> tuple[Program, float] | None:
        """As `remainder`, for the core. None unless that is less than half of the remainder."""
        size = max(_CORE * self._in_use, _LEAST_CORE)
        if 2 * size >= len(self._ranked) or not math.isfinite(self._floor):
            return None
        if self._floor + self._ranked[2 * size] >= self._search.value:
            return None
        return self._within(self._ranked[size])

    def remainder(self) -> tuple[Program, float]:
        """The program of all plans as good as the incumbent, and a bound on those left out."""
        return self._within(self._search.value - self._floor)

    def _within(self, penalty: float) -> tuple[Program, float]:
        program, incumbent = self._search.program, self._search.incumbent
        fixed = self._penalties > max(penalty, 0.0)
        if incumbent is not None:
            fixed &= incumbent == self._ends
        if not fixed.any():
            return program, math.inf
        lower, upper = np.where(fixed, self._ends, [program.lower, program.upper])
        bound = self._floor + self._penalties[fixed].min()
        return replace(program, lower=lower, upper=upper), float(bound)

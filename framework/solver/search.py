"""The state of one subproblem: its best plan, its proven bound, and the time it has left."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from .base import Program, Request

_CLOSED = 1e-9  # a gap this small is round-off


def relative_gap(value: float, bound: float, size: float) -> float:
    """(value − bound) as a share of the value, or of `size` where that is larger."""
    if bound >= value:
        return 0.0
    scale = max(abs(value), size)
    gap = (value - bound) / scale if math.isfinite(value) and scale > 0 else math.inf
    return gap if gap > _CLOSED else 0.0


@dataclass
class Search:
    """Minimise costs · x + offset over `program`, to within `terms.gap`."""

    program: Program
    costs: Floats
    offset: float
    size: float
    terms: Request
    deadline: float
    bound: float = -math.inf
    best: Floats | None = None
    value: float = math.inf

    @property
    def closed(self) -> bool:
        return self.best is not None and self.settles(self.bound)

    def settles(self, bound: float) -> bool:
        """Whether nothing with this bound can beat the best plan by more than the gap."""
        return relative_gap(self.value, bound, self.size) <= self.terms.gap

    def request(self) -> Request:
        return replace(self.terms, time_limit=max(0.0, self.deadline - time.monotonic()))

    def offer(self, solution: Floats | None) -> bool:
        """Round a solution's integers, and keep it if it is the best. Say if it is feasible."""
        if solution is None:
            return False
        program = self.program
        rounded = np.where(program.integer, np.round(solution), solution)
        rounded = np.clip(rounded, program.lower, program.upper)
        activity = program.matrix @ rounded
        excess = np.maximum(activity - program.row_upper, program.row_lower - activity)
        if len(over := np.flatnonzero(~(excess <= 2e-6))):
            round_off = 1e-11 * (abs(program.matrix[over]) @ np.abs(rounded))
            if not (excess[over] <= round_off).all():
                return False
        if (value := float(self.costs @ rounded) + self.offset) < self.value:
            self.best, self.value = rounded, value
        return True

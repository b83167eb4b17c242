"""The state of one subproblem: its best plan, its proven bound, and the time it has left."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Mask
from .base import Program, Request
from .cones import Cones

_NEARLY_ONE = 0.9
_CLOSED = 1e-9  # a gap this small is round-off


@dataclass(frozen=True)
class Yardstick:
    """What a gap is a share of: the value's size, or `floor` where that is larger.

    Where the value is the level of several objectives, `zeros` holds the level at which each of
    them is 0. The distance to the nearest is then the size of the smallest. Where it is
    `whole`, a bound less than 1 below it proves it.
    """

    floor: float = 0.0
    zeros: tuple[float, ...] = ()
    whole: bool = False

    def size(self, value: float) -> float:
        nearest = min((abs(value - zero) for zero in self.zeros), default=0.0)
        return max(abs(value), self.floor, nearest)

    def gap(self, value: float, bound: float) -> float:
        if bound >= value - _NEARLY_ONE * self.whole:
            return 0.0
        size = self.size(value)
        gap = (value - bound) / size if math.isfinite(value) and size > 0 else math.inf
        return gap if gap > _CLOSED or self.whole else 0.0

    def times(self, factor: float, least_floor: float) -> "Yardstick":
        return Yardstick(
            max(factor * self.floor, least_floor),
            tuple(factor * zero for zero in self.zeros),
            self.whole,
        )


@dataclass(frozen=True)
class SearchRequest(Request):
    """A request, and what the search behind it knows: its integers, and its best plan."""

    integer: Mask | None = None
    best: Floats | None = None


def known_plan(request: Request, lower: Floats, upper: Floats) -> Floats | None:
    """The best plan of the search behind a request, if it lies within these bounds."""
    best = request.best if isinstance(request, SearchRequest) else None
    return best if best is not None and ((lower <= best) & (best <= upper)).all() else None


def within_cones(program: Program, solution: Floats, tolerance: float = 3e-7) -> bool:
    if not program.cones:
        return True
    return bool(
        (Cones(program.cones, len(solution)).excess(solution, tolerance) <= tolerance).all()
    )


@dataclass
class Search:
    """Minimise costs · x + offset over `program`, to within `terms.gap`."""

    program: Program
    costs: Floats
    offset: float
    yardstick: Yardstick
    terms: Request
    deadline: float
    bound: float = -math.inf
    target: float | None = None  # it is enough to learn on which side of this the optimum lies
    best: Floats | None = None
    value: float = math.inf
    duals: Floats | None = None  # of the LP that gave `best`

    @property
    def closed(self) -> bool:
        return (self.best is not None and self.settles(self.bound)) or self.misses(self.bound)

    def misses(self, bound: float) -> bool:
        """Whether nothing with this bound can reach the target."""
        return self.target is not None and bound >= self.target

    @property
    def cutoff(self) -> float:
        """A bound from which on `settles` holds."""
        beyond = math.inf if self.target is None else self.target
        if self.best is None:
            return beyond
        return min(beyond, self.value - 0.999 * self._allowance(self.yardstick.size(self.value)))

    def settles(self, bound: float) -> bool:
        """Whether nothing with this bound can beat the best plan by more than the gap."""
        if self.target is not None and (self.value < self.target or self.misses(bound)):
            return True
        return self.yardstick.gap(self.value, bound) <= self.terms.gap

    def request(self) -> Request:
        size = self.yardstick.floor
        if self.best is not None and math.isfinite(self.bound):  # the least size that can follow
            size = max(size, self.yardstick.size(self.value) - (self.value - self.bound))
        seconds = max(0.0, self.deadline - time.monotonic())
        terms = replace(self.terms, time_limit=seconds, absolute_gap=0.999 * self._allowance(size))
        return SearchRequest(**vars(terms), integer=self.program.integer, best=self.best)

    def _allowance(self, size: float) -> float:
        return max(self.terms.gap * size, _NEARLY_ONE * self.yardstick.whole)

    def offer(self, solution: Floats | None, duals: Floats | None = None) -> bool:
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
        if not within_cones(program, rounded):
            return False
        value = float(self.costs @ rounded) + self.offset
        if value < self.value or (duals is not None and self.yardstick.gap(value, self.value) == 0):
            self.best, self.value, self.duals = rounded, value, duals
        return True

    def idle_columns(self) -> Mask | None:
        """The continuous variables that stay at their lower bound in every equally good plan."""
        if self.duals is None:
            return None
        program = self.program
        reduced = self.costs - self.duals @ program.matrix[: len(self.duals)]
        for cone in program.cones:  # the duals say nothing of the cones' own prices
            reduced[cone] = 0.0
        return np.asarray((reduced > 1e-6) & (self.best == program.lower) & ~program.integer)

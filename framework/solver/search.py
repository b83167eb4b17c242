"""The state of one single-objective solve: its incumbent, its bound, and the time it has left."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Mask
from .cones import Cones
from .interface import Program, Request
from .tolerances import SOLVER

_NEARLY_ONE = 0.9
_CLOSED = 1e-9  # a gap this small is round-off
_INSIDE = 0.999  # of the gap is used, so that round-off leaves the answer within it


@dataclass(frozen=True)
class GapDenominator:
    """What a gap is a share of: the distance from the value to the nearest of `zeros`, or `floor`.

    The zeros are the values at which an objective is 0, with its constant and without. Where the
    value is `whole`, a bound less than 1 below it proves it.
    """

    floor: float = 0.0
    zeros: tuple[float, ...] = (0.0,)
    whole: bool = False

    def size(self, value: float) -> float:
        return max(self.floor, min(abs(value - zero) for zero in self.zeros))

    def gap(self, value: float, bound: float) -> float:
        if bound >= value - _NEARLY_ONE * self.whole:
            return 0.0
        size = self.size(value)
        gap = (value - bound) / size if math.isfinite(value) and size > 0 else math.inf
        return gap if gap > _CLOSED or self.whole else 0.0

    def times(self, factor: float) -> "GapDenominator":
        """The same for a scaled objective, with a floor so that a search can end at 0."""
        zeros = tuple(factor * zero for zero in self.zeros)
        return GapDenominator(max(factor * self.floor, SOLVER), zeros, self.whole)


@dataclass(frozen=True)
class SearchRequest(Request):
    """A request, and what the search behind it knows: its integers, and its incumbent."""

    integer: Mask | None = None
    incumbent: Floats | None = None


def known_plan(request: Request, lower: Floats, upper: Floats) -> Floats | None:
    """The incumbent of the search behind a request, if it lies within these bounds."""
    plan = request.incumbent if isinstance(request, SearchRequest) else None
    return plan if plan is not None and ((lower <= plan) & (plan <= upper)).all() else None


def within_cones(program: Program, solution: Floats, tolerance: float = 3e-7) -> bool:
    if not program.cones:
        return True
    excess = Cones(program.cones, len(solution)).excess(solution, tolerance)
    return bool((excess <= tolerance).all())


@dataclass
class Search:
    """Minimise costs · x over `program`, to within `terms.gap`."""

    program: Program
    costs: Floats
    terms: Request
    denominator: GapDenominator = GapDenominator(SOLVER)
    deadline: float = math.inf
    bound: float = -math.inf
    target: float = math.nan  # it is enough to learn on which side of this the optimum lies
    polish: bool = False  # whether a plan within the gap is worth a second dive
    incumbent: Floats | None = None
    value: float = math.inf
    duals: Floats | None = None  # of the LP that gave the incumbent
    unrounded: Floats | None = None  # the solver's own last answer, which may leak

    @property
    def closed(self) -> bool:
        return (self.incumbent is not None and self.prunes(self.bound)) or self.bound >= self.target

    @property
    def cutoff(self) -> float:
        """A bound from which on `prunes` holds."""
        cutoff = math.inf
        if self.incumbent is not None:
            cutoff = self.value - self._allowance(self.denominator.size(self.value))
        return float(np.fmin(cutoff, self.target))

    def prunes(self, bound: float) -> bool:
        """Whether nothing with this bound can beat the incumbent by more than the gap."""
        if self.value < self.target or bound >= self.target:
            return True
        return self.denominator.gap(self.value, bound) <= math.sqrt(_INSIDE) * self.terms.gap

    def request(self) -> Request:
        gap, size = _INSIDE * self.terms.gap, self.denominator.floor
        if self.incumbent is not None:
            present = self.denominator.size(self.value)
            size = max(size, present - (self.value - self.bound))  # the least that can follow
            gap *= present / max(present, abs(self.value))  # a solver's is a share of the value
        seconds = max(0.0, self.deadline - time.monotonic())
        terms = replace(self.terms, gap=gap, time_limit=seconds, absolute_gap=self._allowance(size))
        return SearchRequest(**vars(terms), integer=self.program.integer, incumbent=self.incumbent)

    def _allowance(self, size: float) -> float:
        """The gap as an amount, less the tolerance that the audit takes off every bound."""
        return _INSIDE * max(self.terms.gap * size - SOLVER, _NEARLY_ONE * self.denominator.whole)

    def update_incumbent(self, solution: Floats | None, duals: Floats | None = None) -> bool:
        """Round a solution's integers, and keep it if it is the best. Say if it is feasible."""
        if solution is None:
            return False
        program = self.program
        rounded = np.where(program.integer, np.round(solution), solution)
        rounded = np.clip(rounded, program.lower, program.upper)
        activity = program.matrix @ rounded
        excess = np.maximum(activity - program.row_upper, program.row_lower - activity)
        if len(over := np.flatnonzero(~(excess <= 2 * SOLVER))):
            round_off = 1e-11 * (abs(program.matrix[over]) @ np.abs(rounded))
            if not (excess[over] <= round_off).all():
                return False
        if not within_cones(program, rounded):
            return False
        value = float(self.costs @ rounded)
        as_good = self.denominator.gap(value, self.value) == 0
        if value < self.value or (duals is not None and as_good):
            self.incumbent, self.value, self.duals = rounded, value, duals
        return True

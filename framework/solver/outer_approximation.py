"""Cones for a solver that has none: an outer approximation, refined until no cone is broken.

Every cut is valid for its cone, so each bound, cut-off and proof of infeasibility that the solver
gives holds for the cones too. A cut stands for a worst-case scenario of the row behind its cone.
"""

import math
import time
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Indices, Sparse, stack, widen
from .cones import Cones, Tangents
from .interface import Program, Request, Solution, Solver, SolverSession, Status
from .search import SearchRequest, known_plan

_TIGHT, _ABSOLUTE = 1e-8, 3e-9  # how far outside a cone a solution may lie
_MOST_ROUNDS = 1000
_BOXES = (1e3, 1e6, 1e9)
_CUTS_PER_ENTRY, _FEW_CUTS = 7, 300  # past their total, a fresh start with fewer pays


class OuterSession(SolverSession):
    """Adds cuts until a solution lies in the cones.

    It keeps the LP loaded, and beside it the MIP where there are integers.
    """

    def __init__(self, solver: Solver, program: Program) -> None:
        self._solver, self._width = solver, len(program.lower)
        self._cones = Cones(program.cones, self._width)
        self._integer = np.flatnonzero(program.integer)
        self._program = replace(
            program,
            row_lower=program.row_lower.copy(),
            row_upper=program.row_upper.copy(),
            lower=program.lower.copy(),
            upper=program.upper.copy(),
        )
        self._costs: Floats = np.zeros(self._width)
        self._offset = 0.0
        self._slack: Floats = np.zeros(len(self._cones.heads))
        self._no_shares = np.zeros(len(self._cones.entries))
        self._most_cuts = _CUTS_PER_ENTRY * len(self._no_shares) + _FEW_CUTS
        self._last: Floats | None = None  # the LP's latest solution
        self._load()

    def _load(self) -> None:
        program, cones, zeros = self._program, self._cones, self._no_shares
        self._rows: Indices = np.arange(len(program.row_upper))  # where its own rows stand
        self._totals = len(self._rows) + np.arange(len(cones.heads))
        self._tangents: Tangents = np.zeros(0, dtype=int), np.zeros(0)
        rows = stack([program.matrix, cones.totals(), cones.rows(cones.first_tangents())])
        self._height = rows.shape[0]
        limits = np.zeros(self._height - len(self._rows))
        limits[: len(self._slack)] = cones.limits(self._slack)
        linear = Program(
            rows,
            np.append(program.row_lower, limits - math.inf),
            np.append(program.row_upper, limits),
            np.append(program.lower, zeros),
            np.append(program.upper, zeros + math.inf),
            np.append(program.integer, zeros > 0),
        )
        self._lp = self._solver.load(replace(linear, integer=np.zeros_like(linear.integer)))
        self._sessions = [self._lp, self._solver.load(linear)] if len(self._integer) else [self._lp]

    def set_costs(self, costs: Floats, offset: float) -> None:
        self._costs, self._offset = costs, offset
        for session in self._sessions:
            session.set_costs(np.append(costs, self._no_shares), offset)

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._program.lower[columns], self._program.upper[columns] = lower, upper
        for session in self._sessions:
            session.set_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        self._program.row_lower[rows], self._program.row_upper[rows] = lower, upper
        for session in self._sessions:
            session.set_row_bounds(self._rows[rows], lower, upper)

    def add_rows(self, matrix: Sparse, lower: Floats, upper: Floats) -> None:
        self._program = replace(
            self._program,
            matrix=stack([self._program.matrix, matrix]),
            row_lower=np.append(self._program.row_lower, lower),
            row_upper=np.append(self._program.row_upper, upper),
        )
        self._rows = np.append(self._rows, self._height + np.arange(len(lower)))
        self._append(widen(matrix, self._width + len(self._no_shares)), lower, upper)

    def close(self) -> None:
        for session in self._sessions:
            session.close()
        self._sessions = []

    def solve(self, request: Request) -> Solution:
        deadline = time.monotonic() + request.time_limit
        if self._last is not None:
            self._prune(self._last)
        elif isinstance(request, SearchRequest) and request.incumbent is not None:
            self._cut(self._cones.tangents_at(request.incumbent))
        found = self._optimise(request, deadline)
        known = known_plan(request, self._program.lower, self._program.upper)
        if known is not None and found.status in (Status.INFEASIBLE, Status.FAILED):
            # That plan is outside the cones by round-off, and an ε-bound leaves no other.
            self._loosen(np.maximum(self._cones.excess(known), 0.0) + _ABSOLUTE)
            found = self._optimise(request, deadline)
            self._loosen(np.zeros_like(self._slack))
        return replace(
            found,
            values=None if found.values is None else found.values[: self._width],
            duals=None if found.duals is None else found.duals[self._rows],
        )

    def _optimise(self, request: Request, deadline: float) -> Solution:
        found = self._refine(request, deadline)
        if len(self._integer) and found.status == Status.OPTIMAL:
            return self._branch(request, deadline, found.bound)
        return found

    def _refine(self, request: Request, deadline: float) -> Solution:
        """Solve the LP and cut, until its solution lies in the cones."""
        bound, previous = -math.inf, None
        for _ in range(_MOST_ROUNDS):
            found = self._run(self._lp, request, deadline)
            if found.status == Status.UNBOUNDED:
                if ending := self._cut_ray(request, deadline):
                    return ending
                continue
            if found.status != Status.OPTIMAL or found.values is None:
                return replace(found, values=None, bound=max(bound, found.bound))
            # Cuts that the solver takes as met can do no more. The caller checks the solution.
            stalled = previous is not None and np.array_equal(found.values, previous)
            bound, self._last, previous = found.bound, found.values, found.values
            if stalled or not self._cut_off(found.values, _tolerance(request, found.values)):
                return found
            if not len(self._integer):  # a MIP needs the cuts of every plan that it has tried
                self._prune(found.values)
        return Solution(Status.FAILED, message="the cuts for a cone did not converge")

    def _cut_ray(self, request: Request, deadline: float) -> Solution | None:
        """The LP may be unbounded where the cones are not, so cut at its optimum within a box.

        Where there is no such cut, say how the solve ends.
        """
        heads = self._cones.heads
        lower, upper = self._program.lower[heads], self._program.upper[heads]
        for size in _BOXES:
            self._lp.set_bounds(heads, lower, np.minimum(upper, size))
            found = self._run(self._lp, replace(request, cutoff=math.inf), deadline)
            self._lp.set_bounds(heads, lower, upper)
            if found.values is not None and self._cut_off(found.values, _TIGHT):
                return None
            if found.status in (Status.TIME_LIMIT, Status.FAILED):
                return Solution(found.status, message=found.message)
        return Solution(Status.UNBOUNDED)

    def _branch(self, request: Request, deadline: float, bound: float) -> Solution:
        """Solve the MIP for a bound, and the cones around its integers for a plan, in turn.

        The cuts of the second step make the MIP exact at those integers (Duran and Grossmann 1986).
        """
        best, value = request.start, math.inf if request.start is None else self._at(request.start)
        # Half the gap is the MIP's, so that a plan a little dearer than it thought still closes it.
        terms = replace(request, gap=request.gap / 2, absolute_gap=request.absolute_gap / 2)
        for _ in range(_MOST_ROUNDS):
            start = None if best is None else self._cones.with_shares(best[: self._width])
            found = self._run(self._sessions[-1], replace(terms, start=start), deadline)
            if found.status == Status.INFEASIBLE and best is not None:
                return Solution(Status.FAILED, message="the cuts for a cone lost a known plan")
            if found.status not in (Status.OPTIMAL, Status.TIME_LIMIT):
                return found
            bound, plan = max(bound, found.bound), found.values
            exact = plan is None or not self._cut_off(plan, _TIGHT)
            if plan is not None and not exact:
                plan = self._around(plan, request, deadline)
            if plan is not None and self._at(plan) < value:
                best, value = plan, self._at(plan)
            allowed = max(request.absolute_gap, max(request.gap, 1e-9) * abs(value))
            if best is not None and value - bound <= allowed:
                return Solution(Status.OPTIMAL, best, bound)
            if exact or found.status == Status.TIME_LIMIT:
                return Solution(found.status, best, bound)
        return Solution(Status.FAILED, message="the cuts for a cone did not converge")

    def _around(self, plan: Floats, request: Request, deadline: float) -> Floats | None:
        integer, whole = self._integer, np.round(plan[self._integer])
        self._lp.set_bounds(integer, whole, whole)
        found = self._refine(request, deadline)
        self._lp.set_bounds(integer, self._program.lower[integer], self._program.upper[integer])
        return found.values

    def _at(self, values: Floats) -> float:
        return float(self._costs @ values[: self._width]) + self._offset

    def _run(self, session: SolverSession, request: Request, deadline: float) -> Solution:
        if time.monotonic() >= deadline or request.should_stop():
            return Solution(Status.TIME_LIMIT)
        start = None if session is self._lp else request.start
        seconds = max(0.0, deadline - time.monotonic())
        return session.solve(replace(request, time_limit=seconds, start=start))

    def _cut_off(self, values: Floats, tolerance: float) -> bool:
        excess = self._cones.excess(values, tolerance) - self._slack
        return self._cut(self._cones.tangents_against(values, excess * (excess > _ABSOLUTE)))

    def _loosen(self, slack: Floats) -> None:
        """Let each cone be passed by its `slack`."""
        self._slack = slack
        for session in self._sessions:
            session.set_row_bounds(self._totals, slack - math.inf, self._cones.limits(slack))

    def _cut(self, tangents: Tangents) -> bool:
        """Add the tangents, and say whether there were any."""
        at, slopes = tangents
        if len(at):
            self._tangents = np.append(self._tangents[0], at), np.append(self._tangents[1], slopes)
            self._append(self._cones.rows(tangents), np.full(len(at), -math.inf), np.zeros(len(at)))
        return len(at) > 0

    def _prune(self, values: Floats) -> None:
        """Where cuts have piled up, load the programs anew with only those near a solution."""
        if len(self._tangents[0]) > self._most_cuts:
            self._most_cuts += self._most_cuts // 4  # so that dropping and adding cannot cycle
            kept = self._cones.nearest(self._tangents, values)
            self.close()
            self._load()
            self.set_costs(self._costs, self._offset)
            self._cut(kept)

    def _append(self, rows: Sparse, lower: Floats, upper: Floats) -> None:
        self._height += len(lower)
        for session in self._sessions:
            session.add_rows(rows, lower, upper)


def _tolerance(request: Request, values: Floats) -> float:
    """A solution with fractional integers serves only as a bound, which may be a little weak."""
    if isinstance(request, SearchRequest) and request.integer is not None:
        integers = values[: len(request.integer)][request.integer]
        if (np.abs(integers - np.round(integers)) > 1e-4).any():
            return min(max(request.gap, 1e-5), 1e-2)
    return _TIGHT

"""Solving one subproblem after another on a model that stays loaded."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats, Indices, Mask, Sparse, stack
from .base import Program, Request, Solution, Solver, Status
from .dive import dive
from .search import Search
from .warm import WarmModel


@dataclass(frozen=True)
class Subproblem:
    """Minimise costs · x + offset, with the upper bounds of some rows set to `limits`.

    Attributes:
        ignored: Rows to leave out.
        gap: The relative gap allowed.
        size: The gap is a share of this, where it is larger than the value.
        start: A known solution, which need not meet the limits.
        bound: A known lower bound.
        fixed: The integers that keep their values in `start`.
        certify: False to accept what the dive finds, with no proof.
        whole: The value moves in whole steps, which scaling must not shrink.
        precise: Use the tightest tolerances.
    """

    costs: Floats
    offset: float = 0.0
    limits: dict[int, float] = field(default_factory=dict)
    gap: float = 0.0
    size: float = 0.0
    start: Floats | None = None
    bound: float = -math.inf
    fixed: Mask | None = None
    certify: bool = True
    whole: bool = False
    precise: bool = False
    ignored: Indices | None = None


class Engine:
    """Tries the LP relaxation and a dive first, and the MIP solver only if the gap stays open.

    A solution that it returns is feasible with its integers rounded, and its bound is proven.
    """

    def __init__(
        self,
        program: Program,
        solver: Solver,
        threads: int = 1,
        should_stop: Callable[[], bool] = bool,
    ) -> None:
        self.program = program
        self.solver_seconds = 0.0
        self._solver = solver
        self._terms = Request(threads=threads, should_stop=should_stop)
        self._relaxation, self._integer_model = WarmModel(solver), WarmModel(solver)
        self._dive_credit = 2  # a dive that closes the gap earns one, and any other costs one

    def add_rows(self, rows: Sparse, upper: Floats) -> Indices:
        old = self.program
        self.program = replace(
            old,
            matrix=stack([old.matrix, rows]),
            row_lower=np.append(old.row_lower, np.full(len(upper), -math.inf)),
            row_upper=np.append(old.row_upper, upper),
        )
        return len(old.row_upper) + np.arange(len(upper))

    def minimise(self, subproblem: Subproblem, seconds: float = math.inf) -> Solution:
        limit = math.inf if self._solver.time_limit is None else self._solver.time_limit
        deadline = time.monotonic() + min(seconds, limit)
        solution = self._attempt(subproblem, deadline)
        if solution.status == Status.FAILED and not subproblem.precise:
            self.close()
            solution = self._attempt(replace(subproblem, precise=True), deadline)
        if solution.status == Status.UNBOUNDED and subproblem.costs.any():
            # An unbounded relaxation may still have no feasible plan.
            blind = replace(subproblem, costs=np.zeros_like(subproblem.costs), bound=-math.inf)
            status = self._attempt(blind, deadline).status
            meaning = {Status.OPTIMAL: Status.UNBOUNDED, Status.UNBOUNDED: Status.INFEASIBLE}
            return Solution(meaning.get(status, status))
        return (
            replace(solution, status=Status.INFEASIBLE)
            if solution.status == Status.UNBOUNDED
            else solution
        )

    def close(self) -> None:
        self._relaxation.close()
        self._integer_model.close()

    def _attempt(self, subproblem: Subproblem, deadline: float) -> Solution:
        factor = 1.0 if subproblem.whole else _cost_factor(subproblem.costs)
        size = max(factor * subproblem.size, 1e-3)
        search = Search(
            self._restricted(subproblem),
            factor * subproblem.costs,
            factor * subproblem.offset,
            size,
            replace(
                self._terms,
                gap=subproblem.gap,
                absolute_gap=subproblem.gap * size,
                precise=subproblem.precise,
            ),
            deadline,
            factor * subproblem.bound,
        )
        search.offer(subproblem.start)
        last = self._search(search, subproblem.certify)
        status = last.status
        if status in (Status.INFEASIBLE, Status.OPTIMAL) and (status == Status.OPTIMAL) == (
            search.best is None
        ):
            last = Solution(
                Status.FAILED, message=f"its answer, {status}, did not hold when checked"
            )
        duals = None if last.duals is None else last.duals / factor
        bound = min(search.bound, search.value) / factor
        return Solution(last.status, search.best, bound, duals, last.message)

    def _restricted(self, subproblem: Subproblem) -> Program:
        row_lower, row_upper = self.program.row_lower.copy(), self.program.row_upper.copy()
        if subproblem.ignored is not None:
            row_lower[subproblem.ignored], row_upper[subproblem.ignored] = -math.inf, math.inf
        row_upper[list(subproblem.limits)] = list(subproblem.limits.values())
        program = replace(self.program, row_lower=row_lower, row_upper=row_upper)
        if subproblem.fixed is None or subproblem.start is None:
            return program
        return _fixing(program, subproblem.fixed, subproblem.start)

    def _search(self, search: Search, certify: bool) -> Solution:
        """Improve the search's plan and bound. The status of the result says how that ended."""
        program = search.program
        if not (program.integer & (program.lower < program.upper)).any():
            root = self._relax(search, program)
            search.bound = max(search.bound, root.bound)
            if not search.offer(root.values) and root.status == Status.OPTIMAL:
                return Solution(Status.FAILED, message="its solution breaks a constraint")
            return root
        if not certify or (search.terms.gap > 0 and self._dive_credit > 0):
            root = self._relax(search, program)
            if root.status != Status.OPTIMAL:
                return root
            search.bound = max(search.bound, root.bound)
            if not search.closed:
                dive(
                    search,
                    root,
                    lambda lower, upper: self._relax(
                        search, replace(program, lower=lower, upper=upper)
                    ),
                )
            if not certify:
                return Solution(Status.OPTIMAL)
            self._dive_credit += 1 if search.closed else -1
            if search.closed:
                return Solution(Status.OPTIMAL)
        return self._branch(search)

    def _branch(self, search: Search) -> Solution:
        program = search.program
        request = replace(search.request(), start=search.best)
        found = self._run(self._integer_model, program, search, request)
        if found.status in (Status.OPTIMAL, Status.TIME_LIMIT):
            search.bound = max(search.bound, found.bound)
        if found.values is None:
            return found
        feasible = False
        if not program.integer[:-1].all() and found.status == Status.OPTIMAL:
            # The rest is solved again around the rounded integers, so that nothing leaks through
            # a binary of 1e-6, and no continuous variable is left idle within the gap.
            rounded = _fixing(program, program.integer, np.round(found.values))
            feasible = search.offer(self._relax(search, rounded).values)
        if not feasible:
            search.offer(found.values)
        slack = 1e-6 * max(abs(search.value), search.size) * (not search.terms.gap) + 1e-6
        if found.status == Status.OPTIMAL and not search.settles(search.bound + slack):
            return Solution(
                Status.FAILED, message="its optimum is lost when the integers are rounded"
            )
        return found

    def _relax(self, search: Search, program: Program) -> Solution:
        continuous = replace(program, integer=np.zeros_like(program.integer))
        return self._run(self._relaxation, continuous, search, search.request())

    def _run(
        self, model: WarmModel, program: Program, search: Search, request: Request
    ) -> Solution:
        if request.time_limit <= 0 or request.should_stop():
            return Solution(Status.TIME_LIMIT)
        if (program.lower > program.upper).any():
            return Solution(Status.INFEASIBLE)
        started = time.perf_counter()
        solution = model.solve(program, search.costs, search.offset, request)
        self.solver_seconds += time.perf_counter() - started
        return solution


def _fixing(program: Program, fixed: Mask, values: Floats) -> Program:
    return replace(
        program,
        lower=np.where(fixed, values, program.lower),
        upper=np.where(fixed, values, program.upper),
    )


def _cost_factor(costs: Floats) -> float:
    """A power of two that makes a typical cost 1, unless the largest would then pass 2²⁰."""
    logs = np.log2(np.abs(costs[costs != 0]))
    return float(2.0 ** np.round(min(-logs.mean(), 20 - logs.max()))) if len(logs) else 1.0

"""Solving one subproblem after another on a model that stays loaded."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Floats, Indices, Mask, Sparse, stack
from .accelerators.branch_and_bound import Pseudocosts, Tree
from .accelerators.enumeration import Enumeration, suits
from .accelerators.lazy_rows import Relaxation
from .base import Program, Request, Solution, Solver, Status
from .persistent import PersistentModel
from .search import Search, Yardstick

_MOST_NODES = 400


@dataclass(frozen=True)
class Subproblem:
    """Minimise costs · x + offset, with the upper bounds of some rows set to `limits`.

    Attributes:
        gap: The gap allowed, as a share of `yardstick`.
        start: A known solution, which need not meet the limits.
        bound: A known lower bound.
        target: End as soon as a plan is below this, or a bound shows that none is.
        fixed: Variables that keep their values in `start`. A dive then does the rest, and nothing
            is proven.
        precise: Use the tightest tolerances.
        ignored: Rows to leave out.
    """

    costs: Floats
    offset: float = 0.0
    limits: dict[int, float] = field(default_factory=dict)
    gap: float = 0.0
    yardstick: Yardstick = field(default_factory=Yardstick)
    start: Floats | None = None
    bound: float = -math.inf
    target: float | None = None
    fixed: Mask | None = None
    precise: bool = False
    ignored: Indices | None = None


@dataclass(frozen=True)
class Outcome(Solution):
    """A solution, and the variables that no equally good plan with its integers would use."""

    idle: Mask | None = None


class Engine:
    """Tries a search on the warm LP relaxation first, and the MIP solver if the gap stays open.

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
        self._relaxation = Relaxation(solver)
        self._restriction, self._integer_model = PersistentModel(solver), PersistentModel(solver)
        integers = int(program.integer.sum())
        self._pseudocosts = Pseudocosts(integers)
        # Among many integers the MIP solver's cuts and heuristics win, and the search is not tried.
        # Otherwise one that closes the gap earns a credit, and one that does not costs one.
        self._search_credit = 2 if 5 * integers <= len(program.integer) else 0
        self._enumeration_credit = 2

    def add_rows(self, rows: Sparse, upper: Floats) -> Indices:
        old = self.program
        self.program = replace(
            old,
            matrix=stack([old.matrix, rows]),
            row_lower=np.append(old.row_lower, np.full(len(upper), -math.inf)),
            row_upper=np.append(old.row_upper, upper),
        )
        return len(old.row_upper) + np.arange(len(upper))

    def minimise(self, subproblem: Subproblem, seconds: float = math.inf) -> Outcome:
        limit = math.inf if self._solver.time_limit is None else self._solver.time_limit
        deadline = time.monotonic() + min(seconds, limit)
        outcome = self._attempt(subproblem, deadline)
        if outcome.status == Status.FAILED and not subproblem.precise:
            self.close()
            outcome = self._attempt(replace(subproblem, precise=True), deadline)
        if outcome.status != Status.UNBOUNDED:
            return outcome
        # An unbounded relaxation may still have no feasible plan.
        blind = replace(
            subproblem, costs=np.zeros_like(subproblem.costs), bound=-math.inf, target=None
        )
        status = self._attempt(blind, deadline).status
        meaning = {Status.OPTIMAL: Status.UNBOUNDED, Status.UNBOUNDED: Status.INFEASIBLE}
        return Outcome(meaning.get(status, status))

    def close(self) -> None:
        for model in (self._relaxation, self._restriction, self._integer_model):
            model.close()

    def _attempt(self, subproblem: Subproblem, deadline: float) -> Outcome:
        factor = 1.0 if subproblem.yardstick.whole else cost_factor(subproblem.costs)
        search = Search(
            self._restricted(subproblem),
            factor * subproblem.costs,
            factor * subproblem.offset,
            subproblem.yardstick.times(factor, least_floor=1e-3),
            replace(self._terms, gap=subproblem.gap, precise=subproblem.precise),
            deadline,
            factor * subproblem.bound,
            None if subproblem.target is None else factor * subproblem.target,
        )
        search.offer(subproblem.start)
        last = self._prove(search) if subproblem.fixed is None else self._improve(search)
        if last.status == (Status.OPTIMAL if search.best is None else Status.INFEASIBLE):
            last = Solution(
                Status.FAILED, message=f"its answer '{last.status}' did not hold when checked"
            )
        duals = None if search.duals is None else search.duals / factor
        bound = min(search.bound, search.value) / factor
        return Outcome(last.status, search.best, bound, duals, last.message, search.idle_columns())

    def _restricted(self, subproblem: Subproblem) -> Program:
        row_lower, row_upper = self.program.row_lower.copy(), self.program.row_upper.copy()
        if subproblem.ignored is not None:
            row_lower[subproblem.ignored], row_upper[subproblem.ignored] = -math.inf, math.inf
        row_upper[list(subproblem.limits)] = list(subproblem.limits.values())
        program = replace(self.program, row_lower=row_lower, row_upper=row_upper)
        if subproblem.fixed is None or subproblem.start is None:
            return program
        return _fixing(program, subproblem.fixed, subproblem.start)

    def _prove(self, search: Search) -> Solution:
        """Close the search's gap. The status of the result says how that ended."""
        program = search.program
        if not program.integer.any():
            root = self._relax(self._relaxation, search, program)
            search.bound = max(search.bound, root.bound)
            if root.status == Status.OPTIMAL and not search.offer(root.values, root.duals):
                return Solution(Status.FAILED, message="its solution breaks a constraint")
            return root
        if self._enumeration_credit > 0 and suits(program, search.costs):
            ending = _ending(search, self._enumerate(search))
            self._enumeration_credit += 1 if ending else -1
        elif self._search_credit > 0:
            ending = _ending(search, self._explore(self._relaxation, search, _MOST_NODES))
            self._search_credit += 1 if ending else -1
        else:
            ending = None
        return ending or self._branch(search)

    def _enumerate(self, search: Search) -> Solution:
        root = self._relax(self._relaxation, search, search.program)
        if root.status == Status.OPTIMAL and root.duals is not None:
            Enumeration(search, root).explore()
        return root

    def _improve(self, search: Search) -> Solution:
        """Look for a better plan among the few variables that are not fixed."""
        try:
            root = self._explore(self._restriction, search, most_nodes=0)
            if root.status == Status.OPTIMAL and search.duals is None and search.best is not None:
                self._polish(self._restriction, search, search.best)
            return Solution(Status.OPTIMAL) if root.status == Status.INFEASIBLE else root
        finally:
            self._restriction.close()  # presolve removes what is fixed, but only from a cold start

    def _explore(
        self, model: PersistentModel | Relaxation, search: Search, most_nodes: int
    ) -> Solution:
        program = search.program

        def relax(integer_lower: Floats, integer_upper: Floats, cutoff: float) -> Solution:
            lower, upper = program.lower.copy(), program.upper.copy()
            lower[program.integer], upper[program.integer] = integer_lower, integer_upper
            return self._relax(model, search, replace(program, lower=lower, upper=upper), cutoff)

        root = self._relax(model, search, program)
        if root.status == Status.OPTIMAL and program.integer.any():
            Tree(search, relax, self._pseudocosts).explore(root, most_nodes)
        elif root.status == Status.OPTIMAL:
            search.offer(root.values, root.duals)
        return root

    def _branch(self, search: Search) -> Solution:
        request = replace(search.request(), start=search.best)
        found = self._run(self._integer_model, search.program, search, request)
        if found.status in (Status.OPTIMAL, Status.TIME_LIMIT):
            search.bound = max(search.bound, found.bound)
        if found.values is None:
            return found
        mixed = (search.program.lower < search.program.upper)[:-1] & ~search.program.integer[:-1]
        if not (mixed.any() and self._polish(self._relaxation, search, found.values)):
            search.offer(found.values)
        tolerance = 1e-6 + (0.0 if search.yardstick.whole else 1e-7 * abs(search.value))
        if found.status == Status.OPTIMAL and not search.settles(search.bound + tolerance):
            return Solution(
                Status.FAILED, message="its optimum is lost when the integers are rounded"
            )
        return found

    def _polish(
        self, model: PersistentModel | Relaxation, search: Search, solution: Floats
    ) -> bool:
        """Solve again around the rounded integers.

        Then nothing leaks through a binary of 1e-6, and no continuous amount is wasted in the gap.
        """
        program = _fixing(search.program, search.program.integer, np.round(solution))
        polished = self._relax(model, search, program)
        return search.offer(polished.values, polished.duals)

    def _relax(
        self,
        model: PersistentModel | Relaxation,
        search: Search,
        program: Program,
        cutoff: float = math.inf,
    ) -> Solution:
        continuous = replace(program, integer=np.zeros_like(program.integer))
        return self._run(model, continuous, search, replace(search.request(), cutoff=cutoff))

    def _run(
        self,
        model: PersistentModel | Relaxation,
        program: Program,
        search: Search,
        request: Request,
    ) -> Solution:
        if request.time_limit <= 0 or request.should_stop():
            return Solution(Status.TIME_LIMIT)
        if (program.lower > program.upper).any():
            return Solution(Status.INFEASIBLE)
        started = time.perf_counter()
        solution = model.solve(program, search.costs, search.offset, request)
        self.solver_seconds += time.perf_counter() - started
        return solution


def _ending(search: Search, root: Solution) -> Solution | None:
    """How the subproblem ends after a search from this root, or None if its gap is still open."""
    if root.status != Status.OPTIMAL or (search.closed and search.best is not None):
        return root
    if search.bound == math.inf:
        return Solution(Status.INFEASIBLE)
    return Solution(Status.CUT_OFF) if search.closed else None


def _fixing(program: Program, fixed: Mask, values: Floats) -> Program:
    return replace(
        program,
        lower=np.where(fixed, values, program.lower),
        upper=np.where(fixed, values, program.upper),
    )


def cost_factor(costs: Floats) -> float:
    """A power of two that makes a typical cost 1, unless the largest would then pass 2²⁰."""
    logs = np.log2(np.abs(costs[costs != 0]))
    return float(2.0 ** np.round(min(-logs.mean(), 20 - logs.max()))) if len(logs) else 1.0

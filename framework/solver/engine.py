"""Running one search after another on a program that stays loaded. All is in scaled units."""

import time
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .accelerators import enumeration
from .accelerators.branch_and_bound import BranchAndBound, Pseudocosts
from .accelerators.lazy_rows import LazyRows, is_large
from .base import Program, Solution, Solver, Status
from .persistent import PersistentModel
from .search import Search

_MOST_NODES = 400


class Engine:
    """Tries an accelerator on the warm LP relaxation, and the MIP solver if the gap stays open.

    It leaves its incumbent and its bound in the search, and returns how the solver ended.
    """

    def __init__(self, program: Program, solver: Solver) -> None:
        self.solver_seconds = 0.0
        self._accelerate = accelerate = solver.accelerate
        lazy = accelerate and is_large(program)
        self._lp = LazyRows(solver) if lazy else PersistentModel(solver)
        self._mip = PersistentModel(solver)
        integers = int(program.integer.sum())
        self._pseudocosts = Pseudocosts(integers)
        # An accelerator that closes the gap earns a credit, and one that does not costs one. Among
        # many integers the MIP solver's cuts and heuristics win, and our tree is not tried.
        self._enumeration_credit = 2 if accelerate else 0
        self._tree_credit = 2 if accelerate and 5 * integers <= len(program.integer) else 0

    def minimise(self, search: Search) -> Solution:
        program, ending = search.program, None
        if not program.integer.any():
            ending = self._run(self._lp, search, program)
            search.bound, search.unrounded = max(search.bound, ending.bound), ending.values
            search.update_incumbent(ending.values, ending.duals)
        elif self._enumeration_credit > 0 and enumeration.suits(program, search.costs):
            root = self._run(self._lp, search, _relaxed(program))
            if root.status == Status.OPTIMAL and root.duals is not None:
                enumeration.Enumeration(search, root).explore()
            ending = _ending(search, root)
            self._enumeration_credit += 1 if ending else -1
        elif self._tree_credit > 0:
            ending = _ending(search, self._explore(search, _MOST_NODES))
            self._tree_credit += 1 if ending else -1
        return ending or self._solve_mip(search)

    def dive(self, search: Search) -> Solution:
        """Look for a better plan where most integers are fixed. It proves nothing."""
        if not self._accelerate:
            return self._solve_mip(search)
        root = self._explore(search, most_nodes=0)
        if root.status == Status.OPTIMAL and search.duals is None and search.incumbent is not None:
            self._fix_integers(search, search.incumbent)
        return root

    def close(self) -> None:
        self._lp.close()
        self._mip.close()

    def _explore(self, search: Search, most_nodes: int) -> Solution:
        program = search.program

        def relax(integer_lower: Floats, integer_upper: Floats, cutoff: float) -> Solution:
            node = _relaxed(program, integer_lower, integer_upper)
            return self._run(self._lp, search, node, cutoff)

        root = self._run(self._lp, search, _relaxed(program))
        if root.status == Status.OPTIMAL:
            BranchAndBound(search, relax, self._pseudocosts).explore(root, most_nodes)
        return root

    def _solve_mip(self, search: Search) -> Solution:
        program = search.program
        found = self._run(self._mip, search, program)
        if found.status in (Status.OPTIMAL, Status.TIME_LIMIT):
            search.bound = max(search.bound, found.bound)
        if found.values is not None:
            search.unrounded = found.values
            mixed = ((program.lower < program.upper) & ~program.integer).any()
            ending = self._fix_integers(search, found.values) if mixed else None
            if ending not in (Status.OPTIMAL, Status.INFEASIBLE):
                search.update_incumbent(found.values)
        return found

    def _fix_integers(self, search: Search, solution: Floats) -> Status:
        """Solve the LP around the rounded integers.

        Then nothing leaks through a binary of 1e-6, and no continuous amount is wasted in the gap.
        """
        whole = np.round(solution[search.program.integer])
        found = self._run(self._lp, search, _relaxed(search.program, whole, whole))
        search.update_incumbent(found.values, found.duals)
        return found.status

    def _run(
        self,
        model: PersistentModel | LazyRows,
        search: Search,
        program: Program,
        cutoff: float = np.inf,
    ) -> Solution:
        start = search.incumbent if model is self._mip else None
        request = replace(search.request(), start=start, cutoff=cutoff)
        if request.time_limit <= 0 or request.should_stop():
            return Solution(Status.TIME_LIMIT)
        if (program.lower > program.upper).any():
            return Solution(Status.INFEASIBLE)
        started = time.perf_counter()
        solution = model.solve(program, search.costs, request)
        self.solver_seconds += time.perf_counter() - started
        return solution


def _ending(search: Search, root: Solution) -> Solution | None:
    """How the solve ends after a search from this root, or None if its gap is still open."""
    if root.status != Status.OPTIMAL or (search.closed and search.incumbent is not None):
        return root
    if search.bound == np.inf:
        return Solution(Status.INFEASIBLE)
    return Solution(Status.CUT_OFF) if search.closed else None


def _relaxed(program: Program, low: Floats | None = None, high: Floats | None = None) -> Program:
    """The LP relaxation, perhaps with new bounds on the integers."""
    lower, upper = program.lower.copy(), program.upper.copy()
    if low is not None:
        lower[program.integer], upper[program.integer] = low, high
    return replace(program, lower=lower, upper=upper, integer=np.zeros_like(program.integer))


def cost_factor(costs: Floats) -> float:
    """A power of two that makes a typical cost 16, unless the largest would then pass 2²⁴."""
    logs = np.log2(np.abs(costs[costs != 0]))
    return float(2.0 ** np.round(min(4 - logs.mean(), 24 - logs.max()))) if len(logs) else 1.0

"""Running one search after another on a program that stays loaded. All is in scaled units."""

import math
import time
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .accelerators import enumeration
from .accelerators.branch_and_bound import BranchAndBound, Pseudocosts
from .accelerators.lazy_rows import LazyRows, is_large
from .accelerators.reduced_cost_fixing import ReducedCostFixing
from .interface import ACCELERATORS, Program, Solution, Solver, Status
from .persistent import PersistentModel
from .search import Search
from .tolerances import FAR, ZERO

_MOST_NODES = 400
_FIRST_TRY_NODES = 5000


class Engine:
    """Tries an accelerator on the warm LP relaxation, and the MIP solver if the gap stays open.

    It leaves its incumbent and its bound in the search, and returns how the solver ended. Unless
    a `series` of searches is expected, the first gets the solver's full effort at once: a hard MIP
    would lose more by a first try than an easy one would gain.
    """

    def __init__(self, program: Program, solver: Solver, series: bool = False) -> None:
        self.solver_seconds = 0.0
        self._uses, self._series = solver.uses, series
        # One LP cannot win back the round in which lazy rows turn out not to pay.
        is_repeated = self._series or program.integer.any()
        lazy = solver.uses("lazy_rows") and is_large(program) and is_repeated
        self._lp = LazyRows(solver) if lazy else PersistentModel(solver)
        self._mip = PersistentModel(solver)
        integers = int(program.integer.sum())
        self._pseudocosts = Pseudocosts(integers)
        # An accelerator that closes the gap earns a credit, and one that does not costs one.
        self._credits = {name: 2 * solver.uses(name) for name in ACCELERATORS}
        # Our tree wins only by its warm LP. Elsewhere the MIP solver's cuts and heuristics win.
        warm_lp_helps = is_large(program) or program.cones
        if not warm_lp_helps or 5 * integers > len(program.integer):
            self._credits["tree"] = 0

    def minimise(self, search: Search) -> Solution:
        program = search.program
        if not program.integer.any():
            ending = self._run(self._lp, search, program)
            search.bound, search.unrounded = max(search.bound, ending.bound), ending.values
            search.update_incumbent(ending.values, ending.duals)
            return ending
        in_series, self._series = self._series, True
        for name, accelerator, suits in (
            ("enumeration", self._enumerate, enumeration.suits(program, search.costs)),
            ("tree", self._branch, True),
            ("first_try", self._first_try, in_series and not program.cones),
        ):
            if suits and self._credits[name] > 0:
                closed = accelerator(search)
                self._credits[name] += 1 if closed else -1
                if closed:
                    return closed
        return self._solve_mip(search, program)

    def dive(self, search: Search) -> Solution:
        """Look for a better plan where most integers are fixed. It proves nothing."""
        if not self._uses("dive"):
            return self._solve_mip(search, search.program)
        root = self._explore(search, most_nodes=0)
        if root.status == Status.OPTIMAL and search.duals is None and search.incumbent is not None:
            self._fix_integers(search, search.incumbent)
        return root

    def close(self) -> None:
        self._lp.close()
        self._mip.close()

    def _enumerate(self, search: Search) -> Solution | None:
        root = self._run(self._lp, search, _relaxed(search.program))
        if root.status == Status.OPTIMAL and root.duals is not None:
            enumeration.Enumeration(search, root).explore()
        return _ending(search, root)

    def _branch(self, search: Search) -> Solution | None:
        return _ending(search, self._explore(search, _MOST_NODES))

    def _explore(self, search: Search, most_nodes: int) -> Solution:
        program = search.program

        def relax(integer_lower: Floats, integer_upper: Floats, cutoff: float) -> Solution:
            node = _relaxed(program, integer_lower, integer_upper)
            return self._run(self._lp, search, node, cutoff)

        root = self._run(self._lp, search, _relaxed(program))
        if root.status == Status.OPTIMAL:
            BranchAndBound(search, relax, self._pseudocosts).explore(root, most_nodes)
        return root

    def _first_try(self, search: Search) -> Solution | None:
        """Short searches by the MIP solver: of the core, then of all that may still be better."""
        root = self._run(self._lp, search, _relaxed(search.program))
        if root.status != Status.OPTIMAL or root.values is None:
            return _ending(search, root) if root.status == Status.INFEASIBLE else None
        search.bound = max(search.bound, root.bound)
        integers = root.values[search.program.integer]
        if (np.abs(integers - np.round(integers)) <= ZERO).all():
            search.update_incumbent(root.values, root.duals)
        remainder = search.program, math.inf
        if root.duals is not None and self._uses("fixing") and not search.closed:
            fixing = ReducedCostFixing(search, root.values, root.duals)
            if core := fixing.core():
                self._solve_mip(search, *core, _FIRST_TRY_NODES)
            remainder = fixing.remainder()
        if not search.closed:
            found = self._solve_mip(search, *remainder, _FIRST_TRY_NODES)
            if found.status == Status.OPTIMAL:
                return found
        return _ending(search, root)

    def _solve_mip(
        self,
        search: Search,
        program: Program,
        bound_outside: float = math.inf,
        node_limit: int | None = None,
    ) -> Solution:
        """`program` may be a part of the search's own, with a bound on the plans outside it."""
        found = self._run(self._mip, search, program, node_limit=node_limit)
        if found.status in (Status.OPTIMAL, Status.TIME_LIMIT):
            search.bound = max(search.bound, min(found.bound, bound_outside))
        elif found.status == Status.INFEASIBLE and search.incumbent is None:
            search.bound = max(search.bound, bound_outside)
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
        node_limit: int | None = None,
    ) -> Solution:
        """Bounds such as 1e12 are given to the solver only where its answer needs them.

        At such a bound round-off breaks the rows, and a MIP solver then drops the node, with the
        optimum in it, and calls another plan optimal.
        """
        for tried in _with_far_bounds_last(program):
            start = search.incumbent if model is self._mip else None
            request = replace(search.request(), start=start, cutoff=cutoff, node_limit=node_limit)
            if request.time_limit <= 0 or request.should_stop():
                return Solution(Status.TIME_LIMIT)
            if (program.lower > program.upper).any():
                return Solution(Status.INFEASIBLE)
            started = time.perf_counter()
            solution = model.solve(tried, search.costs, request)
            self.solver_seconds += time.perf_counter() - started
            if tried is program or not _needs_far_bounds(program, solution):
                break
        return solution


def _with_far_bounds_last(program: Program) -> list[Program]:
    """The relaxation without far bounds, if there are any, and then the program itself."""
    below = np.isfinite(program.lower) & (program.lower < -FAR)
    above = np.isfinite(program.upper) & (program.upper > FAR)
    if not (below.any() or above.any()):
        return [program]
    lower, upper = np.where(below, -np.inf, program.lower), np.where(above, np.inf, program.upper)
    return [replace(program, lower=lower, upper=upper), program]


def _needs_far_bounds(program: Program, found: Solution) -> bool:
    """Whether what was found without them is no answer to the program."""
    if found.status in (Status.UNBOUNDED, Status.FAILED):
        return True
    below, above = np.minimum(program.lower, -FAR), np.maximum(program.upper, FAR)
    values = found.values
    return values is not None and bool(((values < below) | (values > above)).any())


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

"""The scalar solver: one lexicographic solve under ε-bounds, verified. Every solve comes here."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Indices, Mask, Sparse
from ..cancellation import LimitReached
from ..solver.accelerators.lazy_rows import is_large
from ..solver.interface import Request, Status
from ..solver.one_opt import one_opt
from ..solver.tolerances import FEASIBILITY, LOOSE_GAP
from .answers import Answer, Candidate, Scalarization
from .attempts import Subproblem
from .instance import Instance
from .lexicographic import Lexicographic
from .pool import SolutionPool


class ScalarSolver:
    """Minimises levels in turn, each with what the earlier ones reached held by ε-bounds."""

    def __init__(self, instance: Instance, threads: int = 1, interior_points: bool = False) -> None:
        self.instance, self.pool = instance, SolutionPool()
        self.gap, self._limits = instance.solver.gap, instance.limits
        self._terms = Request(
            self.gap,
            threads=threads,
            should_stop=self._limits.interrupted.is_set,
            interior_points=interior_points,
        )

    def solve(self, levels: Sequence[Scalarization], epsilon: Floats | None = None) -> Answer:
        """The answer's bound and gap are those of the first level. Constants are left out."""
        count = len(self.instance.space.steps)
        epsilon = np.full(count, math.inf) if epsilon is None else epsilon
        # Heuristic tie-breaks keep the first plan's integers, and without ε-bounds a node is cheap.
        polish = len(levels) > 1 and self.gap >= LOOSE_GAP and bool(np.isinf(epsilon).all())
        polish &= levels[0].reference is None
        first = answer = self._minimise(levels[0], epsilon, polish=polish)
        if first.point is None:
            return self._limits.record(first)
        later = Lexicographic(self.instance, levels, epsilon)
        while answer.status == Status.OPTIMAL and answer.point and later.advance(answer):
            try:
                found = self._minimise(later.level, later.epsilon, answer.point, later.fixed)
            except LimitReached:  # the next subproblem raises it again; this plan is not lost
                found = Answer(Status.TIME_LIMIT)
            answer = later.taken(replace(found, point=found.point or answer.point))
        point = answer.point or first.point
        if self.gap > 0:
            point = self._without_waste(point)
        gap = self.instance.space.gap(levels[0], point, first.bound)
        if first.status == Status.OPTIMAL:
            gap = min(gap, self.gap)  # later levels may have used the tolerance of its ε-bound
        proven = later.proven and answer.status == Status.OPTIMAL
        point = replace(self._priced(point, first.point, levels[0]), gap=gap, proven=proven)
        return self._limits.record(replace(answer, point=point, bound=first.bound))

    def add_cuts(self, cuts: Sparse, source_row: Indices) -> None:
        """Require `cuts` · [1, x] ≤ 0 from now on. They are no part of a plan's verification."""
        self.instance.add_cuts(cuts, source_row)
        self.pool.forget_plans()

    def close(self) -> None:
        self.instance.engine.close()

    def _minimise(
        self,
        level: Scalarization,
        epsilon: Floats,
        start: Candidate | None = None,
        fixed: Mask | None = None,
        polish: bool = False,
    ) -> Answer:
        """One level, from the pool if possible. With `fixed` variables, nothing is proven."""
        instance, pool = self.instance, self.pool
        stepped = instance.space.steps > 0
        steps = np.where(stepped, instance.space.steps, 1.0)
        epsilon = np.where(stepped, steps * np.floor(epsilon / steps + 1e-4), epsilon)
        if start is None and pool.best(level, epsilon) is None:
            self._probe(epsilon)
            if pool.rules_out(epsilon):
                return Answer(Status.INFEASIBLE)
        bound = -math.inf
        if fixed is None:
            start = pool.best(level, epsilon) or start
            bound = pool.bound(level, epsilon)
            if start and instance.space.gap(level, start, bound) <= self.gap:
                return Answer(Status.OPTIMAL, pool.with_duals(level, epsilon, start), bound)
        limit = instance.solver.time_limit
        deadline = time.monotonic() + min(
            self._limits.spend(), math.inf if limit is None else limit
        )
        subproblem = Subproblem(
            instance, level, epsilon, self._terms, deadline, start, bound, polish
        )
        answer = subproblem.solve() if fixed is None else subproblem.improve(fixed)
        pool.add(level, epsilon, answer)
        self._limits.report()
        return answer

    def _probe(self, epsilon: Floats) -> None:
        """Learn whether the other ε-bounds allow one objective to meet its own.

        On a large LP, bounds that barely fit together make by far the hardest subproblems. This
        one has a dense row fewer, and leaves in the pool either a plan that meets them all or a
        bound that rules them out.
        """
        model, bounded = self.instance.model, np.isfinite(epsilon)
        is_worthwhile = (
            self.instance.solver.uses("probe") and bounded.sum() > 1 and is_large(model.program)
        )
        if is_worthwhile and not self.pool.rules_out(epsilon):
            densest = np.argmax(np.where(bounded, np.count_nonzero(model.costs, axis=1), -1))
            axis = np.arange(len(epsilon)) == densest
            target = float(epsilon[densest] + FEASIBILITY * abs(epsilon[densest]))
            level = Scalarization(axis.astype(float), target=target)
            self._minimise(level, np.where(axis, math.inf, epsilon))

    def _priced(self, point: Candidate, first: Candidate, level: Scalarization) -> Candidate:
        """The last level's point with the first level's duals, which hold for the same integers."""
        integer = self.instance.model.program.integer
        same_integers = np.array_equal(point.solution[integer], first.solution[integer])
        return replace(
            point,
            duals=first.duals if same_integers else None,
            multipliers=level.weights if first.multipliers is None else first.multipliers,
        )

    def _without_waste(self, point: Candidate) -> Candidate:
        model = self.instance.model
        solution = one_opt(model.program, model.costs, point.solution)
        if np.array_equal(solution, point.solution):
            return point
        leaner = self.instance.candidate(solution)
        return point if self.instance.flaw(leaner, point.verification.values) else leaner

"""The scalar solver: one lexicographic solve under ε-bounds, verified. Every solve comes here."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Floats, Mask
from ..model.uncertain_model import UncertainModel
from ..reformulate.chain import Chain
from ..solver.accelerators.lazy_rows import is_large
from ..solver.base import Request, Solver, Status
from ..solver.one_opt import one_opt
from ..solver.tolerances import FEASIBILITY, SAME_VALUE
from ..uncertainty.fitted import FittedSet
from .answers import Answer, Candidate, Scalarization
from .instance import Instance
from .limits import LimitReached, Limits
from .parallel import share_of_cores
from .pool import SolutionPool
from .subproblem import Subproblem

_LOOSE_GAP = 1e-3
_ROUND_OFF = 1e-11  # of an objective's terms, left as room where a later level holds it
_MOST_EFFICIENCY_TESTS = 3


class ScalarSolver:
    """Minimises levels in turn, each with what the earlier ones reached held by ε-bounds."""

    def __init__(self, instance: Instance, threads: int = 1) -> None:
        self.instance, self.pool = instance, SolutionPool()
        self.gap, self._limits = instance.solver.gap, instance.limits
        self._terms = Request(
            self.gap, threads=threads, should_stop=self._limits.interrupted.is_set
        )
        variables = instance.stated.variables
        mixed = (
            variables.integer.any()
            and (~variables.integer & (variables.lower < variables.upper)).any()
        )
        # A later level's ε-bounds touch an optimum, so its proof can take far longer.
        self._breaks_ties_heuristically = self.gap >= _LOOSE_GAP and bool(mixed)

    def solve(self, levels: Sequence[Scalarization], epsilon: Floats | None = None) -> Answer:
        """The answer's bound and gap are those of the first level. Constants are left out."""
        count = len(self.instance.steps)
        epsilon = np.full(count, math.inf) if epsilon is None else epsilon
        first = last = self._minimise(levels[0], epsilon)
        if first.point is None:
            return self._limits.record(first)
        point, proven = first.point, False
        if first.status == Status.OPTIMAL:
            last, proven = self._break_ties(levels, epsilon, first)
            point = last.point or point
        if self.gap > 0:
            point = self._without_waste(point)
        gap = self.instance.gap(levels[0], point, first.bound)
        point = replace(
            point, gap=min(gap, self.gap) if first.status == Status.OPTIMAL else gap, proven=proven
        )
        return self._limits.record(replace(last, point=point, bound=first.bound))

    def close(self) -> None:
        self.instance.engine.close()

    def _break_ties(
        self, levels: Sequence[Scalarization], epsilon: Floats, answer: Answer
    ) -> tuple[Answer, bool]:
        """The later levels, tests of efficiency and the tie-breaker; and whether all are proven."""
        done, later, tests, proven = levels[0], list(levels[1:]), _MOST_EFFICIENCY_TESTS, True
        tie_breakers = np.eye(len(epsilon))[len(self.instance.stated.objectives) :]
        last = [Scalarization(weights) for weights in tie_breakers]
        fixed = np.zeros(self.instance.model.width, dtype=bool)
        while answer.status == Status.OPTIMAL and (point := answer.point):
            test = None if later or not tests else self._efficiency_test(done, point, answer.bound)
            if test and self._breaks_ties_heuristically:
                test, proven = None, False
            if not (test or later or last):
                return answer, proven
            epsilon = np.minimum(epsilon, self._holding(done, point))
            epsilon = np.maximum(epsilon, point.verification.values)
            tests -= test is not None
            done = test or (later or last).pop(0)
            try:
                if self._breaks_ties_heuristically:
                    fixed |= self._settled(epsilon, point)
                    answer, proven = self._minimise(done, epsilon, point, fixed), False
                else:
                    answer = self._minimise(done, epsilon, point)
            except LimitReached:  # the next subproblem raises it again; this plan is not lost
                answer = Answer(Status.TIME_LIMIT, point)
        return answer, False

    def _efficiency_test(
        self, level: Scalarization, point: Candidate, bound: float
    ) -> Scalarization | None:
        """The level that looks for a dominating plan (Benson 1978), unless the bound rules one out.

        A sum hides an objective whose weight is small. Here each counts by its own size.
        """
        found, used = point.verification, level.weights > 0
        if used.sum() < 2 or self.instance.denominator(level).whole:
            return None
        unexplained = level.value(found.values) - bound + _ROUND_OFF * level.weights @ found.terms
        sizes = point.resolution / SAME_VALUE
        noticeable = np.maximum(max(self.gap, FEASIBILITY) * sizes, self.instance.steps / 2)
        if unexplained <= (level.weights * noticeable)[used].min():
            return None
        return Scalarization(used / sizes, float(used.sum()))

    def _holding(self, level: Scalarization, point: Candidate) -> Floats:
        """ε-bounds under which no later level can make this one worse."""
        values, used = point.verification.values.copy(), level.weights > 0
        if level.reference is not None:
            values[used] = level.reference[used] + level.value(values) / level.weights[used]
        return np.where(used, values + _ROUND_OFF * point.verification.terms, math.inf)

    def _settled(self, epsilon: Floats, point: Candidate) -> Mask:
        """The integers that a bounded objective sees, and the variables fixed by reduced cost."""
        model = self.instance.model
        seen = model.program.integer & model.costs[np.isfinite(epsilon)].any(axis=0)
        return np.asarray(seen | point.fixed_by_reduced_cost)

    def _minimise(
        self,
        level: Scalarization,
        epsilon: Floats,
        start: Candidate | None = None,
        fixed: Mask | None = None,
    ) -> Answer:
        """One level, from the pool if possible. With `fixed` variables, nothing is proven."""
        instance, pool = self.instance, self.pool
        stepped = instance.steps > 0
        steps = np.where(stepped, instance.steps, 1.0)
        epsilon = np.where(stepped, steps * np.floor(epsilon / steps + 1e-4), epsilon)
        if start is None and pool.best(level, epsilon) is None:
            self._probe(epsilon)
            if pool.rules_out(epsilon):
                return Answer(Status.INFEASIBLE)
        bound = -math.inf
        if fixed is None:
            start = pool.best(level, epsilon) or start
            bound = pool.bound(level, epsilon)
            if start and instance.gap(level, start, bound) <= self.gap:
                return Answer(Status.OPTIMAL, start, bound)
        limit = instance.solver.time_limit
        deadline = time.monotonic() + min(
            self._limits.spend(), math.inf if limit is None else limit
        )
        subproblem = Subproblem(instance, level, epsilon, self._terms, deadline, start, bound)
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
        pays = self.instance.solver.accelerate and bounded.sum() > 1 and is_large(model.program)
        if pays and not self.pool.rules_out(epsilon):
            densest = np.argmax(np.where(bounded, np.count_nonzero(model.costs, axis=1), -1))
            axis = np.arange(len(epsilon)) == densest
            target = float(epsilon[densest] + FEASIBILITY * abs(epsilon[densest]))
            level = Scalarization(axis.astype(float), target=target)
            self._minimise(level, np.where(axis, math.inf, epsilon))

    def _without_waste(self, point: Candidate) -> Candidate:
        model = self.instance.model
        solution = one_opt(model.program, model.costs, point.solution)
        if np.array_equal(solution, point.solution):
            return point
        leaner = self.instance.candidate(solution)
        return point if self.instance.flaw(leaner, point.verification.values) else leaner


@dataclass(frozen=True)
class Setup:
    """What every solve of a run shares. It is the one place that makes scalar solvers."""

    chain: Chain
    solver: Solver
    limits: Limits

    def aside(self, **options: Any) -> "Setup":
        """For solves that are no part of the front, perhaps with other options of the solver."""
        return Setup(self.chain, replace(self.solver, **options), self.limits.aside())

    def scalar_solvers(
        self, model: UncertainModel, fitted: FittedSet, most: int = 1
    ) -> list[ScalarSolver]:
        """One for each worker that pays, up to `most`. Each has its own session and pool."""
        reformulated = self.chain.apply(model, fitted)
        program = reformulated.scaled.program
        size = program.matrix.nnz, int(program.integer.sum())
        workers, threads = share_of_cores(self.solver, *size, most)
        instances = (
            Instance(reformulated, fitted, self.solver, self.limits) for _ in range(workers)
        )
        return [ScalarSolver(instance, threads) for instance in instances]

    def minimise(self, model: UncertainModel, fitted: FittedSet, weights: Floats) -> Answer:
        """One solve, for which nothing stays loaded."""
        (solver,) = self.scalar_solvers(model, fitted)
        try:
            return solver.solve([Scalarization(weights)])
        finally:
            solver.close()

"""The scalar solver: one lexicographic solve under ε-bounds, verified. Every solve comes here."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Floats, Indices, Mask, Sparse
from ..cancellation import LimitReached
from ..model.uncertain_model import UncertainModel
from ..reformulate.chain import Chain
from ..solver.accelerators.lazy_rows import is_large
from ..solver.interface import Program, Request, Solver, Status
from ..solver.one_opt import one_opt
from ..solver.tolerances import FEASIBILITY, LOOSE_GAP
from ..uncertainty.fitted import FittedSet
from .answers import Answer, Candidate, Scalarization
from .attempts import Subproblem
from .instance import Instance
from .lexicographic import Lexicographic
from .limits import Limits
from .parallel import share_of_cores
from .pool import SolutionPool

_LARGE_RULES = 50_000  # entries in the matrix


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
        count = len(self.instance.steps)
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
        gap = self.instance.gap(levels[0], point, first.bound)
        if first.status == Status.OPTIMAL:
            gap = min(gap, self.gap)  # later levels may have used the tolerance of its ε-bound
        multipliers = (
            levels[0].weights if first.point.multipliers is None else first.point.multipliers
        )
        proven = later.proven and answer.status == Status.OPTIMAL
        point = replace(point, gap=gap, proven=proven, multipliers=multipliers)
        return self._limits.record(replace(answer, point=point, bound=first.bound))

    def add_cuts(self, cuts: Sparse, source_row: Indices) -> None:
        """Require `cuts` · [1, x] ≤ 0 from now on. They are no part of a plan's verification."""
        self.instance.add_cuts(cuts, source_row)
        self.pool.points.clear()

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
        pays = self.instance.solver.uses("probe") and bounded.sum() > 1 and is_large(model.program)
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


def _suits_interior_points(model: UncertainModel, program: Program) -> bool:
    """The LP of affine rules is so degenerate that the simplex method stalls on a large one."""
    has_rules = model.dependence is not None and model.dependence.nnz > 0
    is_lp = not (program.integer.any() or program.cones)
    return has_rules and is_lp and program.matrix.nnz >= _LARGE_RULES


@dataclass(frozen=True)
class Setup:
    """What every solve of a run shares. It is the one place that makes scalar solvers.

    `decomposition` may give a solver that takes the model apart, and uses the chain on the parts.
    """

    chain: Chain
    solver: Solver
    limits: Limits
    decomposition: Callable[[UncertainModel, FittedSet, "Setup"], ScalarSolver | None] | None = None

    def aside(self, **options: Any) -> "Setup":
        """For solves that are no part of the front, perhaps with other options of the solver."""
        return replace(self, solver=replace(self.solver, **options), limits=self.limits.aside())

    def scalar_solvers(
        self,
        model: UncertainModel,
        fitted: FittedSet,
        most: int = 1,
        spare: bool = False,
        master: bool = False,
    ) -> list[ScalarSolver]:
        """One for each worker that pays, up to `most`. Each has its own session and pool."""
        if self.decomposition and (solver := self.decomposition(model, fitted, self)):
            return [solver]
        reformulated = self.chain.apply(model, fitted)
        program = reformulated.scaled.program
        size = program.matrix.nnz, int(program.integer.sum())
        workers, threads = share_of_cores(self.solver, *size, most, spare)
        instances = (
            Instance(reformulated, fitted, self.solver, self.limits, master) for _ in range(workers)
        )
        interior_points = _suits_interior_points(model, program)
        return [ScalarSolver(instance, threads, interior_points) for instance in instances]

    def minimise(
        self, model: UncertainModel, fitted: FittedSet, weights: Floats, least_size: float = 0.0
    ) -> Answer:
        """One solve, for which nothing stays loaded. Any tie-breakers follow it."""
        (solver,) = self.scalar_solvers(model, fitted)
        try:
            padded = np.pad(weights, (0, len(solver.instance.steps) - len(weights)))
            return solver.solve([Scalarization(padded, least_size)])
        finally:
            solver.close()

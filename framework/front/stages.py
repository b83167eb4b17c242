"""One stage of a question: a single objective under caps, from memory if possible."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..algorithms.limits import Budget
from ..algorithms.pool import SolutionPool
from ..arrays import Floats, Indices, Mask
from ..reformulate.scaling import ScaledModel, dense_row_factors
from ..solver.accelerators.lazy_rows import is_large
from ..solver.base import Status
from ..solver.engine import Engine, Outcome, Subproblem
from ..solver.search import Yardstick


@dataclass(frozen=True)
class Aim:
    """Minimise weights · f, or with a `reference` the largest weights[k] · (f[k] − reference[k]).

    The gap is a share of `size` where that is larger than the value. With a `target`, it is enough
    to learn on which side of it the optimum lies.
    """

    weights: Floats
    size: float = 0.0
    reference: Floats | None = None
    target: float | None = None

    def value(self, goals: Floats) -> Floats:
        """Its value at one vector of goal values, or at each row of several."""
        if self.reference is None:
            return np.asarray(goals @ self.weights)
        return np.asarray(
            ((goals - self.reference) * self.weights)[..., self.weights > 0].max(axis=-1)
        )


class StageSolver:
    """Turns aims and caps into subproblems, and keeps the pool."""

    def __init__(
        self, model: ScaledModel, engine: Engine, budget: Budget, gap: float, steps: Floats
    ) -> None:
        self.model, self.engine, self.pool, self.gap = model, engine, SolutionPool(), gap
        self._budget, self.steps = budget, steps
        self._level_rows: dict[bytes, Indices] = {}

    @property
    def coarseness(self) -> Floats:
        """How many steps the largest coefficient of each integer-valued goal spans; else 0."""
        largest = np.abs(self.model.costs).max(axis=1)
        return np.asarray(largest / np.where(self.steps > 0, self.steps, math.inf))

    def solve(
        self,
        aim: Aim,
        caps: Floats,
        start: Floats | None = None,
        fixed: Mask | None = None,
        precise: bool = False,
    ) -> Outcome:
        """With `fixed`, those variables keep their values in `start`, and nothing is proven."""
        caps = self._on_steps(caps)
        known, values = self.pool.meeting(caps)
        if not known and start is None:
            self._probe(caps)
            if self.pool.rules_out(caps):
                return Outcome(Status.INFEASIBLE)
            known, values = self.pool.meeting(caps)
        provable = aim.reference is None and fixed is None
        bound = self.pool.bound(aim.weights, caps) if provable and not precise else -math.inf
        if known and fixed is None and not precise:
            scores = aim.value(values)
            start = known[int(np.argmin(scores))]
            if self.yardstick(aim).gap(float(scores.min()), bound) <= self.gap:
                return Outcome(Status.OPTIMAL, start, bound)

        subproblem = self._subproblem(aim, caps, start)
        subproblem = replace(
            subproblem, bound=bound, target=aim.target, fixed=fixed, precise=precise
        )
        solution = self.engine.minimise(subproblem, self._budget.spend())
        if solution.values is not None:
            self.pool.add_solution(solution.values, self.model.objective_values(solution.values))
        if solution.status == Status.INFEASIBLE and fixed is None:
            self.pool.infeasible.append(caps)
        elif provable and solution.status in (Status.OPTIMAL, Status.TIME_LIMIT, Status.CUT_OFF):
            self.pool.add_bound(aim.weights, caps, solution.bound)
        self._budget.report()
        return solution

    def _probe(self, caps: Floats) -> None:
        """Learn whether the other caps allow one capped goal to meet its own.

        On a large LP, caps that barely fit together make by far the hardest subproblems. This one
        has a dense row fewer, and leaves in the pool either a plan that meets them all or a
        bound that rules them out.
        """
        capped = np.isfinite(caps)
        if capped.sum() > 1 and is_large(self.model.program) and not self.pool.rules_out(caps):
            densest = np.argmax(capped * np.count_nonzero(self.model.costs, axis=1))
            axis = np.arange(len(caps)) == densest
            if capped[densest]:
                target = float(caps[densest] + 1e-6 * abs(caps[densest]))
                self.solve(Aim(axis.astype(float), target=target), np.where(axis, math.inf, caps))

    def yardstick(self, aim: Aim) -> Yardstick:
        used = aim.weights > 0
        if aim.reference is not None:
            return Yardstick(aim.size, tuple(-(aim.weights * aim.reference)[used]))
        whole = (self.steps[used] > 0).all() and (aim.weights == np.round(aim.weights)).all()
        return Yardstick(aim.size, whole=bool(whole))

    def _on_steps(self, caps: Floats) -> Floats:
        """Lower each cap on an integer-valued goal to a value that the goal can take."""
        stepped = (self.steps > 0) & np.isfinite(caps)
        steps, constants = self.steps[stepped], self.model.constants[stepped]
        caps = caps.copy()
        caps[stepped] = constants + steps * np.floor((caps[stepped] - constants) / steps + 1e-4)
        return caps

    def _subproblem(self, aim: Aim, caps: Floats, start: Floats | None) -> Subproblem:
        model, limits = self.model, self.model.cap_limits(caps)
        if aim.reference is None:
            costs, offset = aim.weights @ model.costs, float(aim.weights @ model.constants)
            return Subproblem(costs, offset, limits, self.gap, self.yardstick(aim), start)
        # The spare last column is the level that every weighted objective stays below.
        used = aim.weights > 0
        rows, factors, unit = self._levels(aim.weights)
        room = factors * (aim.weights * (aim.reference - model.constants))[used]
        limits |= dict(zip(rows.tolist(), room.tolist(), strict=True))
        costs = np.zeros(len(model.units))
        costs[-1] = unit
        if start is not None:
            start = np.append(start[:-1], aim.value(model.objective_values(start)) / unit)
        return Subproblem(costs, 0.0, limits, self.gap, self.yardstick(aim), start)

    def _levels(self, weights: Floats) -> tuple[Indices, Floats, float]:
        """The rows weights[k] · f[k] − level, their factors, and the unit of the level."""
        weighted = (weights[:, None] * self.model.costs)[weights > 0]
        factors = dense_row_factors(sparse.csr_array(weighted))
        unit = float(np.exp(-np.log(factors).mean()))
        if weights.tobytes() not in self._level_rows:
            weighted[:, -1] = -unit
            rows = sparse.csr_array(factors[:, None] * weighted)
            rows.data[np.abs(rows.data) < 2e-9] = 0.0
            rows.eliminate_zeros()
            added = self.engine.add_rows(rows, np.full(len(factors), math.inf))
            self._level_rows[weights.tobytes()] = added
        return self._level_rows[weights.tobytes()], factors, unit

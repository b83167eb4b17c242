"""The master problem of Benders' method, as an LP that stays loaded.

Its variables are the first stage, θ, any recourse of the mean scenarios, the objectives f, and the
value t of a min-max. The solver holds only the cuts that have been violated, and drops those that
have long been idle. Every bound is computed from the duals.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...arrays import Floats, Indices, Sparse, matrix, row_extremes, stack, widen
from ...cancellation import LimitReached
from ...reformulate.scaling import row_factors
from ...solver.interface import Program, Request, Solution, Status
from ...solver.persistent import PersistentModel
from ...solver.tolerances import FAR, ZERO
from ...subproblem.answers import Scalarization
from ...subproblem.dual_bound import overlooked
from ...subproblem.recourse_form import RecourseForm, without_tiny_entries
from ...subproblem.setup import Setup
from ...subproblem.work import counted_solve
from .audited import solve_audited
from .cuts import Cuts
from .endings import Unreliable
from .master_rows import master_rows
from .split import Split

SIZE = 2.0**13
"""Of each objective in scaled units, so that the tolerances of all groups add up to little."""

_VIOLATED = 2e-7
_IDLE_SOLVES = 10
_AUDITED_WORK = 1e6


@dataclass(frozen=True)
class Step:
    """A solution of the master. Its `value` is ∞ where there is none, and −∞ if it is unbounded.

    Attributes:
        bound: The part of `value` that is proven.
        point: The first stage, with its thresholds.
        values: Of the objectives, as far as the cuts know.
        weights: Of the objectives, under which it is optimal with no ε-bounds.
    """

    value: float
    bound: float
    point: Floats
    values: Floats
    weights: Floats

    @classmethod
    def none(cls, value: float) -> "Step":
        return cls(value, value, *np.zeros((3, 0)))


class Master:
    """`lower`, `upper` and `integer` describe the first stage. `work` counts what it has taken.

    `precise` asks for the tightest tolerances, and `cap_room` loosens each scaled ε-bound.
    """

    def __init__(self, split: Split, form: RecourseForm, cuts: Cuts, setup: Setup) -> None:
        self._split, self._form, self._cuts = split, form, cuts
        self._own = master_rows(split, form, cuts)
        variables = split.model.variables
        self.integer = variables.integer[split.first]
        lower, upper = variables.lower[split.first], variables.upper[split.first]
        self.lower = np.where(self.integer, np.ceil(lower - ZERO), lower)
        self.upper = np.where(self.integer, np.floor(upper + ZERO), upper)
        self.has_means = bool(len(self._own.copied))
        self.work, self.precise, self.cap_room = 0.0, False, 0.0
        self._model = PersistentModel(setup.solver)
        self._objectives = self._own.rows.shape[1] - 1 + np.arange(len(split.own))
        self._width = self._objectives[-1] + 2
        self._first_cuts = len(cuts)  # they stay loaded, since they bound θ
        self._solves, self._last_used = 0, np.zeros(0, dtype=int)

    def load(self, level: Scalarization, caps: Floats, sizes: Floats, setup: Setup) -> None:
        """Take on a subproblem. `sizes` are those of the objectives, and set their units."""
        self._level, self._caps, self._setup, self.sizes = level, caps, setup, sizes
        split, own, variables = self._split, self._own, self._split.model.variables
        units = np.exp2(np.round(np.log2(sizes / SIZE)))
        self._unit = float(level.weights @ units) or 1.0
        first = self._form.units[split.first]
        for at, place in split.thresholds.items():
            first[place] = units[split.varying[at]]
        groups = np.repeat(units[split.varying], self._cuts.count)
        copies = self._form.units[own.copied]
        self._units = np.concatenate([first, groups, copies, units, [self._unit]])
        self._lower, self._upper = np.full((2, self._width), [[-np.inf], [np.inf]])
        recourse = slice(self._cuts.width - 1, self._objectives[0])
        self._lower[recourse] = variables.lower[own.copied] / copies
        self._upper[recourse] = variables.upper[own.copied] / copies

        definitions, shortfalls = self._definitions(), self._shortfalls()
        factors = [1 / units, np.full(shortfalls.shape[0], 1 / self._unit), own.factors]
        self._rows = self._scaled(
            stack([definitions, shortfalls, own.rows]), np.concatenate(factors)
        )
        self._equality = np.concatenate(
            [np.ones(len(units), bool), np.zeros(shortfalls.shape[0], bool), own.equality]
        )
        self._pool: Sparse = sparse.csr_array((0, self._width))
        self._pool_sides: Floats = np.zeros(0)
        self._solution: Floats | None = None
        self.take_cuts()
        self._reload()

    def take_cuts(self) -> bool:
        """Take in the new cuts, and say whether the latest solution violates any."""
        new = self._cuts.rows[self._pool.shape[0] :]
        new = self._scaled(new, np.full(new.shape[0], np.nan))
        self._pool = stack([self._pool, new[:, 1:]])
        self._pool_sides = np.append(self._pool_sides, -new[:, [0]].toarray())
        unused = np.full(len(self._cuts) - len(self._last_used), -_IDLE_SOLVES)
        self._last_used = np.append(self._last_used, unused)
        return self._solution is not None and self._add_violated(self._solution)

    def solve(self, lower: Floats, upper: Floats, weights: Floats | None = None) -> Step:
        """The LP with the first stage within these bounds.

        With `weights`, it minimises that sum of the objectives instead, with no ε-bounds.
        """
        costs, unit = self._costs(weights)
        if len(self._loaded) > self._most_loaded:
            self._reload()
        self._solves += 1
        while True:
            program = self._within(lower, upper, with_caps=weights is None)
            found = self._run(program, costs)
            if found.status == Status.INFEASIBLE:
                return Step.none(math.inf)
            if found.status == Status.UNBOUNDED:
                if len(self._loaded) == len(self._cuts):
                    return Step.none(-math.inf)
                self._add(np.setdiff1d(np.arange(len(self._cuts)), self._loaded))
            elif found.values is None or found.duals is None:
                raise Unreliable(f"the master problem ended as {found.status}")
            elif not self._add_violated(found.values):
                return self._step(program, costs, unit, found.values, found.duals)

    def solve_with_integers(self, gap: float) -> Step:
        """The whole master, by the scalar solver. That checks its answer in several units."""
        every = stack([self._rows, sparse.hstack([-self._pool_sides[:, None], self._pool]).tocsr()])
        lower, upper = self._bounds(self.lower, self.upper, with_caps=True)
        integer = np.pad(self.integer, (0, self._width - len(self.integer)))
        equality, (costs, unit) = np.pad(self._equality, (0, len(self._cuts))), self._costs(None)
        setup = replace(self._setup, solver=replace(self._setup.solver, gap=gap))
        answer = solve_audited(every, equality, (lower, upper, integer), costs, setup)
        self.work += _AUDITED_WORK
        if answer.status == Status.TIME_LIMIT:
            raise LimitReached
        if answer.status == Status.INFEASIBLE:
            return Step.none(math.inf)
        if answer.status != Status.OPTIMAL or answer.point is None:
            raise Unreliable(f"the master problem ended as {answer.status}")
        plan = self._solution = answer.point.plan
        values, value = (plan * self._units)[self._objectives], unit * float(costs @ plan)
        return Step(value, unit * answer.bound, self._point(plan), values, self._level.weights)

    def close(self) -> None:
        self._model.close()

    def _definitions(self) -> Sparse:
        """own · [1, x] + Σ θ − f = 0, for each objective."""
        split, groups = self._split, np.arange(len(self._split.first) + 1, self._cuts.width)
        shape = len(split.own), self._width + 1
        sums = matrix(1.0, np.repeat(split.varying, self._cuts.count), groups, shape)
        values = matrix(1.0, np.arange(shape[0]), self._objectives + 1, shape)
        return widen(sparse.csr_array(split.own), shape[1]) + sums - values

    def _shortfalls(self) -> Sparse:
        """weight · (f − reference) − t ≤ 0, for each objective of a min-max."""
        weights, reference = self._level.weights, self._level.reference
        if reference is None:
            return sparse.csr_array((0, self._width + 1))
        rows = np.zeros((len(weights), self._width + 1))
        rows[:, 0], rows[:, -1] = -weights * reference, -1.0
        rows[:, self._objectives + 1] = np.diag(weights)
        return sparse.csr_array(rows[weights > 0])

    def _scaled(self, rows: Sparse, factors: Floats) -> Sparse:
        """Where its factor is NaN, a row is scaled so that its largest entry in θ is 1."""
        rows = widen(rows, self._width + 1) @ sparse.diags_array(np.append(1.0, self._units))
        rows = sparse.csr_array(rows)
        groups = rows[:, 1 + len(self._split.first) : self._cuts.width]
        natural = np.where(np.diff(groups.indptr), 1 / row_extremes(groups)[1], 0.0)
        natural = np.where(natural > 0, natural, np.maximum(row_factors(rows[:, 1:]), 1.0))
        factors = np.where(np.isnan(factors), natural, factors)
        return sparse.csr_array(sparse.diags_array(factors) @ rows)

    def _costs(self, weights: Floats | None) -> tuple[Floats, float]:
        """The scaled costs, and the unit of their value."""
        costs = np.zeros(self._width)
        if weights is None and self._level.reference is not None:
            costs[-1] = 1.0
            return costs, self._unit
        weights = self._level.weights if weights is None else weights
        costs[self._objectives] = weights * self._units[self._objectives]
        unit = float(costs.sum()) or 1.0
        return costs / unit, unit

    def _reload(self) -> None:
        """Begin again with only the cuts that have been used of late."""
        self._model.close()
        is_kept = self._last_used > self._solves - _IDLE_SOLVES
        is_kept[: self._first_cuts] = True
        self._loaded: Indices = np.zeros(0, dtype=int)
        self._matrix, self._sides = self._rows[:, 1:], -self._rows[:, [0]].toarray().ravel()
        self._add(np.flatnonzero(is_kept))
        self._most_loaded = 2 * len(self._loaded) + 2 * self._cuts.width + 100

    def _add(self, cuts: Indices) -> None:
        self._loaded = np.append(self._loaded, cuts)
        self._matrix = sparse.vstack([self._matrix, self._pool[cuts]], format="csr")
        self._sides = np.append(self._sides, self._pool_sides[cuts])
        self._loadable = without_tiny_entries(self._matrix)

    def _add_violated(self, solution: Floats) -> bool:
        excess = self._pool @ solution - self._pool_sides
        excess[self._loaded] = 0.0
        violated = np.flatnonzero(excess > (ZERO if self.precise else _VIOLATED))
        if len(violated):
            self._add(violated[np.argsort(-excess[violated], kind="stable")[: self._cuts.width]])
        return bool(len(violated))

    def _bounds(self, lower: Floats, upper: Floats, with_caps: bool) -> tuple[Floats, Floats]:
        low, high, count = self._lower.copy(), self._upper.copy(), len(lower)
        low[:count], high[:count] = lower / self._units[:count], upper / self._units[:count]
        if with_caps:
            high[self._objectives] = self._caps / self._units[self._objectives] + self.cap_room
        return low, high

    def _within(self, lower: Floats, upper: Floats, with_caps: bool) -> Program:
        """Without the bounds that are too far for a solver, which leaves it a relaxation."""
        low, high = self._bounds(lower, upper, with_caps)
        equality = np.pad(self._equality, (0, len(self._loaded)))
        return Program(
            self._loadable,
            np.where(equality, self._sides, -np.inf),
            self._sides,
            np.where(low < -FAR, -np.inf, low),
            np.where(high > FAR, np.inf, high),
            np.zeros(self._width, dtype=bool),
        )

    def _run(self, program: Program, costs: Floats) -> Solution:
        """A solve that fails from the last basis is tried once more from none."""
        request, limits = Request(precise=self.precise), self._setup.limits
        for _ in range(2):
            found, work = counted_solve(self._model, program, costs, request, limits)
            self.work += work
            if found.status != Status.FAILED:
                break
            self._model.close()
        return found

    def _step(
        self, program: Program, costs: Floats, unit: float, values: Floats, duals: Floats
    ) -> Step:
        duals = np.where(np.isinf(program.row_lower), np.maximum(-duals, 0.0), -duals)
        self._last_used[self._loaded[duals[len(self._equality) :] > 0]] = self._solves
        self._solution = values
        reduced = costs + duals @ self._matrix
        terms = np.abs(costs) + np.abs(duals) @ abs(self._matrix)
        value = float(costs @ values)
        bound = value + duals @ (self._matrix @ values - self._sides)
        bound -= overlooked(reduced, terms, values, program.lower, program.upper)
        units, weights = self._units[self._objectives], duals[: len(self._objectives)]
        weights = np.where(weights > 1e-8 * weights.max(), weights, 0.0) * unit / units
        objectives = values[self._objectives] * units
        return Step(unit * value, unit * float(bound), self._point(values), objectives, weights)

    def _point(self, values: Floats) -> Floats:
        first = values[: len(self.lower)]
        point = np.where(np.abs(first) > ZERO, first, 0.0) * self._units[: len(first)]
        return np.asarray(np.clip(point, self.lower, self.upper))

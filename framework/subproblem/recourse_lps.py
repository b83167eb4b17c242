"""The recourse LPs of many scenarios, solved in batches on all cores.

A batch starts from its own last basis, and its first solve from that of the first batch. So the
results do not depend on the number of cores.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..arrays import ROUND_OFF, Floats, Mask
from ..errors import SolverError
from ..solver.interface import Program, Request, Solution, Solver, Status
from ..solver.persistent import PersistentModel
from ..solver.tolerances import FAR, SAME_VALUE, ZERO
from .dual_bound import overlooked
from .limits import Limits
from .parallel import in_parallel
from .recourse_form import Matrices, RecourseForm
from .work import counted_solve

Output = TypeVar("Output")

_MOST_LOADED = 8_000_000  # coefficients, rows and variables; about 1.5 GB in HiGHS
_LARGE = 50_000
_MANY_BATCHES = 3


@dataclass(frozen=True)
class Recourse:
    """The solution of a batch, with a row for each scenario.

    Attributes:
        plans: All the variables of the model.
        tangents: A function over [1, first stage] that is nowhere above the least value. It comes
            from the duals alone, so it holds even where the plan is not quite optimal.
        is_exact: Whether the tangent proves the plan optimal.
    """

    plans: Floats
    tangents: Floats
    is_exact: Mask


class Batch:
    """The LP relaxation of the recourse in some scenarios. `work` counts what its solves took."""

    def __init__(
        self, form: RecourseForm, scenarios: slice, values: Floats, solver: Solver, keep: bool
    ) -> None:
        """With `keep` it stays loaded. Otherwise it keeps only its basis."""
        self.scenarios, self.values, self.work = scenarios, values, 0.0
        self.basis: object | None = None
        self._form, self._solver, self._keep = form, solver, keep
        self._loaded: tuple[Matrices, PersistentModel] | None = None

    def solve(
        self,
        first_stage: Floats,
        weights: Floats,
        limits: Limits,
        room: Floats | None = None,
        precise: bool = False,
    ) -> Recourse | Status:
        """Minimise weights · objectives, or else say how the LP ended.

        Args:
            weights: One for each objective, or a row of them for each scenario.
            room: For each scenario and each row of the model, an amount to take off the row. The
                tangents are still those of the rows as they are.
        """
        form, count = self._form, len(self.values)
        matrices, model = self._loaded or (
            form.at(self.values),
            PersistentModel(self._solver, self.basis),
        )
        self._loaded = matrices, model
        try:
            weights = np.broadcast_to(weights, (count, weights.shape[-1]))
            lp = _Lp(form, matrices, first_stage, weights, room)
            found = self._run(lp, model, limits, precise)
            if precise or found is Status.INFEASIBLE:
                return found
            if isinstance(found, Status) or not found.is_exact.all():
                model.close()
                found = self._run(lp, model, limits, precise=True)
            return found
        finally:
            if not self._keep:
                self.close()

    def close(self) -> None:
        if self._loaded:
            self._loaded[1].close()
        self._loaded = None

    def _run(
        self, lp: "_Lp", model: PersistentModel, limits: Limits, precise: bool
    ) -> Recourse | Status:
        if lp.has_crossed_bounds:
            return Status.INFEASIBLE
        should_stop = limits.interrupted.is_set if self._form.size > _LARGE else bool
        request = Request(precise=precise, should_stop=should_stop)
        try:
            found, work = counted_solve(model, lp.program, lp.costs.ravel(), request, limits)
        except SolverError:  # a number is out of the solver's range in these units
            return Status.FAILED
        self.work += work
        if found.status != Status.OPTIMAL:
            return found.status
        if not self._keep or self.basis is None:
            self.basis = model.basis()
        return Status.FAILED if found.duals is None else lp.recourse(found)


class RecourseLps:
    def __init__(
        self, form: RecourseForm, scenarios: Floats, solver: Solver, keep_loaded: bool = True
    ) -> None:
        self._solver, size = solver, form.batch_size
        self.batches = []
        for start in range(0, len(scenarios), size):
            own = slice(start, start + size)
            keep = keep_loaded and start * form.size < _MOST_LOADED
            self.batches.append(Batch(form, own, scenarios[own], solver, keep))
        self._is_new = True
        # A large LP gains more from the solver's presolve than from another scenario's basis.
        self._shares_basis = len(self.batches) >= _MANY_BATCHES and form.size <= _LARGE

    @property
    def work(self) -> float:
        return sum(batch.work for batch in self.batches)

    def each(self, task: Callable[[Batch], Output]) -> list[Output]:
        """`task(batch)` for each batch, side by side."""
        is_new, self._is_new = self._is_new, False
        if not is_new or not self._shares_basis:
            return in_parallel(task, self.batches, self._solver)
        first, *others = self.batches
        output = task(first)
        for batch in others:
            if len(batch.values) == len(first.values):
                batch.basis = first.basis
        return [output, *in_parallel(task, others, self._solver)]

    def close(self) -> None:
        for batch in self.batches:
            batch.close()


class _Lp:
    """The program of a batch at one first stage. Its arrays have a row for each scenario."""

    def __init__(
        self,
        form: RecourseForm,
        matrices: Matrices,
        first_stage: Floats,
        weights: Floats,
        room: Floats | None,
    ) -> None:
        count, height = len(weights), len(form.equality)
        self._form, self._matrices, self._weights = form, matrices, weights
        self._point = np.append(1.0, first_stage)
        self._sides = -matrices.technology.times(np.tile(self._point, (count, 1)))
        sides = self._sides
        if room is not None:
            sides = sides + (room * form.row_factors)[:, form.rows]

        self._limits = sides[:, height:] / form.coefficients
        self._lower, self._upper = np.tile(form.lower, (count, 1)), np.tile(form.upper, (count, 1))
        self._places = form.bounded + len(form.later) * np.arange(count)[:, None]
        caps = np.broadcast_to(form.coefficients > 0, self._places.shape)
        np.minimum.at(self._upper.ravel(), self._places[caps], self._limits[caps])
        np.maximum.at(self._lower.ravel(), self._places[~caps], self._limits[~caps])
        lower, upper = self._lower.ravel(), self._upper.ravel()
        self.has_crossed_bounds = bool((lower > upper + ZERO * (1 + np.abs(upper))).any())
        # At a far bound, round-off breaks the rows. A plan that needs one fails its verification.
        self.program = Program(
            matrices.recourse.loadable,
            np.where(form.equality, sides[:, :height], -np.inf).ravel(),
            sides[:, :height].ravel(),
            np.where(lower < -FAR, -np.inf, np.minimum(lower, upper)),
            np.where(upper > FAR, np.inf, upper),
            np.zeros(len(lower), dtype=bool),
        )
        costs = matrices.recourse_costs.combined(weights)
        self._factors = _cost_factors(costs)
        self.costs = costs * self._factors

    def recourse(self, found: Solution) -> Recourse:
        """With duals π ≥ 0, a lower bound is the least of costs · y + π · (W·y + T·[1, x])."""
        assert found.values is not None and found.duals is not None
        form, matrices, count = self._form, self._matrices, len(self.costs)
        values = found.values.reshape(count, -1)
        values = np.clip(np.where(np.abs(values) > ZERO, values, 0.0), self._lower, self._upper)
        values = np.clip(values, form.lower, form.upper)
        duals = -found.duals.reshape(count, -1)
        duals = np.where(form.equality, duals, np.maximum(duals, 0.0))
        reduced = self.costs + matrices.recourse.combined(duals)
        terms = np.abs(self.costs) + matrices.recourse.terms(duals)
        duals = np.hstack([duals, self._take_duals_of_bounds(reduced)])

        of_rows = matrices.recourse.times(values)
        excess = np.hstack([of_rows, values[:, form.bounded] * form.coefficients]) - self._sides
        loss = overlooked(reduced, terms, values, form.lower, form.upper)
        loss -= (duals * excess).sum(axis=1)
        spent = self.costs * values
        is_exact = loss <= SAME_VALUE / 10 * np.abs(spent).sum(axis=1) + ZERO

        prices = duals / self._factors
        tangents = matrices.technology.combined(prices)
        tangents[np.abs(tangents) < ROUND_OFF * matrices.technology.terms(prices)] = 0.0
        least = (spent.sum(axis=1) - loss) / self._factors.ravel()
        tangents[:, 0] = least - tangents[:, 1:] @ self._point[1:]
        tangents += matrices.first_costs.combined(self._weights)

        plans = np.empty((count, form.model.width))
        plans[:, form.first] = self._point[1:]
        plans[:, form.later] = values * form.units[form.later]
        return Recourse(plans, tangents, is_exact)

    def _take_duals_of_bounds(self, reduced: Floats) -> Floats:
        """Move a variable's reduced cost to the first of the rows that hold it at its bound."""
        coefficients, places = self._form.coefficients, self._places
        duals = -reduced.ravel()[places] / coefficients
        ends = np.where(coefficients > 0, self._upper.ravel()[places], self._lower.ravel()[places])
        holding = np.flatnonzero((duals > 0) & (self._limits == ends))
        held, first = np.unique(places.ravel()[holding], return_index=True)
        np.put(reduced, held, 0.0)
        is_chosen = np.zeros(duals.shape, dtype=bool)
        np.put(is_chosen, holding[first], True)
        return np.where(is_chosen, duals, 0.0)


def _cost_factors(costs: Floats) -> Floats:
    """For each row, a power of two that makes a typical cost 16, and none more than 2²⁴."""
    sizes = np.abs(costs)
    logs, counts = np.log2(np.where(sizes > 0, sizes, 1.0)), np.count_nonzero(sizes, axis=1)
    typical = logs.sum(axis=1) / np.maximum(counts, 1)
    largest = np.log2(np.where(counts > 0, sizes.max(axis=1, initial=0.0), 1.0))
    return np.asarray(np.exp2(np.round(np.minimum(4 - typical, 24 - largest)))[:, None])

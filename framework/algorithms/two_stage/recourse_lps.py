"""The recourse LPs of all scenarios, kept loaded in batches, so that each keeps its own basis."""

import time
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats, Indices, combine, matrix
from ...model.uncertain_model import UncertainModel
from ...reformulate.counterpart.derive import RobustCounterpart
from ...reformulate.elastic import elastic
from ...reformulate.extensive_form import copy_columns, second_stage_rows
from ...reformulate.scaling import Scaling, loadable
from ...solver.base import Request, Solver, Status
from ...solver.engine import Engine, cost_factor
from ...solver.search import Search
from ...solver.tolerances import SAME_VALUE, ZERO
from ...uncertainty.fitted import FittedSet
from .. import audit
from ..limits import LimitReached, Limits
from ..recourse import batch_size, summed
from ..scalar import Setup

_FEASIBILITY_CUTS = 5  # from one batch in one round


class Unreliable(Exception):
    """An LP or the master did not hold when checked, or the cuts do not converge."""


@dataclass(frozen=True)
class Evaluated:
    """Each scenario's outcome, its tangent over [1, first stage], and its plan.

    Where some scenario has no recourse, `plans` is None and `tangents` has feasibility cuts.
    """

    outcomes: Floats
    tangents: Floats
    plans: Floats | None


class RecourseLps:
    def __init__(
        self,
        model: UncertainModel,
        objective: int,
        scenarios: Floats,
        fitted: FittedSet,
        setup: Setup,
    ) -> None:
        model = model.with_rows(np.flatnonzero(second_stage_rows(model))).relaxed()
        solver, size = replace(setup.solver, accelerate=False), batch_size(model)
        self._batches = [
            _Batch(model, objective, batch, fitted, solver)
            for batch in np.split(scenarios, range(size, len(scenarios), size))
        ]

    def evaluate(self, first_stage: Floats, limits: Limits) -> Evaluated:
        parts = [batch.evaluate(first_stage, limits) for batch in self._batches]
        if cuts := [part.tangents for part in parts if part.plans is None]:
            return Evaluated(np.zeros(0), np.vstack(cuts), None)
        return Evaluated(
            np.concatenate([part.outcomes for part in parts]),
            np.vstack([part.tangents for part in parts]),
            np.vstack([part.plans for part in parts if part.plans is not None]),
        )

    def close(self) -> None:
        for batch in self._batches:
            batch.close()


class _Batch:
    def __init__(
        self,
        model: UncertainModel,
        objective: int,
        scenarios: Floats,
        fitted: FittedSet,
        solver: Solver,
    ) -> None:
        self._first, self._fitted, self._solver = (
            np.flatnonzero(np.asarray(model.first_stage)),
            fitted,
            solver,
        )
        self._columns = copy_columns(model, len(scenarios))
        self._copies = summed(model, np.eye(len(model.objective_rows))[objective], scenarios)
        self._outcomes = self._copies.outcomes[objective].rows
        self._owner = np.repeat(np.arange(len(scenarios)), len(model.rows))  # of each row
        self._links = self._copies.rows.base[:, self._first + 1]
        self._own_slopes = self._outcomes[:, self._first + 1].toarray()
        self._lp = _LoadedLp(self._copies, self._first, fitted, solver)

    @cached_property
    def _elastic(self) -> tuple["_LoadedLp", Indices]:
        model, owners = elastic(
            self._copies, np.arange(len(self._owner)), self._fitted.centre_values
        )
        return _LoadedLp(model, self._first, self._fitted, self._solver), self._owner[owners]

    def evaluate(self, first_stage: Floats, limits: Limits) -> Evaluated:
        if solved := self._lp.solve(first_stage, limits):
            plan, duals = solved
            outcomes = self._outcomes @ np.append(1.0, plan)
            slopes = self._own_slopes + self._slopes(duals)
            return Evaluated(
                outcomes, _tangents(outcomes, slopes, first_stage), plan[self._columns]
            )
        lp, owners = self._elastic
        if not (solved := lp.solve(first_stage, limits)):
            raise Unreliable
        plan, duals = solved
        amounts = np.bincount(owners, plan[self._copies.width :], len(self._columns)).astype(float)
        worst = np.argsort(-amounts)[: min(_FEASIBILITY_CUTS, np.count_nonzero(amounts > ZERO))]
        if not len(worst):
            raise Unreliable
        return Evaluated(amounts, _tangents(amounts, self._slopes(duals), first_stage)[worst], None)

    def close(self) -> None:
        self._lp.engine.close()
        if "_elastic" in vars(self):
            self._elastic[0].engine.close()

    def _slopes(self, duals: Floats) -> Floats:
        rows = np.arange(len(self._owner))
        weights = matrix(duals[rows], self._owner, rows, (len(self._columns), len(rows)))
        return np.asarray(combine(weights, self._links).toarray())


class _LoadedLp:
    """The first objective of a deterministic model, in which some variables are fixed in turn."""

    def __init__(
        self, model: UncertainModel, fixed: Indices, fitted: FittedSet, solver: Solver
    ) -> None:
        self._model = Scaling().apply(RobustCounterpart().apply(model, fitted), fitted)
        self._program, self._fixed = loadable(self._model), fixed
        self._costs = self._model.costs[0].copy()
        self._costs[fixed] = 0.0
        self._factor = cost_factor(self._costs)
        self.engine = Engine(self._program, solver)

    def solve(self, values: Floats, limits: Limits) -> tuple[Floats, Floats] | None:
        """The plan and the rows' duals in the user's units; None where it is infeasible."""
        model, lower, upper = self._model, self._program.lower.copy(), self._program.upper.copy()
        lower[self._fixed] = upper[self._fixed] = values / model.units[self._fixed]
        search = Search(
            replace(self._program, lower=lower, upper=upper),
            self._factor * self._costs,
            Request(should_stop=limits.interrupted.is_set),
            deadline=time.monotonic() + limits.spend(),
        )
        status = self.engine.minimise(search).status
        limits.solver_seconds.append(self.engine.solver_seconds)
        self.engine.solver_seconds = 0.0
        if status == Status.TIME_LIMIT:
            raise LimitReached
        if status == Status.INFEASIBLE:
            return None
        if search.incumbent is None or search.duals is None:
            raise Unreliable
        # A cut is valid only if its duals are feasible.
        terms = np.abs(search.costs) @ np.abs(search.incumbent)
        if (
            search.value - audit.safe_bound(model, search, audit.reduced_costs(search))
            > SAME_VALUE * terms + ZERO
        ):
            raise Unreliable
        plan, duals = (
            np.where(np.abs(part) > ZERO, part, 0.0) for part in (search.incumbent, search.duals)
        )
        return plan * model.units, -duals * model.row_factors / self._factor


def _tangents(values: Floats, slopes: Floats, point: Floats) -> Floats:
    return np.column_stack([values - slopes @ point, slopes])

"""The recourse LPs of all scenarios, solved in batches that stay loaded.

Where only constants are uncertain, one loaded LP serves every batch. Otherwise each has its own.
"""

import math
import time
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from ...arrays import ROUND_OFF, Floats, Indices
from ...cancellation import LimitReached
from ...model.rows import AffineRows
from ...model.scenario_set import ScenarioSet
from ...model.uncertain_model import UncertainModel
from ...reformulate.counterpart.derive import RobustCounterpart
from ...reformulate.elastic import elastic
from ...reformulate.extensive_form import ExtensiveForm
from ...reformulate.scaling import Scaling, loadable
from ...solver.engine import Engine, cost_factor
from ...solver.interface import Request, Solver, Status
from ...solver.search import Search
from ...solver.tolerances import SAME_VALUE, ZERO
from ...subproblem.limits import Limits
from ...subproblem.recourse import batch_size, summed
from ...subproblem.setup import Setup
from ...uncertainty.fitted import FittedSet
from ...verify import audit
from ...verify.violations import values_of

_FEASIBILITY_CUTS = 5  # from one batch in one round
_MOST_PLANES = 2000
_AT_ONCE = 200  # scenarios whose planes are compared, so that those fit the processor's cache


class Unreliable(Exception):
    """An LP or the master did not hold when checked, or the cuts do not converge."""


@dataclass(frozen=True)
class Evaluated:
    """For each scenario: its outcome, and a tangent over [1, first stage] that is never above it.

    Where not all are `feasible`, `tangents` has feasibility cuts instead. `plans` and the `duals`
    of the rows come only from solved LPs.
    """

    outcomes: Floats
    tangents: Floats
    feasible: bool = True
    plans: Floats | None = None
    duals: Floats | None = None


class RecourseLps:
    def __init__(
        self,
        model: UncertainModel,
        objective: int,
        scenarios: Floats,
        fitted: FittedSet,
        setup: Setup,
    ) -> None:
        model = model.with_rows(model.recourse_rows).relaxed()
        rows = model.rows.followed_by(model.objective_rows.take(np.array([objective])))
        # With only constants uncertain, an outcome is convex in the plan and the data together.
        self.shares_tangents = not rows.terms.indices.any()
        # The batches are of one size, so the last is filled up from the first.
        count = math.ceil(len(scenarios) / batch_size(model))
        shape = count, math.ceil(len(scenarios) / count), scenarios.shape[1]
        batches, solver = np.resize(scenarios, shape), replace(setup.solver, accelerate=False)
        self._lps = [
            _BatchLp(model, objective, rows, batch, fitted, solver)
            for batch in (batches[:1] if self.shares_tangents else batches)
        ]
        self._batches = list(zip(cycle(self._lps), batches))
        self._slopes = rows.slopes(np.zeros(model.width), scenarios.shape[1])
        self._scenarios = scenarios
        after_a_one = np.column_stack([np.ones(len(scenarios)), scenarios])
        self._chunks = np.split(after_a_one, range(_AT_ONCE, len(scenarios), _AT_ONCE))
        decisions = np.count_nonzero(model.first_stage)
        self._planes = np.zeros((0, 1 + decisions + scenarios.shape[1]))
        self._turns = cycle(self._batches)

    def evaluate(self, first_stage: Floats, limits: Limits) -> Evaluated:
        parts = [lp.evaluate(first_stage, batch, limits) for lp, batch in self._batches]
        if cuts := [part.tangents for part in parts if not part.feasible]:
            return Evaluated(np.zeros(0), np.vstack(cuts), feasible=False)
        outcomes, tangents, plans, duals = (
            np.concatenate([getattr(part, name) for part in parts])[: len(self._scenarios)]
            for name in ("outcomes", "tangents", "plans", "duals")
        )
        found = Evaluated(outcomes, tangents, plans=plans, duals=duals)
        if self.shares_tangents:
            self._learn(found, self._scenarios)
        return found

    def estimate(self, first_stage: Floats, limits: Limits) -> Evaluated:
        """Solve one batch, and give every scenario the highest of the planes that are known.

        Those are valid cuts, and the outcomes are lower bounds (Higle and Sen 1991).
        """
        if not self.shares_tangents:
            return self.evaluate(first_stage, limits)
        lp, batch = next(self._turns)
        if not (found := lp.evaluate(first_stage, batch, limits)).feasible:
            return found
        self._learn(found, batch)
        point = np.append(1.0, first_stage)
        own, moving = np.hsplit(self._planes, [len(point)])
        planes = np.vstack([own @ point, moving.T])
        best = np.concatenate([(chunk @ planes).argmax(axis=1) for chunk in self._chunks])
        tangents = own[best]
        tangents[:, 0] += (moving[best] * self._scenarios).sum(axis=1)
        return Evaluated(tangents @ point, tangents)

    def close(self) -> None:
        for lp in self._lps:
            lp.close()

    def _learn(self, found: Evaluated, scenarios: Floats) -> None:
        """Keep each tangent as a plane over [1, first stage, parameters]. The oldest go."""
        assert found.duals is not None
        slopes = np.column_stack([found.duals, np.ones(len(scenarios))]) @ self._slopes
        planes = np.hstack([found.tangents, slopes])
        planes[:, 0] -= (slopes * scenarios).sum(axis=1)
        planes = np.vstack([planes, self._planes])
        first_with: dict[bytes, int] = {}
        for at, rounded in enumerate(planes[:, 1:].astype(np.float32) + 0):  # −0 becomes 0
            first_with.setdefault(rounded.tobytes(), at)
        self._planes = planes[list(first_with.values())[:_MOST_PLANES]]


class _BatchLp:
    """The recourse in `scenarios`, or in as many others that differ only in their constants."""

    def __init__(
        self,
        model: UncertainModel,
        objective: int,
        rows_and_objective: AffineRows,
        scenarios: Floats,
        fitted: FittedSet,
        solver: Solver,
    ) -> None:
        self._rows, self._fitted, self._solver = rows_and_objective, fitted, solver
        self._first = np.flatnonzero(model.first_stage)
        form = ExtensiveForm(model, ScenarioSet.separate(scenarios), named=False)
        self._columns, self._owner = form.columns, form.scenario_of_row
        self._copies = summed(form, np.eye(len(model.objective_rows))[objective])
        self._outcomes = form.outcomes(objective)[:, 1:]
        self._links = self._copies.rows.base[:, self._first + 1].tocoo()
        self._own_slopes = self._outcomes[:, self._first].toarray()
        self._lp = _LoadedLp(self._copies, self._first, fitted, solver)
        self._elastic: tuple[_LoadedLp, Indices] | None = None

    def evaluate(self, first_stage: Floats, scenarios: Floats, limits: Limits) -> Evaluated:
        at_zero = values_of(self._rows, np.zeros(self._columns.shape), scenarios)
        constants = at_zero[:-1].T.ravel()
        if not (solved := self._lp.solve(first_stage, constants, limits)):
            return self._feasibility_cuts(first_stage, constants, limits)
        plan, duals = solved
        outcomes = at_zero[-1] + self._outcomes @ plan
        tangents = _tangents(outcomes, self._own_slopes + self._slopes(duals), first_stage)
        duals = duals[: len(self._owner)].reshape(len(outcomes), -1)
        return Evaluated(outcomes, tangents, plans=plan[self._columns], duals=duals)

    def close(self) -> None:
        self._lp.engine.close()
        if self._elastic:
            self._elastic[0].engine.close()

    def _feasibility_cuts(
        self, first_stage: Floats, constants: Floats, limits: Limits
    ) -> Evaluated:
        """The tangents of the least total violation, in the scenarios where that is largest."""
        if self._elastic is None:
            every, centre = np.arange(len(self._owner)), self._fitted.centre_values
            model, rows = elastic(self._copies, every, centre)
            self._elastic = (
                _LoadedLp(model, self._first, self._fitted, self._solver),
                self._owner[rows],
            )
        lp, owners = self._elastic
        if not (solved := lp.solve(first_stage, constants, limits)):
            raise Unreliable
        plan, duals = solved
        amounts = np.bincount(owners, plan[self._copies.width :], len(self._columns)).astype(float)
        worst = np.argsort(-amounts)[: min(_FEASIBILITY_CUTS, np.count_nonzero(amounts > ZERO))]
        if not len(worst):
            raise Unreliable
        return Evaluated(
            amounts, _tangents(amounts, self._slopes(duals), first_stage)[worst], False
        )

    def _slopes(self, duals: Floats) -> Floats:
        """Of each scenario's rows in the first stage, each row times its dual."""
        links, (slopes, sizes) = self._links, np.zeros((2, *self._own_slopes.shape))
        terms, places = duals[links.row] * links.data, (self._owner[links.row], links.col)
        np.add.at(slopes, places, terms)
        np.add.at(sizes, places, np.abs(terms))
        return np.where(np.abs(slopes) > ROUND_OFF * sizes, slopes, 0.0)


class _LoadedLp:
    """The first objective of a deterministic model, whose constants and fixed values change."""

    def __init__(
        self, model: UncertainModel, fixed: Indices, fitted: FittedSet, solver: Solver
    ) -> None:
        self._model = Scaling().apply(RobustCounterpart().apply(model, fitted), fitted)
        self._program, self._fixed = loadable(self._model), fixed
        self._costs = self._model.costs[0].copy()
        self._costs[fixed] = 0.0
        self._factor = cost_factor(self._costs)
        self.engine = Engine(self._program, solver)

    def solve(
        self, values: Floats, constants: Floats, limits: Limits
    ) -> tuple[Floats, Floats] | None:
        """The plan and the rows' duals in the user's units; None where it is infeasible."""
        model, lower, upper = self._model, self._program.lower.copy(), self._program.upper.copy()
        lower[self._fixed] = upper[self._fixed] = values / model.units[self._fixed]
        row_upper = self._program.row_upper.copy()
        row_upper[: len(constants)] = -constants * model.row_factors[: len(constants)]
        row_lower = np.where(np.isfinite(self._program.row_lower), row_upper, -np.inf)
        search = Search(
            replace(
                self._program, row_lower=row_lower, row_upper=row_upper, lower=lower, upper=upper
            ),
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

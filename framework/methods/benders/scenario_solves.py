"""The recourse of one first stage in every scenario, with the tangents that it gives."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats, Indices, Mask, matrix
from ...cancellation import LimitReached
from ...model.rows import AffineRows
from ...model.scenario_set import ScenarioSet
from ...model.uncertain_model import UncertainModel
from ...reformulate.extensive_form import ExtensiveForm
from ...solver.interface import Solver, Status
from ...solver.tolerances import ZERO
from ...subproblem.limits import Limits
from ...subproblem.parallel import in_parallel
from ...subproblem.recourse import exact_setup, rounded, second_stage, summed
from ...subproblem.recourse_form import RecourseForm
from ...subproblem.recourse_lps import Batch, Recourse, RecourseLps
from ...uncertainty.fitted import FittedSet
from .endings import Unreliable
from .split import Split


@dataclass(frozen=True)
class Round:
    """The first two arrays have a row for each scenario. Functions are rows over [1, first stage].

    Attributes:
        plans: Where a scenario has no recourse, the one that violates the constraints least.
        tangents: None is anywhere above its scenario's least weighted outcome.
        violations: Functions that are above 0 here, and at no first stage that has a recourse.
    """

    plans: Floats
    tangents: Floats
    violations: Floats


class ScenarioSolves:
    def __init__(self, split: Split, solver: Solver) -> None:
        self._split, self._solver = split, solver
        self.form = RecourseForm(split.model, split.values)
        self._lps = RecourseLps(self.form, split.values, solver)
        self._elastic_work: dict[int, float] = {}
        self.precise = False

    @property
    def work(self) -> float:
        return self._lps.work + sum(work for _, work in sorted(self._elastic_work.items()))

    def solve(self, point: Floats, weights: Floats, limits: Limits) -> Round:
        """The LP relaxation. `weights` of the outcomes have a row for each scenario."""

        def solve_batch(batch: Batch) -> Round:
            own = weights[batch.scenarios]
            found = batch.solve(point, own, limits, precise=self.precise)
            violations: Floats = np.zeros((0, 1 + len(point)))
            if isinstance(found, Status):
                room, violations = self._least_violation(batch, point, limits)
                found = _solved(batch.solve(point, own, limits, room))
            return Round(found.plans, found.tangents, violations)

        parts = self._lps.each(solve_batch)
        return Round(
            np.vstack([part.plans for part in parts]),
            np.vstack([part.tangents for part in parts]),
            np.vstack([part.violations for part in parts]),
        )

    def with_integers(self, point: Floats, relaxed: Round, limits: Limits) -> Round:
        """The integer recourse of a binary first stage (Laporte and Louveaux 1993).

        With d(x) the number of binaries that differ from this point's, a tangent t of the
        relaxation becomes t(x) + (Z − t(point)) · (1 − d(x)). It is exact here, and at most t at
        any other binary point. Where a scenario has no recourse, d(x) must be at least 1.
        """
        model, split = self._split.model, self._split
        second = second_stage(model, relaxed.plans[0])
        plans, is_whole = rounded(model, relaxed.plans)
        setup, fractional = exact_setup(self._solver, limits), np.flatnonzero(~is_whole)

        def least_outcome(at: int) -> float:
            form = ExtensiveForm(second, ScenarioSet.separate(split.values[[at]]), named=False)
            answer = setup.minimise(summed(form, np.ones(1)), FittedSet.of_nothing(), np.ones(1))
            if answer.status == Status.TIME_LIMIT:
                raise LimitReached
            if answer.status == Status.INFEASIBLE:
                return np.inf
            if answer.status != Status.OPTIMAL or (found := answer.point) is None:
                raise Unreliable("a recourse with integers could not be solved")
            plans[at] = np.where(model.first_stage, plans[at], found.plan)
            return float(found.values[0])

        outcomes = np.array(in_parallel(least_outcome, fractional.tolist(), self._solver))
        slopes = np.where(is_linking(model)[split.first], 2 * point - 1, 0.0)
        nearness = np.append(1 - slopes @ point, slopes)
        if np.isinf(outcomes).any():
            return replace(relaxed, violations=nearness[None])
        tangents = relaxed.tangents.copy()
        gains = np.maximum(outcomes - tangents[fractional] @ np.append(1.0, point), 0.0)
        tangents[fractional] += gains[:, None] * nearness
        return Round(plans, tangents, relaxed.violations)

    def close(self) -> None:
        self._lps.close()

    def _least_violation(
        self, batch: Batch, point: Floats, limits: Limits
    ) -> tuple[Floats, Floats]:
        """By how much each row must give way in each scenario, and the tangents of the totals."""
        form, rows, signs = self._elastic
        elastic = Batch(form, batch.scenarios, batch.values, self._solver, keep=False)
        found = _solved(elastic.solve(point, np.ones(1), limits, precise=True))
        key = batch.scenarios.start
        self._elastic_work[key] = self._elastic_work.get(key, 0.0) + elastic.work
        slacks, model = found.plans[:, self.form.model.width :], self.form.model
        room = slacks @ matrix(signs, np.arange(len(rows)), rows, (len(rows), model.height))
        is_violated = found.tangents @ np.append(1.0, point) > ZERO
        return room, found.tangents[is_violated]

    @cached_property
    def _elastic(self) -> tuple[RecourseForm, Indices, Floats]:
        """The recourse with slacks whose scaled total is minimised, and each one's row and sign."""
        model, own = self.form.model, self.form.rows
        rows = np.append(own, own[model.equality[own]])
        signs = np.where(np.arange(len(rows)) < len(own), 1.0, -1.0)
        variables = model.variables.with_free(["a violation"] * len(rows), stage=1)
        variables.lower[model.width :] = 0.0
        slacks, width = 1 + model.width + np.arange(len(rows)), len(variables.names) + 1
        total = matrix(self.form.row_factors[rows], 0, slacks, (1, width))
        elastic = replace(
            model,
            variables=variables,
            rows=model.rows.plus(matrix(-signs, rows, slacks, (model.height, width))),
            objective_rows=AffineRows.deterministic(total),
        )
        return RecourseForm(elastic, self._split.values), rows, signs


def is_linking(model: UncertainModel) -> Mask:
    """The variables of the first stage that can change what a recourse may do."""
    rows, variables = model.rows.take(model.recourse_rows), model.variables
    used = np.bincount(np.append(rows.base.indices, rows.terms.indices), minlength=model.width + 1)
    return np.asarray((used[1:] > 0) & model.first_stage & (variables.lower < variables.upper))


def _solved(found: Recourse | Status) -> Recourse:
    if isinstance(found, Status):
        raise Unreliable(f"the LP of a recourse ended as {found}")
    return found

"""The best recourse of a fixed first stage, in each of many scenarios."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Mask, combine, matrix
from ..cancellation import checkpoint
from ..errors import SolverError
from ..model.rows import AffineRows
from ..model.scenario_set import ScenarioSet
from ..model.uncertain_model import UncertainModel
from ..reformulate.elastic import elastic
from ..reformulate.extensive_form import ExtensiveForm
from ..solver.interface import Solver, Status
from ..solver.tolerances import ZERO
from ..uncertainty.fitted import FittedSet
from ..verify.violations import violations
from .limits import Limits
from .parallel import in_parallel
from .recourse_form import RecourseForm
from .recourse_lps import Batch, RecourseLps
from .setup import DETERMINISTIC, Setup


@dataclass(frozen=True)
class RecourseSolver:
    solver: Solver
    limits: Limits

    def solve(
        self, model: UncertainModel, weights: Floats, scenarios: Floats, activity: str | None = None
    ) -> Floats:
        """For each scenario, the plan of a `second_stage` with the least weights · objectives.

        Where there is none, it is the plan that violates the uncertain rows least. `activity` names
        the work in the progress display.
        """
        distinct, which = np.unique(scenarios, axis=0, return_inverse=True)
        plans, done = np.zeros((len(distinct), model.width)), np.zeros(len(distinct), dtype=bool)
        form, limits = RecourseForm(model, distinct), self.limits.aside()
        first_stage = model.variables.lower[model.first_stage]
        weights = np.pad(weights, (0, len(model.objective_rows) - len(weights)))

        def report() -> None:
            checkpoint(activity and f"{activity}: {done.sum():,} of {len(done):,}")

        def solve_lp(batch: Batch) -> None:
            report()
            found = batch.solve(first_stage, weights, limits)
            if isinstance(found, Status):
                return
            own, is_whole = rounded(model, found.plans)
            holds = ~violations(model, own, distinct[batch.scenarios]).any(axis=0)
            plans[batch.scenarios], done[batch.scenarios] = own, found.is_exact & is_whole & holds

        def solve_audited(group: Indices) -> None:
            report()
            plans[group] = self._audited(model, weights, distinct[group])
            done[group] = True

        if (first_stage == model.variables.upper[model.first_stage]).all():
            RecourseLps(form, distinct, self.solver, keep_loaded=False).each(solve_lp)
        # With integers, one tree would span all the scenarios of a group.
        size, left = 1 if model.integer_recourse.any() else form.batch_size, np.flatnonzero(~done)
        groups = [left[start : start + size] for start in range(0, len(left), size)]
        in_parallel(solve_audited, groups, self.solver)
        return plans[which.ravel()]

    def _audited(self, model: UncertainModel, weights: Floats, scenarios: Floats) -> Floats:
        """The plans of the scalar solver, which tries other units until its answer holds."""
        setup, certain = exact_setup(self.solver, self.limits), FittedSet.of_nothing()
        form = ExtensiveForm(model, ScenarioSet.separate(scenarios), named=False)
        program = summed(form, weights)
        answer = setup.minimise(program, certain, np.ones(1))
        if answer.status in (Status.INFEASIBLE, Status.FAILED):
            rows = np.flatnonzero(model.rows.uncertain[form.source_row])
            answer = setup.minimise(elastic(program, rows, scenarios[0])[0], certain, np.ones(1))
        if answer.status != Status.OPTIMAL:
            self.limits.checkpoint()
        if answer.point is None or answer.status != Status.OPTIMAL:
            cause = answer.message or f"it is {answer.status}"
            raise SolverError(
                f"The best recourse could not be found for some of the samples: {cause}. Look "
                "for a sample far from the others, and bound the recourse variables."
            )
        return np.asarray(answer.point.plan[form.columns])


def exact_setup(solver: Solver, limits: Limits) -> Setup:
    """For the deterministic program of a few scenarios, on one core and with its gap closed."""
    exact = replace(solver, gap=0.0, time_limit=None, threads=1)
    return Setup(DETERMINISTIC, exact, limits.aside())


def rounded(model: UncertainModel, plans: Floats) -> tuple[Floats, Mask]:
    """Plans of the LP relaxation with their integers rounded, and which were whole already."""
    whole = np.where(model.integer_recourse, np.round(plans), plans)
    return whole, np.asarray((np.abs(whole - plans) <= ZERO).all(axis=1))


def second_stage(model: UncertainModel, plan: Floats) -> UncertainModel:
    """What is left to decide once the first stage is fixed as in `plan`, and put into the rows."""
    first, columns = np.append(True, model.first_stage), np.arange(model.width + 1)
    values = np.where(first, np.append(1.0, plan[: model.width]), 1.0)
    folding = matrix(values, columns, np.where(first, 0, columns), (len(first), len(first)))

    def folded(rows: AffineRows) -> AffineRows:
        return replace(rows, base=combine(rows.base, folding), terms=combine(rows.terms, folding))

    model = model.with_rows(model.recourse_rows)
    return replace(
        model,
        variables=model.variables.fixing(model.first_stage, np.zeros(model.width)),
        rows=folded(model.rows),
        objective_rows=folded(model.objective_rows),
    )


def with_caps(model: UncertainModel, caps: Floats) -> UncertainModel:
    """The model with a row that keeps each objective at or below its cap, where that is finite."""
    capped = np.flatnonzero(np.isfinite(caps))
    shift = matrix(-caps[capped], np.arange(len(capped)), 0, (len(capped), model.width + 1))
    rows = model.objective_rows.take(capped).plus(shift)
    return model.with_further_rows(rows, map(model.objective_name, capped.tolist()))


def summed(form: ExtensiveForm, weights: Floats) -> UncertainModel:
    """The extensive form with one objective: weights · objectives, summed over the scenarios."""
    total = np.zeros((1, form.model.width + 1))
    for k in np.flatnonzero(weights).tolist():
        total += weights[k] * form.outcomes(k).sum(axis=0)
    return replace(
        form.model.without_objectives(),
        objective_rows=AffineRows.deterministic(sparse.csr_array(total)),
    )

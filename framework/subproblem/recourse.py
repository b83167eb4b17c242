"""The best recourse of a fixed first stage, in each of many scenarios."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, combine, matrix
from ..cancellation import checkpoint
from ..errors import SolverError
from ..model.rows import AffineRows
from ..model.scenario_set import ScenarioSet
from ..model.uncertain_model import UncertainModel
from ..reformulate.elastic import elastic
from ..reformulate.extensive_form import ExtensiveForm
from ..solver.interface import Solver, Status
from ..uncertainty.fitted import FittedSet
from .limits import Limits
from .setup import DETERMINISTIC, Setup

_ENTRIES_AT_ONCE = 20_000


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
        exact = replace(self.solver, gap=0.0, time_limit=None, threads=1)
        setup, certain = Setup(DETERMINISTIC, exact, self.limits.aside()), FittedSet.of_nothing()
        distinct, which = np.unique(scenarios, axis=0, return_inverse=True)
        size = batch_size(model)
        plans: list[Floats] = []
        for batch in np.split(distinct, range(size, len(distinct), size)):
            checkpoint(activity and f"{activity}: {size * len(plans):,} of {len(distinct):,}")
            form = ExtensiveForm(model, ScenarioSet.separate(batch), named=False)
            program = summed(form, weights)
            answer = setup.minimise(program, certain, np.ones(1))
            if answer.status in (Status.INFEASIBLE, Status.FAILED):
                rows = np.flatnonzero(model.rows.uncertain[form.source_row])
                answer = setup.minimise(elastic(program, rows, batch[0])[0], certain, np.ones(1))
            if answer.status != Status.OPTIMAL:
                self.limits.checkpoint()
            if answer.point is None or answer.status != Status.OPTIMAL:
                cause = answer.message or f"it is {answer.status}"
                raise SolverError(
                    f"The best recourse could not be found for some of the samples: {cause}. Look "
                    "for a sample far from the others, and bound the recourse variables."
                )
            plans.append(answer.point.plan[form.columns])
        return np.vstack(plans)[which.ravel()]


def batch_size(model: UncertainModel) -> int:
    """How many scenarios to solve as one program. With integers, one tree would span them all."""
    if model.integer_recourse.any():
        return 1
    return max(1, _ENTRIES_AT_ONCE // (1 + model.rows.base.nnz + model.rows.terms.nnz))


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

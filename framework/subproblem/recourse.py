"""The best recourse of a fixed first stage, in each of many scenarios."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, combine, matrix, widen
from ..errors import SolverError
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel, Variables
from ..reformulate.chain import Chain
from ..reformulate.counterpart.derive import RobustCounterpart
from ..reformulate.elastic import elastic
from ..reformulate.epigraph import without_objective_constants
from ..reformulate.extensive_form import copied, copy_columns, second_stage_rows
from ..reformulate.presolve import Presolve
from ..reformulate.scaling import Scaling
from ..solver.interface import Solver, Status
from ..solver.tolerances import CANCELLATION, FEASIBILITY
from ..uncertainty.fitted import FittedSet
from .limits import Limits
from .scalar_solver import Setup

DETERMINISTIC = Chain((without_objective_constants,), (RobustCounterpart(), Presolve(), Scaling()))
"""The chain for a model with nothing uncertain left in it."""

_ENTRIES_AT_ONCE = 20_000


def batch_size(model: UncertainModel) -> int:
    """How many scenarios to solve as one program. With integers, one tree would span them all."""
    assert model.first_stage is not None
    if (model.variables.integer & ~model.first_stage).any():
        return 1
    return max(1, _ENTRIES_AT_ONCE // (1 + model.rows.base.nnz + model.rows.terms.nnz))


def second_stage(model: UncertainModel, plan: Floats) -> UncertainModel:
    """What is left to decide once the first stage is fixed as in `plan`, and put into the rows."""
    assert model.first_stage is not None
    first, columns = np.append(True, model.first_stage), np.arange(model.width + 1)
    values = np.where(first, np.append(1.0, plan[: model.width]), 1.0)
    folding = matrix(values, columns, np.where(first, 0, columns), (len(first), len(first)))

    def folded(rows: AffineRows) -> AffineRows:
        return replace(rows, base=combine(rows.base, folding), terms=combine(rows.terms, folding))

    old, second = model.variables, ~model.first_stage
    bounds = np.where(second, old.lower, 0.0), np.where(second, old.upper, 0.0)
    model = model.with_rows(np.flatnonzero(second_stage_rows(model)))
    return replace(
        model,
        variables=Variables(old.names, *bounds, old.integer & second),
        rows=folded(model.rows),
        objective_rows=folded(model.objective_rows),
    )


def values_of(rows: AffineRows, plans: Floats, scenarios: Floats, one: float = 1.0) -> Floats:
    """Each row's value, with a column for each plan in its own scenario."""
    extended = np.column_stack([np.full(len(plans), one), plans]).T
    terms = (rows.terms @ extended) * scenarios[:, rows.term_parameter].T
    gather = matrix(1.0, rows.term_row, np.arange(len(terms)), (len(rows), len(terms)))
    return np.asarray(rows.base @ extended + gather @ terms)


def violations(model: UncertainModel, plans: Floats, scenarios: Floats) -> tuple[Floats, Floats]:
    """By how much each row is off under each plan and scenario, and its size as verified."""
    rows, integer = model.rows, model.variables.integer
    absolute = replace(rows, base=abs(rows.base), terms=abs(rows.terms))
    excess = values_of(rows, plans, scenarios)
    excess[model.equality] = np.abs(excess[model.equality])
    magnitudes = values_of(absolute, np.abs(plans), np.abs(scenarios))
    sizes = np.abs(values_of(rows, plans * integer, scenarios))
    sizes += values_of(absolute, np.abs(plans) * ~integer, np.abs(scenarios), one=0.0)
    sizes += values_of(replace(absolute, base=0 * rows.base), np.abs(plans), np.abs(scenarios))
    return excess, sizes + CANCELLATION / FEASIBILITY * magnitudes + np.finfo(float).tiny


def best_recourse(
    model: UncertainModel,
    weights: Floats,
    scenarios: Floats,
    fitted: FittedSet,
    solver: Solver,
    limits: Limits,
) -> Floats:
    """For each scenario, the plan of a `second_stage` with the least weights · objectives.

    Where there is none, it is the plan that violates the uncertain rows least.
    """
    setup = Setup(
        DETERMINISTIC, replace(solver, gap=0.0, time_limit=None, threads=1), limits.aside()
    )
    distinct, which = np.unique(scenarios, axis=0, return_inverse=True)
    size, plans = batch_size(model), []
    for batch in np.split(distinct, range(size, len(distinct), size)):
        program = replace(summed(model, weights, batch), outcomes={})
        answer = setup.minimise(program, fitted, np.ones(1))
        if answer.status in (Status.INFEASIBLE, Status.FAILED):
            # The copies of the rows that the scenarios change come last.
            uncertain = np.tile(model.rows.uncertain[second_stage_rows(model)], len(batch))
            rows = len(program.rows) - len(uncertain) + np.flatnonzero(uncertain)
            answer = setup.minimise(elastic(program, rows, batch[0])[0], fitted, np.ones(1))
        if answer.status != Status.OPTIMAL:
            limits.checkpoint()
        if answer.point is None or answer.status != Status.OPTIMAL:
            cause = answer.message or f"it is {answer.status}"
            raise SolverError(
                f"The best recourse could not be found for some of the samples: {cause}. Look for "
                "a sample far from the others, and bound the recourse variables."
            )
        plans.append(answer.point.plan[copy_columns(model, len(batch))])
    return np.vstack(plans)[which]


def summed(model: UncertainModel, weights: Floats, scenarios: Floats) -> UncertainModel:
    """The copies for these scenarios, with one objective: the total of weights · objectives.

    It keeps each objective's outcomes, from which Benders' method takes its cuts.
    """
    program = copied(model, scenarios)
    total = sum(weight * program.outcomes[k].rows.sum(axis=0) for k, weight in enumerate(weights))
    row = AffineRows.deterministic(widen(sparse.csr_array(np.atleast_2d(total)), program.width + 1))
    return replace(
        program, objectives=model.objectives[:1], objective_rows=row, measures=(), constants=0.0
    )

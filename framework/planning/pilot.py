"""Pilot solves of the LP relaxation, for the sets that face the plan."""

from contextlib import closing
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Sparse
from ..cancellation import checkpoint
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel
from ..reformulate.decision_rules import with_decision_rules
from ..reformulate.epigraph import in_epigraph_form
from ..solver.interface import Status
from ..subproblem.answers import Scalarization
from ..subproblem.scalar_solver import ScalarSolver
from ..subproblem.setup import Setup
from ..uncertainty.canonical import CanonicalSet
from ..uncertainty.evidence import PilotPlan, WorstScenarios
from ..uncertainty.fitted import FittedSet
from ..uncertainty.region import Region
from ..uncertainty.support_function import batches

_MOST_ROUNDS = 500
_CLOSE_ENOUGH = 0.003  # of a row's protection; a pilot only has to show directions


def solve_pilots(
    model: UncertainModel,
    setup: Setup,
    placed: FittedSet,
    protection: Region | WorstScenarios | None,
) -> list[PilotPlan]:
    """The best plan of the relaxation for each objective that has one."""
    model = replace(model, measures=(), chance=())
    if model.has_recourse:
        return _two_stage_pilots(model, setup, placed)
    if protection is not None:  # without it, nothing would settle the slopes of the rules
        model = with_decision_rules(model, placed, placed.varying)
    model = model.relaxed().without_tie_breaker()
    model = in_epigraph_form(model, model.objective_rows)
    if isinstance(protection, Region):
        placed = replace(placed, shape=CanonicalSet.of(protection, placed.shape.dimension))
        protection = None
    (solver,) = setup.aside(gap=1e-4, threads=1).scalar_solvers(model, placed)
    with closing(solver):
        plans = [_solve(solver, placed, axis, protection) for axis in np.eye(len(model.objectives))]
    return [plan for plan in plans if plan]


def _two_stage_pilots(model: UncertainModel, setup: Setup, placed: FittedSet) -> list[PilotPlan]:
    """The recourse repairs single rows, so what harms a plan is the slope of its whole cost.

    That is the sum of the rows' slopes, each times its dual, at the nominal plan.
    """
    model, count, plans = model.nominal().relaxed(), len(placed.names), []
    for k in range(len(model.objectives)):
        point = setup.aside(threads=1).with_known_data(model, placed, placed.centre_values, k).point
        if point and point.duals is not None:
            slope = point.duals @ model.rows.slopes(point.plan, count)
            slope += model.objective_rows.slopes(point.plan, count)[[k]].toarray()[0]
            direction = (slope * placed.widths)[placed.varying]
            plans.append(PilotPlan(float(point.values[k]), direction[None], np.ones(1)))
    return plans


def _solve(
    solver: ScalarSolver, placed: FittedSet, weights: Floats, worst: WorstScenarios | None
) -> PilotPlan | None:
    """Add each row's worst scenario as a cut, until none is violated."""
    rows = solver.instance.stated.rows.fixing(~placed.varying, placed.centre_values)
    uncertain = np.flatnonzero(rows.uncertain)
    rows = rows.take(uncertain)
    centre, widths = placed.centre_values[placed.varying], placed.widths[placed.varying]
    solver.pool.forget_plans()  # a plan from the pool would have no duals
    scenarios = asked = None
    for _ in range(_MOST_ROUNDS):
        checkpoint("solving a pilot plan")
        answer = solver.solve([Scalarization(weights)])
        if answer.status != Status.OPTIMAL or answer.point is None:
            return None
        point = answer.point
        directions = rows.slopes(point.plan, len(widths)) @ sparse.diags_array(widths)
        if worst is None or not len(rows):
            break
        if scenarios is None or (directions != asked).nnz:
            scenarios, asked = _at_terms(worst, directions, rows), directions
        cuts = rows.weighted(centre[rows.term_parameter] + widths[rows.term_parameter] * scenarios)
        extended = np.append(1.0, point.plan)
        rises = (rows.terms @ extended) * widths[rows.term_parameter] * scenarios
        allowed = _CLOSE_ENOUGH * np.abs(np.bincount(rows.term_row, rises, len(rows)))
        allowed += 1e-6 * (abs(cuts) @ np.abs(extended)) + 1e-12
        if not len(violated := np.flatnonzero(cuts @ extended > allowed)):
            break
        solver.add_cuts(cuts[violated], uncertain[violated])
    duals = np.ones(len(uncertain)) if point.duals is None else np.abs(point.duals[uncertain])
    return PilotPlan(float(weights @ point.values), directions, duals)


def _at_terms(worst: WorstScenarios, directions: Sparse, rows: AffineRows) -> Floats:
    """For each term, its parameter's ξ in the worst scenario of its row."""
    values, first = np.zeros(len(rows.term_row)), 0
    for batch in batches(directions):
        terms = np.flatnonzero((first <= rows.term_row) & (rows.term_row < first + batch.shape[0]))
        scenarios = np.broadcast_to(worst(batch.toarray()), batch.shape)
        values[terms] = scenarios[rows.term_row[terms] - first, rows.term_parameter[terms]]
        first += batch.shape[0]
    return values

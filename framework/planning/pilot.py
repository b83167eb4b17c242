"""Pilot solves of the LP relaxation, for the sets that face the plan."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..model.uncertain_model import UncertainModel
from ..reformulate.decision_rules import with_decision_rules
from ..reformulate.epigraph import in_epigraph_form
from ..solver.base import Status
from ..subproblem.answers import Scalarization
from ..subproblem.scalar_solver import ScalarSolver, Setup
from ..uncertainty.canonical import CanonicalSet
from ..uncertainty.evidence import PilotPlan, WorstScenarios
from ..uncertainty.fitted import FittedSet
from ..uncertainty.region import Region

_MOST_ROUNDS = 500
_CLOSE_ENOUGH = 0.003  # of a row's protection; a pilot only has to show directions


def solve_pilots(
    model: UncertainModel,
    setup: Setup,
    placed: FittedSet,
    protection: Region | WorstScenarios | None,
) -> list[PilotPlan]:
    """The best plan of the relaxation for each objective that has one."""
    model = replace(model, measures=())
    if model.first_stage is not None:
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
    for k, axis in enumerate(np.eye(len(model.objectives))):
        point = setup.aside(threads=1).minimise(model, replace(placed, scale=0.0), axis).point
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
    solver.pool.points.clear()  # a plan from the pool would have no duals
    for _ in range(_MOST_ROUNDS):
        answer = solver.solve([Scalarization(weights)])
        if answer.status != Status.OPTIMAL or answer.point is None:
            return None
        point = answer.point
        directions = rows.slopes(point.plan, len(widths)).toarray() * widths
        if worst is None:
            break
        scenarios = worst(directions)
        cuts = rows.weighted((centre + widths * scenarios)[rows.term_row, rows.term_parameter])
        extended = np.append(1.0, point.plan)
        allowed = _CLOSE_ENOUGH * np.abs((directions * scenarios).sum(axis=1))
        allowed += 1e-6 * (abs(cuts) @ np.abs(extended)) + 1e-12
        if not len(violated := np.flatnonzero(cuts @ extended > allowed)):
            break
        solver.add_cuts(cuts[violated], uncertain[violated])
    duals = np.ones(len(uncertain)) if point.duals is None else np.abs(point.duals[uncertain])
    return PilotPlan(float(weights @ point.values), directions, duals)

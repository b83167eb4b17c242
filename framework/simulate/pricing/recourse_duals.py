"""The duals of the recourse in one scenario, once the first stage is fixed."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...solver.interface import Status
from ...subproblem.recourse import RecourseSolver
from ...subproblem.setup import DETERMINISTIC, Setup
from ..recourse_policy import RecoursePolicy


def recourse_duals(
    policy: RecoursePolicy, plan: Floats, scenario: Floats, rates: Floats, solver: RecourseSolver
) -> Floats | None:
    """A dual for each compiled row, where `rates` · objectives is minimised; None if that fails.

    The first stage and the integers are fixed as in `plan`.
    """
    model, rows = policy.model, policy.model.recourse_rows
    objectives = model.objective_rows.at(scenario)
    # A copy of the first objective under another measure would count it twice.
    is_copy = [k > 0 and not (objectives[[k]] != objectives[[0]]).nnz for k in range(len(rates))]
    fixed = model.variables.fixing(model.first_stage | model.variables.integer, plan)
    second = replace(model.with_rows(rows), variables=fixed).nominal()
    setup = Setup(DETERMINISTIC, replace(solver.solver, gap=0.0), solver.limits)
    answer = setup.minimise(second, policy.fitted.only(scenario), np.where(is_copy, 0.0, rates))
    if answer.status != Status.OPTIMAL or answer.point is None or answer.point.duals is None:
        return None
    duals = np.zeros(model.height)
    duals[rows] = answer.point.duals
    return duals

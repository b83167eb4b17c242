"""The models for which the search for a worst scenario is exact."""

from dataclasses import replace

import numpy as np

from ...model.uncertain_model import UncertainModel
from ..task import Task

_SCENARIOS = "Give samples of all the uncertain data and use uncertainty=scenarios"


def unmet_requirement(task: Task) -> str | None:
    """Why no proof can be had that no scenario is worse, with the remedy."""
    model = task.model
    if task.has_radius and (
        cause := _not_convex(model, "measure.radius", "Leave the radius out") or _ball(model)
    ):
        return cause
    if task.fitted.members is not None:
        return None
    # Over the set, an objective under a measure needs only a feasible recourse.
    remedy = "Use uncertainty=scenarios" if model.scenarios else _SCENARIOS
    worst_cases = model.objective_rows.each_times(task.worst_case.astype(float))
    guarded = replace(model, objective_rows=worst_cases)
    if cause := _not_convex(guarded, "A set that is not finite", remedy):
        return cause
    if task.fitted.canonical.ellipsoids:
        return (
            "problem.first_stage needs a polyhedral set here, and this one has an ellipsoid. "
            "Choose another in its place, such as pca or budget."
        )
    return None


def _not_convex(model: UncertainModel, what: str, remedy: str) -> str | None:
    """The proof needs a recourse LP whose matrix is certain."""
    if (integer := model.integer_recourse).any():
        name = model.variables.names[int(np.argmax(integer))]
        return (
            f"{what} needs continuous recourse, and {name} is an integer. {remedy}, or list it in "
            "problem.first_stage."
        )
    rows = model.rows.followed_by(model.objective_rows)
    if len(terms := np.flatnonzero(model.latest_stage(rows.terms))):
        place = model.place(int(rows.term_row[terms[0]]))
        return (
            f"{what} needs recourse with certain coefficients, and in {place} the uncertain "
            f"{model.parameters.names[rows.term_parameter[terms[0]]]} multiplies a recourse "
            f"variable. {remedy}."
        )
    return None


def _ball(model: UncertainModel) -> str | None:
    if len(model.objective_rows) > 1:
        return (
            "measure.radius with problem.first_stage takes one objective and no tie-breaker. Name "
            "one in problem.objectives, or leave the radius out."
        )
    parameters = model.parameters
    if len(endless := np.flatnonzero(np.isinf(parameters.upper - parameters.lower))):
        return (
            f"measure.radius with problem.first_stage needs a bounded support, and "
            f"{parameters.names[endless[0]]} has none. Give problem.support=[low,high]."
        )
    return None

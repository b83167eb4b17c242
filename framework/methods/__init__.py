"""Two-stage models whose extensive form is too large to write out, or has no end of scenarios."""

import numpy as np

from ..errors import OptionError
from ..model.uncertain_model import UncertainModel
from ..reformulate.extensive_form import has_recourse
from ..subproblem.scalar_solver import Setup
from ..uncertainty.fitted import FittedSet
from .benders.l_shaped import Benders
from .ccg.scenario_generation import ScenarioGeneration
from .decomposition import Decomposition


def decomposition(model: UncertainModel, fitted: FittedSet, setup: Setup) -> Decomposition | None:
    """The method for a two-stage model; None where the extensive form will do.

    Raises:
        OptionError: No method is exact for this combination.
    """
    if model.first_stage is None:
        return None
    if model.dependence is not None:
        raise OptionError(
            "problem.first_stage and problem.adjustable are both given. Recourse can follow any "
            "affine rule, so leave adjustable out."
        )
    has_radius = any(measure and measure.radius for measure in model.measures)
    if has_radius:
        _check_convex(model, "measure.radius", "Leave the radius out")
        _check_ball(model)
    if fitted.scenarios is None:
        _check_convex(model, "A set that is not finite", "Use uncertainty=scenarios")
        if fitted.canonical.ellipsoids:
            raise OptionError(
                "problem.first_stage needs a polyhedral set, and this one has an ellipsoid. Choose "
                "another, such as uncertainty=pca or uncertainty=scenarios."
            )
    if has_radius or fitted.scenarios is None:
        return ScenarioGeneration(model, fitted, setup)
    return Benders(model, fitted, setup) if Benders.pays(model, fitted, setup) else None


def _check_convex(model: UncertainModel, what: str, remedy: str) -> None:
    """The proof that no scenario is worse needs a recourse LP whose matrix is certain."""
    assert model.first_stage is not None
    variables = model.variables
    integer = variables.integer & ~model.first_stage & (variables.lower < variables.upper)
    if integer.any():
        raise OptionError(
            f"{what} needs continuous recourse, and {variables.names[int(np.argmax(integer))]} is "
            f"an integer. {remedy}, or list it in problem.first_stage."
        )
    rows = model.rows.followed_by(model.objective_rows)
    if len(terms := np.flatnonzero(has_recourse(model, rows.terms))):
        place = model.place(int(rows.term_row[terms[0]]))
        raise OptionError(
            f"{what} needs recourse with certain coefficients, and in {place} the uncertain "
            f"{model.parameters.names[rows.term_parameter[terms[0]]]} multiplies a recourse "
            f"variable. {remedy}."
        )


def _check_ball(model: UncertainModel) -> None:
    if len(model.objective_rows) > 1:
        raise OptionError(
            "measure.radius with problem.first_stage takes one objective and no tie-breaker. Name "
            "one in problem.objectives, or leave the radius out."
        )
    parameters = model.parameters
    if len(endless := np.flatnonzero(np.isinf(parameters.upper - parameters.lower))):
        raise OptionError(
            f"measure.radius with problem.first_stage needs a bounded support, and "
            f"{parameters.names[endless[0]]} has none. Give problem.support=[low,high]."
        )

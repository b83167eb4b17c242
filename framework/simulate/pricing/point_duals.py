"""The duals of one point, for the rows of the compiled model.

They are those of the LP  min f₁(x)  with the point's integers fixed, and with fₖ(x) at most its
value at the point for each other objective. The duals of those caps are the rates of trade. A plan
that minimises Σ μₖ fₖ with the duals y solves that LP with the duals y / μ₁ and the rates μₖ / μ₁,
so the solve that found an LP's point often has them already.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...errors import SolverError
from ...methods.task import Task, in_scenarios
from ...model.uncertain_model import UncertainModel
from ...reformulate.extensive_form import ExtensiveForm, with_outcomes
from ...solver.interface import Status
from ...solver.tolerances import FEASIBILITY, SAME_VALUE
from ...subproblem.answers import Answer, Candidate, Scalarization
from ...subproblem.setup import Setup
from ...uncertainty.fitted import FittedSet

_LEAST_WEIGHT = 1e-3  # of the first objective among all, below which dividing by it loses digits
_ROOM = 1e-6  # of an objective's range over the front


@dataclass(frozen=True)
class RowDuals:
    """`duals` has a row for each scenario of the point, or one row if the model is static."""

    duals: Floats
    rates: Floats

    @classmethod
    def of(cls, model: UncertainModel, point: Candidate) -> "RowDuals | None":
        duals = point.duals if point.recourse is None else point.recourse.duals
        if duals is None or point.multipliers is None or not point.multipliers[0] > 0:
            return None
        weights = point.multipliers[: len(model.objectives)]
        return cls(np.atleast_2d(duals)[:, : model.height] / weights[0], weights / weights[0])


def known_duals(
    model: UncertainModel, point: Candidate, front: Sequence[Candidate]
) -> RowDuals | None:
    """Those of the solve that found the point, if they serve."""
    if model.variables.integer.any() or (found := RowDuals.of(model, point)) is None:
        return None
    if found.rates[1:].any():
        best = np.min([other.values for other in front], axis=0)
        is_end = (point.values <= best + point.tolerance).any()
        shares = found.rates * _sizes(point)
        if is_end or shares[0] < _LEAST_WEIGHT * shares.sum():
            return None
    return found


def solved_duals(
    model: UncertainModel,
    fitted: FittedSet,
    point: Candidate,
    front: Sequence[Candidate],
    setup: Setup,
) -> RowDuals:
    """Solve the point's LP.

    Each cap is a little loose. At a corner or an end of the front, where many rates would do, the
    rate is then that of the side on which the first objective improves.

    Raises:
        SolverError: The LP gave no duals that belong to this point.
    """
    count = len(model.objectives)
    # With integers, a substitution would move costs from one constraint to another.
    task = Task.of(model.relaxed(), fitted, setup.aside(gap=0.0))
    constants = (task.model.constants + np.zeros(len(task.model.objective_rows)))[:count]
    bare = replace(
        task.model.without_tie_breaker(), constants=0.0, measures=task.model.measures[:count]
    )
    room = point.tolerance + _ROOM * np.ptp([other.values for other in front], axis=0)
    caps = np.append(np.inf, (point.values - constants + room)[1:])
    integer = np.pad(model.variables.integer, (0, bare.width - model.width))
    if point.recourse is None:
        variables = bare.variables.fixing(integer, point.plan[: bare.width])
        answer = _minimise_first(replace(with_outcomes(bare), variables=variables), caps, task)
    else:
        form = ExtensiveForm(bare, point.recourse.scenarios, named=False)
        fixed, values = np.zeros(form.model.width, dtype=bool), np.zeros(form.model.width)
        fixed[form.columns], values[form.columns] = integer, point.recourse.plans[:, : bare.width]
        variables = form.model.variables.fixing(fixed, values)
        answer = _minimise_first(replace(form.model, variables=variables), caps, task)
        answer = in_scenarios(answer, form)
    if answer.status != Status.OPTIMAL or answer.point is None:
        setup.limits.checkpoint()
        cause = answer.message or f"its status is {answer.status}"
        raise SolverError(f"The LP of the plan was not solved: {cause}.")
    if (found := RowDuals.of(model, answer.point)) is None:
        raise SolverError("The solver gave no duals. Try another solver.")
    gain = point.values[0] - constants[0] - answer.point.values[0]
    allowed = room + (2 * setup.solver.gap + FEASIBILITY) * _sizes(point)
    if gain > found.rates @ allowed:
        raise SolverError(
            f"The LP of the plan is better than the plan by {gain:.3g} in "
            f"{model.objectives[0].name}, so its duals are those of another plan. Give the solve "
            "more time, or a smaller solver.gap."
        )
    return found


def _minimise_first(model: UncertainModel, caps: Floats, task: Task) -> Answer:
    (solver,) = task.setup.scalar_solvers(model, task.fitted)
    with closing(solver):
        return solver.solve([Scalarization(np.eye(len(caps))[0])], caps)


def _sizes(point: Candidate) -> Floats:
    without_constants = point.resolution[: len(point.values)] / SAME_VALUE
    return np.asarray(np.maximum(without_constants, np.abs(point.values)))

"""How a decision fared on the row that it was made for."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...cancellation import LimitReached
from ...errors import SolverError
from ...planning.repeated import RepeatedPlanner
from ...subproblem.recourse import RecourseSolver
from ...uncertainty.fitted import FittedSet
from ..policy import Policy, simulate


@dataclass(frozen=True)
class Score:
    """`realised` has the objectives in the user's sense. `worst_row` has the largest excess."""

    failed: bool
    covered: bool
    realised: Floats
    worst_row: str = ""


def score(
    policy: Policy | None,
    fitted: FittedSet,
    observed: Floats,
    objectives: int,
    planner: RepeatedPlanner,
) -> Score:
    """To fail is what it is on test samples; and a period with no plan fails too.

    Raises:
        SolverError: The recourse was not found within the limits of one decision.
    """
    covered = bool(fitted.contains(observed[None])[0])
    if policy is None:
        return Score(True, covered, np.full(objectives, math.nan))
    limits = planner.limits_of_one_decision()
    try:
        outcomes = simulate(policy, observed[None], RecourseSolver(planner.setup.solver, limits))
    except LimitReached:
        limits.stop_if_interrupted()
        raise SolverError(
            "The time ran out before the recourse was found: raise scalarizer.max_seconds."
        ) from None
    excess = outcomes.excess.toarray()[:, 0]
    worst_row = outcomes.rows[int(np.argmax(excess))] if excess.any() else ""
    return Score(bool(excess.any()), covered, outcomes.objectives[:, 0], worst_row)

"""The scenarios in which a plan with recourse attains its worst cases."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import SolverError
from ..subproblem.answers import Candidate
from ..subproblem.recourse import RecourseSolver
from .policy import Policy, simulate

_ATTAINED = 10  # times the tolerance of a value


def worst_outcomes(policy: Policy, point: Candidate, solver: RecourseSolver) -> Floats:
    """A scenario for each objective; NaN for one that has no worst case, or that never varies.

    The solver's own recourse need not be the best where that does not matter, so it is solved for.
    """
    fitted, solved = policy.fitted, point.recourse
    worst = np.full((len(policy.objectives), len(fitted.names)), np.nan)
    if fitted.canonical.is_point or not policy.guaranteed.any():
        return worst
    shifts = fitted.worst_case(point.verification.residuals.slopes)[1]  # of a static form
    scenarios = fitted.centre_values + shifts.toarray()
    if solved is not None:
        scenarios = np.vstack([solved.scenarios.values[solved.scenarios.in_set], scenarios])
    if not len(scenarios):
        return worst
    without_regrets = replace(policy, regrets=None) if policy.regrets else policy
    try:
        outcomes = simulate(without_regrets, np.vstack([scenarios, fitted.centre_values]), solver)
    except SolverError:
        return worst
    realised = policy.signs * outcomes.objectives
    for k in np.flatnonzero(policy.guaranteed).tolist():
        values, room = realised[k], _ATTAINED * point.tolerance[k]
        # Within the gap, the value that was reported may be above every scenario's.
        lowest = point.values[k] - room - solver.solver.gap * abs(point.values[k])
        if values[:-1].max() >= lowest and np.nanmax(values) - np.nanmin(values) > room:
            worst[k] = scenarios[values[:-1].argmax()]
    return worst

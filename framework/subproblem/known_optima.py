"""An objective's optimum in each of many scenarios, had that scenario been known beforehand."""

import numpy as np

from ..arrays import Floats
from ..model.uncertain_model import UncertainModel
from ..solver.tolerances import ROUND_OFF_IN_TERMS
from ..verify.violations import magnitudes_of, values_of, violations
from .recourse import RecourseSolver


def known_optima(
    model: UncertainModel, objective: int, scenarios: Floats, solver: RecourseSolver, activity: str
) -> Floats:
    """The least value of one objective row in each scenario, or NaN where no plan is feasible.

    Raises:
        SolverError: It has no least value in some scenario.
    """
    row = model.objective_rows.take(np.array([objective]))
    alone = model.nominal().with_only_objective(row)
    clairvoyant = alone.with_stages(np.ones(model.width, dtype=int), 2)
    plans = solver.solve(clairvoyant, np.ones(1), scenarios, activity)
    optima, terms = values_of(row, plans, scenarios)[0], magnitudes_of(row, plans, scenarios)[0]
    optima[np.abs(optima) <= ROUND_OFF_IN_TERMS * terms] = 0.0
    return np.where(violations(clairvoyant, plans, scenarios).any(axis=0), np.nan, optima)

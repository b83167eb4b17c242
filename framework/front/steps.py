"""Telling which goals take only whole values."""

import numpy as np

from ..arrays import Floats
from ..counterpart.derive import Counterpart
from ..solver.equilibrate import whole_steps


def goal_steps(counterpart: Counterpart) -> Floats:
    """The distance between the values that each goal can take, or 0 where it is continuous."""
    costs = counterpart.goals[:, 1:]
    steps = whole_steps(costs, counterpart.program.integer)
    return np.where(np.diff(costs.indptr) == 0, 1.0, steps)

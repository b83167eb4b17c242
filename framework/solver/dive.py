"""Rounding a relaxation by a dive from its warm basis."""

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from .base import Solution, Status
from .search import Search

Relax = Callable[[Floats, Floats], Solution]
"""Solves the LP relaxation within the given bounds."""

_WHOLE = 1e-6
_MOST_STEPS = 60


def dive(search: Search, root: Solution, relax: Relax) -> None:
    """Round up the integer that is nearest its ceiling, solve again, and so on."""
    integers = np.flatnonzero(search.program.integer)
    lower, upper, node = search.program.lower, search.program.upper, root
    for _ in range(_MOST_STEPS):
        if node.status != Status.OPTIMAL or node.values is None or node.bound >= search.value:
            return
        values = node.values[integers]
        fraction = values - np.floor(values + _WHOLE)
        if fraction.max() <= _WHOLE:
            search.offer(node.values)
            return
        column = integers[np.argmax(fraction)]
        raised = lower.copy()
        raised[column] = math.ceil(node.values[column])
        child = relax(raised, upper)
        if child.status == Status.OPTIMAL:
            lower = raised
        else:
            upper = upper.copy()
            upper[column] = math.floor(node.values[column])
            child = relax(lower, upper)
        node = child

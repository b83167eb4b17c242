"""The duals of a presolved model as those of the model before (Andersen and Andersen 1995)."""

import numpy as np

from ..arrays import Floats
from ..solver.tolerances import ROUND_OFF_IN_TERMS
from .deterministic import DeterministicModel, Reductions

_LONGEST_CHAIN = 50  # of rows that each force a variable of the next


def restored_duals(
    source: DeterministicModel, reductions: Reductions, primal: Floats, dual: Floats
) -> Floats:
    """`dual` has the objectives' weights at their ε-rows, so Aᵀ · dual is the reduced cost.

    A tightened row has no dual where the original does not bind. Where a row forced a variable to
    0, the solver saw a bound instead, and that variable's reduced cost is the row's dual.
    """
    matrix, limits = source.program.matrix, source.program.row_upper
    if reductions.tightened.any():
        sizes = abs(matrix) @ np.abs(primal)
        is_slack = limits - matrix @ primal > ROUND_OFF_IN_TERMS * sizes
        dual = np.where(reductions.tightened & is_slack, 0.0, dual)
    from_below, from_above = reductions.forcing_rows
    forced = np.flatnonzero(((from_below >= 0) | (from_above >= 0)) & (primal == 0))
    if not len(forced):
        return dual
    dual, columns = dual.copy(), matrix[:, forced].T.tocsr()
    for _ in range(_LONGEST_CHAIN):
        reduced, terms = columns @ dual, abs(columns) @ np.abs(dual)
        rows = np.where(reduced > 0, from_below[forced], from_above[forced])
        held = np.flatnonzero((rows >= 0) & (np.abs(reduced) > ROUND_OFF_IN_TERMS * terms))
        if not len(held):
            break
        steps = -reduced[held] / columns[held, rows[held]]
        smallest_first = np.argsort(np.abs(steps))
        change = np.zeros(len(dual))
        change[rows[held][smallest_first]] = steps[smallest_first]  # a row keeps its largest
        dual += change
    return dual

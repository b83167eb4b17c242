"""The 1-opt heuristic: removing integer amounts that a plan pays for and does not use."""

import numpy as np

from ..arrays import Floats
from .interface import Program


def one_opt(program: Program, costs: Floats, solution: Floats) -> Floats:
    """Move each integer as far as the rows allow, where that helps an objective and harms none.

    Within a gap, a plan may otherwise buy a truck that never drives. Each row of `costs` is an
    objective.
    """
    costly, useful = (costs > 0).any(axis=0), (costs < 0).any(axis=0)
    direction = useful.astype(float) - costly
    room = np.where(direction > 0, program.upper - solution, solution - program.lower)
    candidates = np.flatnonzero(program.integer & (direction != 0) & (room >= 1))
    columns = program.matrix[:, candidates].tocsc()
    solution, activity = solution.copy(), program.matrix @ solution
    for at, column in enumerate(candidates):
        span = slice(columns.indptr[at], columns.indptr[at + 1])
        rows, change = columns.indices[span], direction[column] * columns.data[span]
        limit = np.where(change > 0, program.row_upper[rows], program.row_lower[rows])
        allowed = (limit - activity[rows] + 1e-9 * np.sign(change)) / change
        step = np.floor(allowed.min(initial=room[column]))
        if 0 < step < np.inf:
            solution[column] += direction[column] * step
            activity[rows] += step * change
    return solution

"""The work of a solve, counted from its iterations so that a run can be repeated exactly."""

import math
import time
from dataclasses import replace

from ..arrays import Floats
from ..cancellation import LimitReached
from ..solver.interface import Program, Request, Solution, Status
from ..solver.persistent import PersistentModel
from .limits import Limits

# In units of about a microsecond, as fitted to HiGHS. Only their ratios matter.
_PER_SOLVE, _PER_ENTRY = 1500.0, 0.12
_PER_ITERATION, _PER_ITERATION_AND_ROOT = 5.0, 0.1  # the square root of the program's size


def counted_solve(
    model: PersistentModel, program: Program, costs: Floats, request: Request, limits: Limits
) -> tuple[Solution, float]:
    """The solution, and the work that it took.

    Raises:
        LimitReached: The time has run out, or the run was interrupted.
    """
    request, started = replace(request, time_limit=limits.spend()), time.perf_counter()
    found = model.solve(program, costs, request)
    limits.solver_seconds.append(time.perf_counter() - started)
    if found.status == Status.TIME_LIMIT and request.node_limit is None:
        raise LimitReached
    height, width = program.matrix.shape
    iterations = height if found.iterations is None else found.iterations
    size = program.matrix.nnz + height + width
    each = _PER_ITERATION + _PER_ITERATION_AND_ROOT * math.sqrt(size)
    return found, _PER_SOLVE + _PER_ENTRY * size + iterations * each

"""Lazy rows, which keep a large LP relaxation small."""

import time
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Mask, Sparse
from ..interface import Program, Request, Solution, Solver, Status
from ..persistent import PersistentModel

_DENSE = 500  # entries in a row or a column
_MOST_VIOLATED = 0.25  # of the rows that were left out
LARGE = 20_000  # entries in the matrix


def is_large(program: Program) -> bool:
    """Whether a solve of its LP costs far more than the Python around it."""
    return bool(program.matrix.nnz >= LARGE)


class LazyRows:
    """Stands in for a `PersistentModel` of an LP, with two savings where it is large.

    A variable that stands in thousands of inequalities, such as a fleet that must cover every
    lane, slows each simplex step, though few of them bind. Those rows are loaded only once they are
    violated. And a new objective starts cold, where presolve gains more than the old basis would,
    unless it only breaks the ties of the last one.

    Where many of those rows bind, as the limits of a store do, the solver's presolve gains more
    from having them. So once a round violates many, all are loaded from then on.
    """

    def __init__(self, solver: Solver) -> None:
        self._model = PersistentModel(solver)
        self._costs: Floats = np.zeros(0)
        self._matrix: Sparse = None
        self._rows = np.zeros(0, dtype=int)  # in the order in which they were loaded
        self._block: Sparse = None
        self._last: tuple[Program, Floats] | None = None  # and the activity of its optimum
        self._lazy = self._dense = np.zeros(0, dtype=bool)
        self._is_worthwhile = True

    def solve(self, program: Program, costs: Floats, request: Request) -> Solution:
        deadline = time.monotonic() + request.time_limit
        warm = self._holds_last_optimum(program)
        if not (warm or np.array_equal(costs, self._costs)):
            self.close()
        self._costs, self._last, wanted = costs, None, self._eager(program)
        while True:
            self._load(program, wanted, warm)
            rows = self._rows
            part = replace(
                program,
                matrix=self._block,
                row_lower=program.row_lower[rows],
                row_upper=program.row_upper[rows],
            )
            terms = replace(request, time_limit=max(0.0, deadline - time.monotonic()))
            solution = self._model.solve(part, costs, terms)
            if solution.status == Status.OPTIMAL:
                activity = program.matrix @ solution.values
                self._last = program, activity
                wanted = (
                    np.maximum(activity - program.row_upper, program.row_lower - activity) > 1e-9
                )
            else:  # any other ending but an unbounded one holds for the whole LP too
                wanted = np.full(len(program.row_upper), solution.status == Status.UNBOUNDED)
            wanted[rows] = False
            if not wanted.any():
                break
            if self._is_worthwhile and wanted.sum() > _MOST_VIOLATED * self._lazy.sum() > 0:
                self._is_worthwhile = False
                self.close()
                wanted = self._eager(program)
        if solution.duals is None:
            return solution
        duals = np.zeros(len(program.row_upper))
        duals[rows] = solution.duals
        return replace(solution, duals=duals)

    def close(self) -> None:
        self._model.close()
        self._rows, self._block = np.zeros(0, dtype=int), None

    def _holds_last_optimum(self, program: Program) -> bool:
        """Whether all that is new is ε-bounds at the values of the last optimum."""
        if self._last is None or self._last[0].matrix is not program.matrix:
            return False
        last, activity = self._last
        new = program.row_upper != last.row_upper
        same = np.array_equal([program.lower, program.upper], [last.lower, last.upper])
        return bool(same and new.any() and np.allclose(activity[new], program.row_upper[new]))

    def _eager(self, program: Program) -> Mask:
        """The rows to load before any is violated."""
        if program.matrix is not self._matrix:
            self._matrix = rows = program.matrix
            hubs = np.bincount(rows.indices, minlength=rows.shape[1]) > _DENSE
            self._dense = np.diff(rows.indptr) > _DENSE
            self._lazy = (abs(rows) @ hubs > 0) & ~self._dense
        limited = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
        # Beside a dense row, further rounds cost more than they save.
        if not self._is_worthwhile or (limited & self._dense).any():
            return np.asarray(limited)
        holds_at_origin = (program.row_lower <= 0) & (program.row_upper >= 0)
        return np.asarray(
            limited & ~(self._lazy & holds_at_origin & (program.row_lower < program.row_upper))
        )

    def _load(self, program: Program, wanted: Mask, warm: bool) -> None:
        wanted[self._rows] = False
        if (
            self._block is not None
            and not warm
            and self._dense[wanted].any()
            and not self._dense[self._rows].any()
        ):
            wanted[self._rows] = True
            self.close()  # a first ε-bound moves the optimum about as far as a new objective
        if self._block is None or wanted.any():
            self._rows = np.append(self._rows, np.flatnonzero(wanted))
            self._block = program.matrix[self._rows]

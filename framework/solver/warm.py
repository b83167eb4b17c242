"""A solver session that is told only what has changed since its last solve."""

import numpy as np

from ..arrays import Floats
from .base import Program, Request, Solution, Solver, SolverSession


class WarmModel:
    """Solves programs that differ only in their costs, their bounds, and rows added at the end."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self._loaded: tuple[SolverSession, Program] | None = None
        self._objective: tuple[Floats, float] | None = None

    def solve(self, program: Program, costs: Floats, offset: float, request: Request) -> Solution:
        session, old = self._loaded or (self._solver.load(program), program)
        self._loaded = session, program
        height = len(old.row_upper)
        if len(program.row_upper) > height:
            session.add_rows(
                program.matrix[height:], program.row_lower[height:], program.row_upper[height:]
            )
        lower, upper = program.row_lower[:height], program.row_upper[:height]
        if len(rows := np.flatnonzero((lower != old.row_lower) | (upper != old.row_upper))):
            session.set_row_bounds(rows, lower[rows], upper[rows])
        if len(
            columns := np.flatnonzero((program.lower != old.lower) | (program.upper != old.upper))
        ):
            session.set_bounds(columns, program.lower[columns], program.upper[columns])
        if not (
            self._objective
            and offset == self._objective[1]
            and np.array_equal(costs, self._objective[0])
        ):
            session.set_costs(costs, offset)
            self._objective = costs, offset
        return session.solve(request)

    def close(self) -> None:
        """Free the session. The next solve starts a new one."""
        if self._loaded:
            self._loaded[0].close()
        self._loaded = self._objective = None

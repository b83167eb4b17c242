"""A solver session that is told only what has changed since its last solve."""

import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import SolverError
from .interface import Program, Request, Solution, Solver, SolverSession, Status
from .outer_approximation import OuterSession
from .search import known_plan, within_cones


class PersistentModel:
    """Solves programs that differ only in their costs, their bounds, and rows added at the end."""

    def __init__(self, solver: Solver, basis: object | None = None) -> None:
        """The first solve starts from `basis`, which a program of the same shape has given."""
        self._solver, self._first_basis = solver, basis
        self._passes_cones = solver.supports_cones
        self._loaded: tuple[SolverSession, Program] | None = None
        self._costs: Floats | None = None

    def solve(self, program: Program, costs: Floats, request: Request) -> Solution:
        """Cones reach the solver as cuts where it has none, refuses them, or fails on them."""
        if program.cones and self._passes_cones:
            deadline = time.monotonic() + request.time_limit
            if not request.precise:  # a precise request follows an answer that did not hold
                with suppress(SolverError):  # a refusal that is not of the cones comes again below
                    found = self._session(program, costs).solve(request)
                    if _holds(found, program, request):
                        return found
            self.close()
            self._passes_cones = False
            request = replace(request, time_limit=max(0.0, deadline - time.monotonic()))
        return self._session(program, costs).solve(request)

    def basis(self) -> object | None:
        return self._loaded[0].basis() if self._loaded else None

    def _load(self, program: Program) -> SolverSession:
        if program.cones and not self._passes_cones:
            return OuterSession(self._solver, program)
        return self._solver.load(program)

    def _session(self, program: Program, costs: Floats) -> SolverSession:
        """The loaded session, brought up to date."""
        session, old = self._loaded or (self._load(program), program)
        self._loaded = session, program
        height = len(old.row_upper)
        if len(program.row_upper) > height:
            session.add_rows(
                program.matrix[height:], program.row_lower[height:], program.row_upper[height:]
            )
        lower, upper = program.row_lower[:height], program.row_upper[:height]
        if len(rows := np.flatnonzero((lower != old.row_lower) | (upper != old.row_upper))):
            session.set_row_bounds(rows, lower[rows], upper[rows])
        moved = np.flatnonzero((program.lower != old.lower) | (program.upper != old.upper))
        if len(moved):
            session.set_bounds(moved, program.lower[moved], program.upper[moved])
        if self._costs is None or not np.array_equal(costs, self._costs):
            session.set_costs(costs, 0.0)
            self._costs = costs
        if self._first_basis is not None:
            session.set_basis(self._first_basis)
            self._first_basis = None
        return session

    def close(self) -> None:
        """Free the session. The next solve starts a new one."""
        if self._loaded:
            self._loaded[0].close()
        self._loaded = self._costs = None


def _holds(found: Solution, program: Program, request: Request) -> bool:
    """A barrier method can take a thin feasible set for none, or for an unbounded one."""
    if found.status == Status.INFEASIBLE:
        return known_plan(request, program.lower, program.upper) is None
    inside = found.values is None or within_cones(program, found.values, 3e-8)
    return inside and found.status not in (Status.FAILED, Status.UNBOUNDED)

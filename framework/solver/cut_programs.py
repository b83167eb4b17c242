"""The linear programs that stand in for one with cones, kept in step with it and with the cuts."""

import math
from abc import ABC
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Indices, Sparse, stack, widen
from .base import Program, Solver, SolverSession
from .cones import Cones, Tangents

_CUTS_PER_ENTRY, _FEW_CUTS = 7, 300  # past their total, a fresh start with fewer pays


class CutPrograms(SolverSession, ABC):
    """Keeps the LP loaded, and beside it the MIP where there are integers."""

    def __init__(self, solver: Solver, program: Program) -> None:
        self._solver, self._width = solver, len(program.lower)
        self._cones = Cones(program.cones, self._width)
        self._integer = np.flatnonzero(program.integer)
        self._program = replace(
            program,
            row_lower=program.row_lower.copy(),
            row_upper=program.row_upper.copy(),
            lower=program.lower.copy(),
            upper=program.upper.copy(),
        )
        self._costs: Floats = np.zeros(self._width)
        self._offset = 0.0
        self._slack: Floats = np.zeros(len(self._cones.heads))
        self._no_shares = np.zeros(len(self._cones.entries))
        self._most_cuts = _CUTS_PER_ENTRY * len(self._no_shares) + _FEW_CUTS
        self._load()

    def _load(self) -> None:
        program, cones, zeros = self._program, self._cones, self._no_shares
        self._rows: Indices = np.arange(len(program.row_upper))  # where its own rows stand
        self._totals = len(self._rows) + np.arange(len(cones.heads))
        self._tangents: Tangents = np.zeros(0, dtype=int), np.zeros(0)
        rows = stack([program.matrix, cones.totals(), cones.rows(cones.first_tangents())])
        self._height = rows.shape[0]
        limits = np.zeros(self._height - len(self._rows))
        limits[: len(self._slack)] = cones.limits(self._slack)
        linear = Program(
            rows,
            np.append(program.row_lower, limits - math.inf),
            np.append(program.row_upper, limits),
            np.append(program.lower, zeros),
            np.append(program.upper, zeros + math.inf),
            np.append(program.integer, zeros > 0),
        )
        self._lp = self._solver.load(replace(linear, integer=np.zeros_like(linear.integer)))
        self._sessions = [self._lp, self._solver.load(linear)] if len(self._integer) else [self._lp]

    def set_costs(self, costs: Floats, offset: float) -> None:
        self._costs, self._offset = costs, offset
        for session in self._sessions:
            session.set_costs(np.append(costs, self._no_shares), offset)

    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        self._program.lower[columns], self._program.upper[columns] = lower, upper
        for session in self._sessions:
            session.set_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        self._program.row_lower[rows], self._program.row_upper[rows] = lower, upper
        for session in self._sessions:
            session.set_row_bounds(self._rows[rows], lower, upper)

    def add_rows(self, matrix: Sparse, lower: Floats, upper: Floats) -> None:
        self._program = replace(
            self._program,
            matrix=stack([self._program.matrix, matrix]),
            row_lower=np.append(self._program.row_lower, lower),
            row_upper=np.append(self._program.row_upper, upper),
        )
        self._rows = np.append(self._rows, self._height + np.arange(len(lower)))
        self._append(widen(matrix, self._width + len(self._no_shares)), lower, upper)

    def close(self) -> None:
        for session in self._sessions:
            session.close()
        self._sessions = []

    def _loosen(self, slack: Floats) -> None:
        """Let each cone be passed by its `slack`."""
        self._slack = slack
        for session in self._sessions:
            session.set_row_bounds(self._totals, slack - math.inf, self._cones.limits(slack))

    def _cut(self, tangents: Tangents) -> bool:
        """Add the tangents, and say whether there were any."""
        at, slopes = tangents
        if len(at):
            self._tangents = np.append(self._tangents[0], at), np.append(self._tangents[1], slopes)
            self._append(self._cones.rows(tangents), np.full(len(at), -math.inf), np.zeros(len(at)))
        return len(at) > 0

    def _prune(self, values: Floats) -> None:
        """Where cuts have piled up, load the programs anew with only those near a solution."""
        if len(self._tangents[0]) > self._most_cuts:
            self._most_cuts += self._most_cuts // 4  # so that dropping and adding cannot cycle
            kept = self._cones.nearest(self._tangents, values)
            self.close()
            self._load()
            self.set_costs(self._costs, self._offset)
            self._cut(kept)

    def _append(self, rows: Sparse, lower: Floats, upper: Floats) -> None:
        self._height += len(lower)
        for session in self._sessions:
            session.add_rows(rows, lower, upper)

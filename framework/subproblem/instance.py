"""A model as one worker holds it: loaded in scaled units, and judged in the user's."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Sparse, widen
from ..model.primal_dual import PrimalDual
from ..reformulate.chain import Reformulated
from ..reformulate.integrality import objective_steps
from ..reformulate.scaling import loadable, row_factors
from ..solver import tolerances
from ..solver.engine import Engine
from ..solver.interface import Solver
from ..uncertainty.fitted import FittedSet
from ..verify.verification import Verifier
from .answers import Candidate, Scalarization
from .limits import Limits
from .objective_space import ObjectiveSpace


class Instance:
    """`model` is what the solver is given, and `stated` is what its plans are verified on."""

    def __init__(
        self,
        reformulated: Reformulated,
        fitted: FittedSet,
        solver: Solver,
        limits: Limits,
    ) -> None:
        self.stated, self.model = reformulated.stated, reformulated.scaled
        self.solver, self.limits = solver, limits
        self.engine = Engine(self.model.program, solver, len(self.stated.objectives) > 1)
        stated, steps = self.stated, objective_steps(self.stated, fitted)
        self.space = ObjectiveSpace.of(stated.objectives, stated.constants, steps, self.model.costs)
        self._invert, self._verifier = reformulated.invert, Verifier(self.stated, fitted)
        self._first_cut = len(self.model.source_row)
        self._matrix: Sparse = None

    @property
    def matrix(self) -> Sparse:
        """The rows as they are loaded."""
        if self._matrix is None:
            self._matrix = loadable(self.model).matrix
        return self._matrix

    def add_cuts(self, cuts: Sparse, source_row: Indices) -> None:
        """Require `cuts` · [1, x] ≤ 0, on behalf of these rows of the model."""
        rows = widen(cuts[:, 1:], self.model.width) @ sparse.diags_array(self.model.units)
        rows, limits = sparse.csr_array(rows), -cuts[:, [0]].toarray().ravel()
        factors = row_factors(rows)
        rows.data[
            np.abs(rows.data) * factors.repeat(np.diff(rows.indptr)) < tolerances.SMALLEST_ENTRY
        ] = 0.0
        rows.eliminate_zeros()
        self.model = self.model.with_rows(rows, limits, source_row, factors)
        self._matrix = None

    def candidate(self, solution: Floats) -> Candidate:
        plan, conic = self._invert(PrimalDual(solution)).primal, bool(self.model.program.cones)
        return self.space.candidate(self._verifier.verify(plan), plan, solution, conic)

    def flaw(self, point: Candidate, epsilon: Floats, strict: bool = False) -> str:
        """Why the point fails its verification, if it does. `strict` allows only round-off."""
        exact = strict and not self.model.program.cones
        allowed = tolerances.EXACT_VERTEX if exact else tolerances.FEASIBILITY
        return self.space.flaw(point, epsilon, allowed)

    def with_duals(self, point: Candidate, dual: Floats) -> Candidate:
        """The point with a dual for each row of `stated`, from one for each row of `model`."""
        model, first_cut = self.model, self._first_cut
        duals = self._invert(PrimalDual(point.solution, dual[:first_cut])).dual
        assert duals is not None
        of_cuts = (dual * model.row_factors)[first_cut:]
        duals = duals + np.bincount(model.source_row[first_cut:], of_cuts, len(duals))[: len(duals)]
        multipliers = np.maximum((dual * model.row_factors)[model.epsilon_rows], 0.0)
        return replace(point, duals=duals, multipliers=multipliers)

    def needless_protection(self, level: Scalarization, point: Candidate) -> str:
        """A row with a dual must bind. Otherwise the solver was given a stricter one."""
        if point.duals is None or len(self.model.source_row) > self._first_cut:
            return ""
        losses = np.abs(point.duals) * point.verification.slack
        if losses.sum() <= self.space.resolution(level, point):
            return ""
        return f"it pays for {self.stated.place(int(np.argmax(losses)))}, which does not bind"

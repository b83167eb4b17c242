"""A model as one worker holds it: loaded in scaled units, and judged in the user's."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Mask, Sparse, widen
from ..reformulate.chain import Reformulated
from ..reformulate.integrality import objective_steps
from ..reformulate.scaling import loadable, row_factors
from ..solver import tolerances
from ..solver.engine import Engine
from ..solver.interface import Solver
from ..solver.search import GapDenominator
from ..uncertainty.fitted import FittedSet
from ..verify.verification import Verifier
from .answers import Candidate, Scalarization
from .limits import Limits


class Instance:
    """`model` is what the solver is given, and `stated` is what its plans are verified on.

    `steps` has the distance between the values that each objective can take, or 0 where it is not
    integer-valued. All values here are without the objectives' `constants`.
    """

    def __init__(
        self,
        reformulated: Reformulated,
        fitted: FittedSet,
        solver: Solver,
        limits: Limits,
        master: bool = False,
    ) -> None:
        self.stated, self.model = reformulated.stated, reformulated.scaled
        self.solver, self.limits = solver, limits
        self.engine = Engine(self.model.program, solver, len(self.stated.objectives) > 1, master)
        self.steps = objective_steps(self.stated, fitted)
        self.constants = self.stated.constants + np.zeros(len(self.steps))
        self._invert, self._verifier = reformulated.invert, Verifier(self.stated, fitted)
        self._first_cut = len(self.model.source_row)
        self._matrix: Sparse = None
        costs = np.abs(self.model.costs)
        self._least_costs = np.where(costs > 0, costs, np.inf).min(axis=1)
        self._least_costs[~costs.any(axis=1)] = 1.0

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
        plan, count = self._invert(solution), len(self.stated.objectives)
        found = self._verifier.verify(plan)
        resolution = tolerances.resolution(
            found.values, found.terms, bool(self.model.program.cones)
        )
        # A value with no terms has no size, so that of the cheapest variable stands in for it.
        resolution = np.where(
            found.terms > 0, resolution, tolerances.SAME_VALUE * self._least_costs
        )
        resolution = np.where(self.steps > 0, np.minimum(resolution, self.steps / 4), resolution)
        values = (found.values + self.constants)[:count]
        return Candidate(values, np.inf, False, resolution, plan, found, solution)

    def tolerances(self, point: Candidate) -> Floats:
        """How far the point may pass each ε-bound, which was stated with its constant."""
        return np.asarray(point.resolution + tolerances.CANCELLATION * np.abs(self.constants))

    def flaw(self, point: Candidate, epsilon: Floats, strict: bool = False) -> str:
        """Why the point fails its verification, if it does. `strict` allows only round-off."""
        exact = strict and not self.model.program.cones
        found = point.verification
        if not found.violation <= (tolerances.EXACT_VERTEX if exact else tolerances.FEASIBILITY):
            return f"its plan breaks {found.worst_row} by {found.violation:.1e} of its size"
        if len(passed := np.flatnonzero(found.values > epsilon + self.tolerances(point))):
            return f"its plan passes the bound on {self.stated.objective_name(int(passed[0]))}"
        return ""

    def with_duals(self, point: Candidate, duals: Floats, principal: Mask) -> Candidate:
        """The point with a dual for each row of the model, from those of the solver's rows."""
        source_row = self.model.source_row
        counted = principal[: len(source_row)] | (np.arange(len(source_row)) >= self._first_cut)
        height = len(self.stated.rows)
        totals = np.bincount(source_row, duals[: len(source_row)] * counted, height)
        return replace(point, duals=totals[:height].astype(float))

    def needless_protection(self, level: Scalarization, point: Candidate) -> str:
        """A row with a dual must bind. Otherwise the solver was given a stricter one."""
        if point.duals is None or len(self.model.source_row) > self._first_cut:
            return ""
        losses = np.abs(point.duals) * point.verification.slack
        if losses.sum() <= self.resolution(level, point):
            return ""
        return f"it pays for {self.stated.place(int(np.argmax(losses)))}, which does not bind"

    def denominator(self, level: Scalarization) -> GapDenominator:
        weights, used = level.weights, level.weights > 0
        if level.reference is not None:
            zeros = -weights * [level.reference, level.reference + self.constants]
            return GapDenominator(level.least_size, tuple(zeros[:, used].ravel()))
        whole = (self.steps[used] > 0).all() and (weights == np.round(weights)).all()
        return GapDenominator(
            level.least_size, (0.0, -float(weights @ self.constants)), bool(whole)
        )

    def resolution(self, level: Scalarization, point: Candidate) -> float:
        """The differences in the level's value that mean nothing."""
        return float(level.weights @ point.resolution)

    def gap(self, level: Scalarization, point: Candidate, bound: float) -> float:
        value, denominator = float(level.value(point.verification.values)), self.denominator(level)
        if not denominator.whole and value - bound <= self.resolution(level, point):
            return 0.0
        return denominator.gap(value, bound)

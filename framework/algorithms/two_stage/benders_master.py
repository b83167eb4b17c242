"""The master problem of Benders' method: the first stage, and the cuts so far.

For each measure it has the threshold τ, and for each of a few groups of scenarios a variable θ
above the cuts

    θ ≥ Σₛ pₛ · (aₛ · tₛ(x) + bₛ · τ),

where tₛ is an affine function below scenario s's outcome, and (aₛ, bₛ) is one piece of the measure.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...arrays import ROUND_OFF, Floats, Sparse, stack, widen
from ...model.measure import Measure
from ...model.rows import AffineRows
from ...model.uncertain_model import UncertainModel
from ...reformulate.extensive_form import second_stage_rows
from ...uncertainty.fitted import FittedSet
from ..answers import Answer, Scalarization
from ..scalar import ScalarSolver, Setup

_GROUPS = 3  # more of them save few rounds, and slow each


class Master:
    """Its variables are the model's, with the recourse fixed at 0, and then each measure's."""

    def __init__(
        self, model: UncertainModel, measures: Mapping[int, Measure], fitted: FittedSet
    ) -> None:
        self._measures, self._fitted = measures, fitted
        first, old = np.asarray(model.first_stage), model.variables
        self._columns = np.append(0, np.flatnonzero(first) + 1)
        self._thresholds = {k: model.width + at * (1 + _GROUPS) for at, k in enumerate(measures)}
        own = replace(old, lower=np.where(first, old.lower, 0), upper=np.where(first, old.upper, 0))
        variables = own.with_free(["a bound on the recourse"] * len(measures) * (1 + _GROUPS))
        self.width = len(variables.names)
        objectives = widen(model.objective_rows.base, self.width + 1).toarray()
        for k, threshold in self._thresholds.items():
            objectives[k] = 0.0
            objectives[k, threshold + 2 : threshold + 2 + _GROUPS] = 1.0
        self._bare = replace(
            model.with_rows(np.flatnonzero(~second_stage_rows(model))),
            variables=variables,
            objective_rows=AffineRows.deterministic(sparse.csr_array(objectives)),
            first_stage=None,
            measures=(),
        )
        self._cuts: Sparse = sparse.csr_array((0, self.width + 1))
        self._has_optimality_cuts = False
        self.solver: ScalarSolver | None = None

    def model(self, relaxed: bool) -> UncertainModel:
        bare, count = self._bare, self._cuts.shape[0]
        model = replace(
            bare,
            rows=bare.rows.followed_by(AffineRows.deterministic(self._cuts)),
            equality=np.pad(bare.equality, (0, count)),
            row_names=[*bare.row_names, *["a Benders cut"] * count],
        )
        return model.relaxed() if relaxed else model

    def solve(
        self, levels: Sequence[Scalarization], epsilon: Floats, relaxed: bool, setup: Setup
    ) -> Answer:
        """It stays loaded, and takes further cuts, until `unload`."""
        if self.solver is None:
            (self.solver,) = setup.scalar_solvers(self.model(relaxed), self._fitted)
        return self.solver.solve(levels, epsilon)

    def unload(self) -> None:
        if self.solver:
            self.solver.close()
        self.solver = None

    def add_feasibility_cuts(self, tangents: Floats) -> None:
        cuts = np.zeros((len(tangents), self.width + 1))
        cuts[:, self._columns] = tangents
        self._add(cuts)

    def add_optimality_cuts(self, outcomes: Floats, tangents: Floats, plan: Floats) -> None:
        """With the pieces in force at the plan's own τ, and at the best τ for these outcomes."""
        groups, each = np.arange(len(outcomes)) * _GROUPS // len(outcomes), np.arange(_GROUPS)
        for k, measure in self._measures.items():
            gains, rates = outcomes[:, None] * measure.pieces[:, 0], measure.pieces[:, 1]
            column = self._thresholds[k]
            thresholds = measure.least_over_threshold(gains)[1], plan[column]
            choices = [(gains + rates * threshold).argmax(axis=1) for threshold in thresholds]
            if not self._has_optimality_cuts:  # these bound τ
                choices += [np.full(len(gains), piece) for piece in range(len(rates))]
            shares = (groups == each[:, None]) * measure.probabilities
            for active in {choice.tobytes(): choice for choice in choices}.values():
                weights, rate = measure.pieces[active].T
                terms = np.column_stack([weights[:, None] * tangents, rate])
                sums = shares @ terms
                sums[np.abs(sums) < ROUND_OFF * (shares @ np.abs(terms))] = 0.0
                cuts = np.zeros((_GROUPS, self.width + 1))
                cuts[:, np.append(self._columns, column + 1)] = sums
                cuts[each, column + 2 + each] = -1.0
                self._add(cuts)
        if not self._has_optimality_cuts:  # θ had no size when the master was scaled
            self._has_optimality_cuts = True
            self.unload()

    def _add(self, cuts: Floats) -> None:
        rows = sparse.csr_array(cuts)
        self._cuts = stack([self._cuts, rows])
        if self.solver:
            self.solver.add_cuts(rows, np.zeros(len(cuts), dtype=int))

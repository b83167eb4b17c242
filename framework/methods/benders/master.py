"""The master problem of Benders' method: the first stage, and the cuts so far.

For each measure it has the threshold τ, and for each of a few groups of scenarios a variable θ
above the cuts

    θ ≥ Σₛ pₛ · (aₛ · tₛ(x) + bₛ · τ),

where tₛ is an affine function below scenario s's outcome, and (aₛ, bₛ) is one piece of the measure.
A group has scenarios of like outcomes, since groups that are alike would all get the same cuts.

Where only constants are uncertain, the master also holds the recourse in each group's mean
scenario. By Jensen's inequality its outcome bounds θ too (Madansky 1960), and tells the master
more than many cuts would (Crainic, Hewitt, Maggioni and Rei 2021).
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...arrays import ROUND_OFF, Floats, Sparse, matrix, stack, widen
from ...model.measure import Measure
from ...model.rows import AffineRows
from ...model.scenario_set import ScenarioSet
from ...model.uncertain_model import UncertainModel
from ...reformulate.extensive_form import ExtensiveForm
from ...subproblem.answers import Answer, Scalarization
from ...subproblem.scalar_solver import ScalarSolver
from ...subproblem.setup import Setup
from ..task import Task

_GROUPS = 6  # more of them save rounds, but slow each


class Master:
    """Its variables are the model's, any further copies of the recourse, and each measure's.

    It stays loaded and takes further cuts: as it is, and as the LP that `relax` has last chosen.
    """

    def __init__(
        self, task: Task, measures: Mapping[int, Measure], is_convex_in_data: bool
    ) -> None:
        assert task.scenarios is not None
        self._model, self._measures, self._fitted = task.model, measures, task.fitted
        self._samples, self._probabilities = task.scenarios.values, task.scenarios.probabilities
        self._is_convex_in_data = is_convex_in_data
        self._columns = np.append(0, np.flatnonzero(task.first_stage) + 1)
        self._group_by(np.zeros(len(self._samples)))
        self._cuts: Sparse = sparse.csr_array((0, self.width + 1))
        self._has_optimality_cuts = False
        self._integers: Floats | None = None
        self.solvers: dict[bool, ScalarSolver] = {}  # by whether it is relaxed

    def model(self, relaxed: bool) -> UncertainModel:
        model = _with_rows(self._bare, self._cuts, "a Benders cut")
        if relaxed and self._integers is not None:
            old = model.variables
            lower = np.where(old.integer, self._integers, old.lower)
            upper = np.where(old.integer, self._integers, old.upper)
            model = replace(model, variables=replace(old, lower=lower, upper=upper))
        return model.relaxed() if relaxed else model

    def relax(self, integers: Floats | None) -> None:
        """Choose the LP: with the integers as in this plan, or else free to take fractions."""
        self._integers = integers
        if solver := self.solvers.pop(True, None):
            solver.close()

    def solve(
        self, levels: Sequence[Scalarization], epsilon: Floats, relaxed: bool, setup: Setup
    ) -> Answer:
        if relaxed not in self.solvers:
            (self.solvers[relaxed],) = setup.scalar_solvers(
                self.model(relaxed), self._fitted, master=True
            )
        return self.solvers[relaxed].solve(levels, epsilon)

    def unload(self) -> None:
        while self.solvers:
            self.solvers.popitem()[1].close()

    def add_feasibility_cuts(self, tangents: Floats) -> None:
        cuts = np.zeros((len(tangents), self.width + 1))
        cuts[:, self._columns] = tangents
        self._add(cuts)

    def add_optimality_cuts(self, outcomes: Floats, tangents: Floats, plan: Floats) -> None:
        """With the pieces in force at the plan's own τ, and at the best τ for these outcomes."""
        if is_first := not self._has_optimality_cuts:
            self._has_optimality_cuts = True
            self._group_by(outcomes)
            self.unload()  # the groups are new, and θ had no size when the master was scaled
        each = np.arange(_GROUPS)
        for k, measure in self._measures.items():
            gains, rates = outcomes[:, None] * measure.pieces[:, 0], measure.pieces[:, 1]
            column = self._thresholds[k]
            thresholds = measure.threshold(outcomes, self._probabilities), plan[column]
            choices = [(gains + rates * threshold).argmax(axis=1) for threshold in thresholds]
            if is_first:  # these bound τ
                choices += [np.full(len(gains), piece) for piece in range(len(rates))]
            shares = self._members * self._probabilities
            for active in {choice.tobytes(): choice for choice in choices}.values():
                weights, rate = measure.pieces[active].T
                terms = np.column_stack([weights[:, None] * tangents, rate])
                sums = shares @ terms
                sums[np.abs(sums) < ROUND_OFF * (shares @ np.abs(terms))] = 0.0
                cuts = np.zeros((_GROUPS, self.width + 1))
                cuts[:, np.append(self._columns, column + 1)] = sums
                cuts[each, column + 2 + each] = -1.0
                self._add(cuts)

    def _add(self, cuts: Floats) -> None:
        rows = sparse.csr_array(cuts)
        self._cuts = stack([self._cuts, rows])
        for solver in self.solvers.values():
            solver.add_cuts(rows, np.zeros(len(cuts), dtype=int))

    def _group_by(self, outcomes: Floats) -> None:
        """Form the groups, and the master without its cuts."""
        ranks = np.argsort(np.argsort(outcomes, kind="stable"))
        self._members = ranks * _GROUPS // len(ranks) == np.arange(_GROUPS)[:, None]
        model = self._at_means() if self._is_convex_in_data else _first_stage(self._model)
        count = len(self._measures) * (1 + _GROUPS)
        variables = model.variables.with_free(["a bound on the recourse"] * count)
        self.width = len(variables.names)
        columns = range(model.width, self.width, 1 + _GROUPS)
        self._thresholds = dict(zip(self._measures, columns, strict=True))
        objectives = widen(self._model.objective_rows.base, self.width + 1).toarray()
        for k, threshold in self._thresholds.items():
            objectives[k] = 0.0
            objectives[k, threshold + 2 : threshold + 2 + _GROUPS] = 1.0
        self._bare = replace(
            model,
            variables=variables,
            objective_rows=AffineRows.deterministic(sparse.csr_array(objectives)),
            measures=(),
            outcomes={},
        )
        if self._is_convex_in_data:
            bounds = self._jensen_bounds(model.outcomes[min(self._measures)])
            self._bare = _with_rows(self._bare, bounds, "a bound from the mean scenario")

    def _at_means(self) -> UncertainModel:
        """The model with its recourse copied for each group's mean scenario."""
        weights = self._members * self._probabilities
        weights[~weights.any(axis=1)] = self._probabilities
        means = weights @ self._samples / weights.sum(axis=1)[:, None]
        return ExtensiveForm(self._model, ScenarioSet.separate(means), named=False).model

    def _jensen_bounds(self, outcomes: Sparse) -> Sparse:
        """p · (a · outcome + b · τ) − θ ≤ 0, for each piece and each group of probability p."""
        each, shape, bounds = np.arange(_GROUPS), (_GROUPS, self.width + 1), []
        for k, measure in self._measures.items():
            shares, column = self._members @ self._probabilities, self._thresholds[k]
            weighted = sparse.diags_array(shares) @ widen(outcomes, self.width + 1)
            thresholds = matrix(shares, each, column + 1, shape)
            own = matrix(1.0, each, column + 2 + each, shape)
            bounds += [a * weighted + b * thresholds - own for a, b in measure.pieces]
        return stack(bounds)


def _first_stage(model: UncertainModel) -> UncertainModel:
    """The model without the rows of the second stage, and with its recourse fixed at 0."""
    variables = model.variables.fixing(~model.first_stage, np.zeros(model.width))
    own = model.with_rows(np.flatnonzero(model.stages_of(model.rows) == 0))
    return replace(own, variables=variables).static()


def _with_rows(model: UncertainModel, rows: Sparse, name: str) -> UncertainModel:
    return model.with_further_rows(AffineRows.deterministic(rows), [name] * rows.shape[0])

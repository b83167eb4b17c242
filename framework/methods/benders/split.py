"""A model's objectives, split into a part of the first stage and a sum over the scenarios.

Each objective becomes  own · [1, x] + Σₛ qₛ · maxⱼ (aⱼ · Zₛ + bⱼ · τ),  where Zₛ is its outcome in
scenario s, and the threshold τ is a further variable of the first stage. A measure has this form,
with the probabilities as q. So has the worst case, which is the least τ + Σₛ max(Zₛ − τ, 0).

Where the objectives have one outcome, the best recourse is the same for all of them. Otherwise
they compete for it, and each maximum becomes a recourse variable, so that all are plain sums.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Indices, matrix
from ...model.measure import Measure
from ...model.rows import AffineRows
from ...model.uncertain_model import UncertainModel
from ...verify.violations import values_of
from ..task import Task

_SUM = Measure.mean().pieces
_EXCESS = np.array([[0.0, 0.0], [1.0, -1.0]])


class Split:
    """The arrays with a row for each of `varying` are counted by its place there.

    Attributes:
        varying: The objectives that differ between the scenarios.
        model: With the thresholds. Its objectives are the one outcome, or else all of them.
        first: The variables of its first stage, with the thresholds last.
        own: For each objective, its row over [1, first stage].
        values, node: The distinct scenarios, and for each of the task's its place among them.
        weights, pieces: The q and the (a, b) of each of `varying`.
        thresholds: For each of `varying` that has a τ, the place of that in `first`.
    """

    def __init__(self, task: Task) -> None:
        assert task.scenarios is not None
        model, scenarios = task.model, task.scenarios
        self.varying, self._outcomes = varying_objectives(model), outcomes_of(model)
        self.has_one_outcome = has_one_outcome(model)
        distinct, self.node = np.unique(scenarios.first_in_node(1), return_inverse=True)
        self.values = scenarios.values[distinct]
        self._measures = [model.measure(k) for k in self.varying.tolist()]
        self.is_worst_case = np.array([measure is None for measure in self._measures])
        in_set = np.bincount(self.node, scenarios.in_set) > 0
        probabilities = np.bincount(self.node, scenarios.probabilities)
        self.weights = np.where(self.is_worst_case[:, None], in_set, probabilities)
        self.pieces = [measure.pieces if measure else _EXCESS for measure in self._measures]

        kinked = [at for at, pieces in enumerate(self.pieces) if len(pieces) > 1]
        decisions = np.flatnonzero(model.first_stage)
        self.thresholds = {at: len(decisions) + place for place, at in enumerate(kinked)}
        self.first = np.append(decisions, model.width + np.arange(len(kinked)))
        self.own = np.zeros((len(model.objective_rows), 1 + len(self.first)))
        known = np.append(0, decisions + 1)
        self.own[:, : len(known)] = model.objective_rows.base[:, known].toarray()
        self.own[self.varying, 0] = 0.0
        for at in np.flatnonzero(self.is_worst_case).tolist():
            self.own[self.varying[at], 1 + self.thresholds[at]] = 1.0

        outcomes = self._outcomes.take(np.arange(1 if self.has_one_outcome else len(self.varying)))
        variables = model.variables.with_free(["a threshold"] * len(kinked))
        named = tuple(model.objectives[k] for k in self.varying[: len(outcomes)].tolist())
        model = replace(model, objectives=named, objective_rows=outcomes, measures=())
        self.model = _with_variables(replace(model, variables=variables, constants=0.0))
        if not self.has_one_outcome:
            for at in kinked:
                self._lift(at)

    def point(self, plans: Floats) -> Floats:
        """The first stage of a plan for each of `values`, with the thresholds that suit it best."""
        width = self._outcomes.base.shape[1] - 1
        point = np.append(plans[0, self.first[self.first < width]], np.zeros(len(self.thresholds)))
        if self.thresholds:
            outcomes = values_of(self._outcomes, plans[:, :width], self.values)
            for at, place in self.thresholds.items():
                point[place] = self.best_threshold(at, outcomes[at])
        return point

    def best_threshold(self, at: int, outcomes: Floats) -> float:
        if measure := self._measures[at]:
            return measure.threshold(outcomes, self.weights[at])
        return float(outcomes[self.weights[at] > 0].max())

    def _lift(self, at: int) -> None:
        """Put a recourse variable that is above every piece in the place of an outcome."""
        name = "a piece of a measure"
        model = replace(self.model, variables=self.model.variables.with_free([name], stage=1))
        model, shape = _with_variables(model), (1, model.width + 1)
        objectives, threshold = model.objective_rows, self.first[self.thresholds[at]]
        for slope, rate in self.pieces[at].tolist():
            rest = matrix([rate, -1.0], 0, [threshold + 1, model.width], shape)
            piece = objectives.take(np.array([at])).times(slope).plus(rest)
            model = model.with_further_rows(piece, [name])
        order = np.arange(len(objectives))
        order[at] = len(objectives)
        above = AffineRows.deterministic(matrix(1.0, 0, model.width, shape))
        self.model = replace(model, objective_rows=objectives.followed_by(above).take(order))
        self.pieces[at] = _SUM


def varying_objectives(model: UncertainModel) -> Indices:
    """Where none varies, the first stands in, since every scenario still needs a recourse."""
    varying = np.flatnonzero(model.stages_of(model.objective_rows))
    return varying if len(varying) else np.zeros(1, dtype=int)


def outcomes_of(model: UncertainModel) -> AffineRows:
    """The objectives that vary, less their certain terms in the first stage."""
    rows = model.objective_rows.take(varying_objectives(model))
    base = rows.base.multiply(np.append(True, ~model.first_stage)).tocsr()
    base.eliminate_zeros()
    return replace(rows, base=base)


def has_one_outcome(model: UncertainModel) -> bool:
    rows = outcomes_of(model)
    anywhere = rows.at(np.random.default_rng(0).random(len(model.parameters.names)))
    return not (anywhere - anywhere[np.zeros(len(rows), dtype=int)]).count_nonzero()


def _with_variables(model: UncertainModel) -> UncertainModel:
    """The model with its rows as wide as its variables are many."""

    def widened(rows: AffineRows) -> AffineRows:
        return rows.plus(matrix([], [], [], (len(rows), model.width + 1)))

    return replace(model, rows=widened(model.rows), objective_rows=widened(model.objective_rows))

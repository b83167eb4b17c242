"""The best recourse under given weights, for a first stage whose guarantees are to be kept."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Mask, matrix
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel
from ..solver.tolerances import ROUND_OFF_IN_TERMS
from ..subproblem.recourse import RecourseSolver, with_caps
from ..verify.violations import values_of, violations


@dataclass(frozen=True)
class SecondStage:
    """A model whose first stage is fixed.

    With its threshold τ fixed too, a measure is the mean of g(Z) = maxₖ (aₖ · Z + bₖ · τ) over the
    outcomes Z. So each scenario can be solved by itself.

    Attributes:
        model: What is left to decide.
        guarantees: The value that each objective is to stay within, or infinity.
        thresholds: Each objective's τ; NaN where g(Z) is simply Z.
    """

    model: UncertainModel
    guarantees: Floats
    thresholds: Floats

    @cached_property
    def guarded(self) -> UncertainModel:
        """The model, with a further constraint for each guarantee."""
        return with_caps(self.model, self.guarantees)

    @cached_property
    def without_pieces(self) -> Mask:
        """The objectives under a measure that has no such form. They count by Z itself."""
        measures = map(self.model.measure, range(len(self.guarantees)))
        return np.array([bool(measure and not len(measure.pieces)) for measure in measures])

    def best(self, weights: Floats, scenarios: Floats, solver: RecourseSolver) -> Floats:
        """The plans with the least weights · g(Z), within the guarantees where those can hold."""
        width = self.model.width
        plans = solver.solve(self.valued(self.model), weights, scenarios)[:, :width]
        if len(weights) == 1 or np.isinf(self.guarantees).all():
            return plans
        failures = violations(self.guarded, plans, scenarios)
        has_recourse = ~failures[: self.model.height].any(axis=0)
        if len(again := np.flatnonzero(has_recourse & failures.any(axis=0))):
            others = solver.solve(self.valued(self.guarded), weights, scenarios[again])[:, :width]
            holds = ~violations(self.guarded, others, scenarios[again]).any(axis=0)
            plans[again[holds]] = others[holds]
        return plans

    def values(self, plans: Floats, scenarios: Floats) -> Floats:
        """g(Z), with a row for each objective and a column for each scenario."""
        values = values_of(self.model.objective_rows, plans, scenarios)
        for k, pieces in self._pieces.items():
            values[k] = (pieces[:, :1] * values[k] + pieces[:, 1:] * self.thresholds[k]).max(axis=0)
        return values

    def improved(
        self, plans: Floats, weights: Floats, scenarios: Floats, solver: RecourseSolver
    ) -> Floats:
        """Plans with no larger g(Z), and the least weights · Z.

        A CVaR's g is flat below τ, and a worst case counts only at its guarantee. A measure with no
        pieces may give a scenario no weight. A plan may be wasteful there with no effect on its
        point.
        """
        slack_up_to = np.where(np.isfinite(self.guarantees), self.guarantees, -np.inf)
        for k, pieces in self._pieces.items():
            if not pieces[:, 0].min():
                slack_up_to[k] = self.thresholds[k]
        outcomes = values_of(self.model.objective_rows, plans, scenarios).T
        is_feasible = ~violations(self.model, plans, scenarios).any(axis=0)
        is_loose = (outcomes < slack_up_to).any(axis=1) | self.without_pieces.any()
        if not len(loose := np.flatnonzero(is_feasible & is_loose)):
            return plans
        caps = np.maximum(outcomes[loose], slack_up_to)
        with_own_caps = np.hstack([scenarios[loose], caps + ROUND_OFF_IN_TERMS * np.abs(caps)])
        capped = _with_caps_as_parameters(self.model, scenarios.shape[1])
        others = solver.solve(capped, weights, with_own_caps)
        holds = ~violations(capped, others, with_own_caps).any(axis=0)
        plans = plans.copy()
        plans[loose[holds]] = others[holds]
        return plans

    @cached_property
    def _pieces(self) -> dict[int, Floats]:
        kinked = np.flatnonzero(np.isfinite(self.thresholds)).tolist()
        return {k: measure.pieces for k in kinked if (measure := self.model.measure(k))}

    def valued(self, model: UncertainModel) -> UncertainModel:
        """The model with g(Z) in place of each objective Z, as a variable above every piece."""
        for k, pieces in self._pieces.items():
            name, objectives = model.objective_name(k), model.objective_rows
            column, shape = model.width + 1, (1, model.width + 2)
            outcome = objectives.take(np.array([k]))
            for slope, rate in pieces.tolist():
                rest = matrix([rate * self.thresholds[k], -1.0], 0, [0, column], shape)
                model = model.with_further_rows(outcome.times(slope).plus(rest), [name])
            value = AffineRows.deterministic(matrix(1.0, 0, column, shape))
            order = np.arange(len(objectives))
            order[k] = len(objectives)
            model = replace(
                model,
                variables=model.variables.with_free([name], model.stage_count - 1),
                objective_rows=objectives.followed_by(value).take(order),
            )
        return model


def _with_caps_as_parameters(model: UncertainModel, first: int) -> UncertainModel:
    """Keep objective k at or below a further parameter, whose index is `first` + k."""
    rows = model.objective_rows
    each = np.arange(len(rows))
    minus_one = matrix(-1.0, each, 0, rows.base.shape)
    capped = rows.with_further_terms(minus_one, each, first + each)
    return model.with_further_rows(capped, map(model.objective_name, each.tolist()))

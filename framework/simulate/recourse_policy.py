"""A first stage, and the recourse that goes with it at its point of the front."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices
from ..errors import note
from ..model.primal_dual import ScenarioPlans
from ..model.uncertain_model import UncertainModel
from ..solver.tolerances import FEASIBILITY, SAME_VALUE
from ..subproblem.recourse import RecourseSolver, second_stage
from ..verify.violations import values_of, violations
from .policy import Outcomes, Policy
from .recourse_rule import RecourseRule, fit_rule
from .second_stage import SecondStage

SAME_SCENARIO = 1e-12  # of each parameter's size, for what a table's digits may lose
_INTEGER_SCENARIOS_AT_ONCE = 20


@dataclass(frozen=True, kw_only=True)
class RecoursePolicy(Policy):
    """In each scenario it minimises `weights` · objectives, within its guarantees where it can.

    That is the point's own recourse, unless several objectives under measures compete for it, or
    some constraints may fail. Then the policy repeats `solved` in its scenarios, and follows a
    `RecourseRule` in any other. There it meets the chance constraints whenever it can.

    Attributes:
        model: With all its stages.
        weights: The rates at which the front trades its objectives at this point.
        sizes: Of the objectives, against which a difference is large or small.
        solved: The plans in the samples, where weights alone would not give them back.
    """

    model: UncertainModel
    weights: Floats
    sizes: Floats
    solved: ScenarioPlans | None = None
    _rules: list[RecourseRule] = field(default_factory=list, init=False, repr=False)

    @property
    def scenarios_at_once(self) -> int:
        is_integer = self.model.integer_recourse.any()
        return _INTEGER_SCENARIOS_AT_ONCE if is_integer else super().scenarios_at_once

    def decisions(self, scenarios: Floats, solver: RecourseSolver) -> Floats:
        second = self._second
        if self.solved is None:
            plans = second.best(self.weights, scenarios, solver)
        else:
            own = find_rows(self.solved.scenarios.values, scenarios)
            plans = self.solved.plans[own]
            if len(new := np.flatnonzero(own < 0)):
                plans[new] = self._by_rule(scenarios[new], solver)
            plans = second.improved(plans, self.weights, scenarios, solver)
        return np.where(self.model.first_stage, self.plan, plans)

    def outcomes(self, scenarios: Floats, solver: RecourseSolver) -> Outcomes:
        return self.outcomes_of(self.decisions(scenarios, solver), scenarios)

    def outcomes_of(self, plans: Floats, scenarios: Floats) -> Outcomes:
        guarded = self._guarded
        excess = violations(guarded, plans, scenarios)
        constraints = guarded.height - np.count_nonzero(self.guaranteed)
        must_hold = ~self.may_fail(self._row_names[:constraints])
        has_recourse = ~excess[:constraints][must_hold].any(axis=0)
        excess[constraints:, ~has_recourse] = 0.0
        realised = self.signs * values_of(guarded.objective_rows, plans, scenarios)
        return Outcomes(
            self._row_names, sparse.csr_array(excess), np.where(has_recourse, realised, np.nan)
        )

    @cached_property
    def _second(self) -> SecondStage:
        model, solved = self.model, self.solved
        limits = self.reported + SAME_VALUE * np.abs(self.reported)
        thresholds = np.full(len(self.objectives), np.nan)
        if solved is not None:
            outcomes = values_of(model.objective_rows, solved.plans, solved.scenarios.values)
            for k, measure in enumerate(model.measures[: len(thresholds)]):
                if measure and len(measure.pieces) > 1:
                    thresholds[k] = measure.threshold(outcomes[k], solved.scenarios.probabilities)
        guarantees = np.where(self.guaranteed, limits, np.inf)
        return SecondStage(second_stage(model, self.plan), guarantees, thresholds)

    @cached_property
    def _guarded(self) -> UncertainModel:
        """The rows with their first-stage terms, so each has the size that it was solved at."""
        own = self.model.with_rows(self.model.recourse_rows)
        return SecondStage(own, self._second.guarantees, self._second.thresholds).guarded

    @cached_property
    def _row_names(self) -> list[str]:
        return [str(name) for name in self._guarded.row_names]

    def _by_rule(self, scenarios: Floats, solver: RecourseSolver) -> Floats:
        second = self._second
        if not self.chance:
            return self._rule(solver).plans(second, scenarios, solver)
        note(
            "In a new scenario, the recourse meets the chance constraints whenever it can. In its "
            "own samples the plan may also let them fail to save cost, so new ones may cost more."
        )
        model, plans = second.model, second.best(self.weights, scenarios, solver)
        if len(failed := np.flatnonzero(violations(model, plans, scenarios).any(axis=0))):
            must_hold = ~self.may_fail([str(name) for name in model.row_names])
            relaxed = replace(second, model=model.with_rows(np.flatnonzero(must_hold)))
            plans[failed] = relaxed.best(self.weights, scenarios[failed], solver)
        return plans

    @cached_property
    def _targets(self) -> Floats:
        """The mean g(Z) that the rule aims at. Without pieces, that is the point's plain mean."""
        assert self.solved is not None
        own = self.solved.scenarios
        means = self._second.values(self.solved.plans, own.values) @ own.probabilities
        return np.where(self._second.without_pieces, means, self.reported)

    def _rule(self, solver: RecourseSolver) -> RecourseRule:
        """It takes a few solves of every sample, so it is fitted only once it is needed."""
        assert self.solved is not None
        if not self._rules:
            own = self.solved.scenarios
            rule = fit_rule(self._second, own, self._targets, self.weights, self.sizes, solver)
            self._rules.append(rule)
        self._note_miss(self._rules[0], solver.solver.gap)
        return self._rules[0]

    def _note_miss(self, rule: RecourseRule, gap: float) -> None:
        assert rule.values is not None
        if self._second.without_pieces.any():
            note(
                "In a new scenario, the recourse follows a rule that is fitted to the plan's mean "
                "values on its own samples. Under this measure, that rule need not reach the point."
            )
            return
        misses = (rule.values - self.reported) / self.sizes
        if not (misses[~self.guaranteed] > max(gap, 10 * FEASIBILITY)).any():
            return
        signs = self.signs[:, 0]
        figures = [
            f"{self.objectives[k].name} = {signs[k] * rule.values[k]:.6g} instead of "
            f"{signs[k] * self.reported[k]:.6g}"
            for k in np.flatnonzero(~self.guaranteed).tolist()
        ]
        is_integer = self.model.integer_recourse.any()
        cause = ", because integer recourse cannot be mixed" if is_integer else ""
        note(
            f"In a new scenario, the recourse follows a rule that does not quite reach this point "
            f"of the front{cause}. On the plan's own samples, that rule would give "
            f"{' and '.join(figures)}."
        )


def find_rows(known: Floats, wanted: Floats) -> Indices:
    """For each wanted row, the index of a known one that equals it but for round-off, or −1."""
    from scipy.spatial import KDTree

    if not known.shape[1]:
        return np.zeros(len(wanted), dtype=int)
    sizes = np.abs(known).max(axis=0)
    sizes[sizes == 0] = 1.0
    distances, nearest = KDTree(known / sizes).query(
        wanted / sizes, p=np.inf, distance_upper_bound=SAME_SCENARIO
    )
    return np.where(np.isfinite(distances), nearest, -1)

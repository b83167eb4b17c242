"""What a plan does in a scenario: it stays, follows its rules, or solves for its recourse."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import registry
from ..arrays import Floats, Mask, matrix
from ..model.uncertain_model import Objective, UncertainModel
from ..solver.interface import Solver
from ..solver.tolerances import FEASIBILITY, SAME_VALUE
from ..subproblem.answers import Candidate
from ..subproblem.limits import Limits
from ..subproblem.recourse import best_recourse, second_stage, values_of, violations
from ..uncertainty.fitted import FittedSet
from ..verify.verification import Residuals

_TIE_WEIGHT = 1e-5  # of the weighted total, for an objective that would otherwise not count


@dataclass(frozen=True)
class Played:
    """How a plan fared, with a column for each scenario.

    Attributes:
        rows: The names of the rows that can fail, and of the objectives that have a worst case.
        excess: By how much each of those fails, or 0.
        objectives: Each one's realised value, in the user's sense; NaN where there is no recourse.
    """

    rows: Sequence[str]
    excess: Floats
    objectives: Floats


@dataclass(frozen=True)
class Policy(ABC):
    """`reported` has each objective's value, turned to be minimised. If it is `guaranteed`, as a
    worst case is, then doing worse is a failure."""

    fitted: FittedSet
    objectives: tuple[Objective, ...]
    reported: Floats
    guaranteed: Mask

    @abstractmethod
    def play(self, scenarios: Floats) -> Played:
        """`scenarios` has a row of parameter values for each."""

    @property
    def _signs(self) -> Floats:
        return np.array([[objective.sign] for objective in self.objectives])


@dataclass(frozen=True)
class AffinePolicy(Policy):
    """A static plan, or one with affine rules. Its rows are affine in the parameters."""

    residuals: Residuals

    def play(self, scenarios: Floats) -> Played:
        rows = self.residuals
        values = rows.at_centre[:, None] + rows.slopes @ (scenarios - self.fitted.centre_values).T
        excess = np.where(values > FEASIBILITY * rows.sizes[:, None], values, 0.0)
        realised = np.tile(self.reported[:, None], len(scenarios))
        names = list(rows.names)
        for k, objective in enumerate(self.objectives):
            if (name := f"objective {objective.name}") in names:
                realised[k] += values[names.index(name)]
                excess[names.index(name)] *= self.guaranteed[k]
        return Played(names, excess, self._signs * realised)


@dataclass(frozen=True)
class RecoursePolicy(Policy):
    """A first stage, whose recourse minimises `weights` · objectives in each scenario.

    It keeps to every guaranteed value wherever some recourse does.
    """

    model: UncertainModel
    first_stage: Floats
    weights: Floats
    solver: Solver | None = None
    limits: Limits | None = None

    def plans(self, scenarios: Floats) -> Floats:
        """All the variables, a row for each scenario."""
        plans = self._recourse(second_stage(self.model, self.first_stage), scenarios)
        return np.where(np.asarray(self.model.first_stage), self.first_stage, plans)

    def play(self, scenarios: Floats) -> Played:
        second = second_stage(self.model, self.first_stage)
        plans = self._recourse(second, scenarios)
        excess = _failures(self._with_guarantees(second), plans, scenarios)
        failed = excess[: len(second.rows)].any(axis=0)
        excess[len(second.rows) :, failed] = 0.0
        realised = values_of(second.objective_rows, plans, scenarios)
        names = [str(name) for name in self._with_guarantees(second).row_names]
        return Played(names, excess, np.where(failed, np.nan, self._signs * realised))

    def _recourse(self, second: UncertainModel, scenarios: Floats) -> Floats:
        solver = self.solver or registry.load("solver", "highs")()
        terms = self.fitted, solver, self.limits or Limits()
        plans = best_recourse(second, self.weights, scenarios, *terms)
        if len(self.objectives) == 1 or not self.guaranteed.any():
            return plans
        kept = self._with_guarantees(second)
        failures = _failures(kept, plans, scenarios)
        again = np.flatnonzero(failures.any(axis=0) & ~failures[: len(second.rows)].any(axis=0))
        if len(again):
            others = best_recourse(kept, self.weights, scenarios[again], *terms)
            holds = ~_failures(kept, others, scenarios[again]).any(axis=0)
            plans[again[holds]] = others[holds]
        return plans

    def _with_guarantees(self, second: UncertainModel) -> UncertainModel:
        """The second stage, with a row that keeps each guaranteed objective at its value."""
        which = np.flatnonzero(self.guaranteed)
        limits = self.reported[which] + SAME_VALUE * np.abs(self.reported[which])
        shift = matrix(-limits, np.arange(len(which)), 0, (len(which), second.width + 1))
        rows = second.objective_rows.take(which).plus(shift)
        return second.with_further_rows(rows, map(second.objective_name, which.tolist()))


def policy_of(
    model: UncertainModel,
    fitted: FittedSet,
    point: Candidate,
    solver: Solver | None = None,
    limits: Limits | None = None,
) -> Policy:
    count = len(model.objectives)
    guaranteed = np.array([model.measure(k) is None for k in range(count)])
    shared = fitted, model.objectives, point.values, guaranteed
    if model.first_stage is None:
        return AffinePolicy(*shared, point.verification.residuals)
    plan = np.where(model.first_stage, point.plan[: model.width], 0.0)
    weights = recourse_weights(point)
    return RecoursePolicy(*shared, model.without_tie_breaker(), plan, weights, solver, limits)


def recourse_weights(point: Candidate) -> Floats:
    """The rates at which the front trades its objectives at this point, and none quite 0."""
    count = len(point.values)
    sizes = point.resolution[:count]
    weights = 1 / sizes if point.multipliers is None else point.multipliers[:count]
    return np.asarray(np.maximum(weights, _TIE_WEIGHT * (weights @ sizes or 1.0) / sizes))


def _failures(model: UncertainModel, plans: Floats, scenarios: Floats) -> Floats:
    excess, sizes = violations(model, plans, scenarios)
    return np.where(excess > FEASIBILITY * sizes, excess, 0.0)

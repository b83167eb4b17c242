"""The units in which a model's objectives are compared: their constants, steps and gaps."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..model.uncertain_model import Objective, objective_name
from ..solver import tolerances
from ..solver.search import GapDenominator
from ..solver.tolerances import FEASIBILITY
from ..verify.verification import Verification
from .answers import Candidate, Scalarization


@dataclass(frozen=True)
class ObjectiveSpace:
    """The arrays have an entry for each objective, and then for each tie-breaker.

    Attributes:
        objectives: In order of priority.
        constants: What was taken out of each. All values here are without them.
        steps: The distance between the values that each can take, or 0 if it is not integer-valued.
        least_costs, largest_costs: The sizes of its smallest and its largest coefficient.
    """

    objectives: tuple[Objective, ...]
    constants: Floats
    steps: Floats
    least_costs: Floats
    largest_costs: Floats

    @classmethod
    def of(
        cls,
        objectives: tuple[Objective, ...],
        constants: Floats | float,
        steps: Floats,
        costs: Floats,
    ) -> "ObjectiveSpace":
        sizes = np.abs(costs)
        least = np.where(sizes > 0, sizes, np.inf).min(axis=1)
        least[~sizes.any(axis=1)] = 1.0
        return cls(objectives, constants + np.zeros(len(steps)), steps, least, sizes.max(axis=1))

    def candidate(
        self, found: Verification, plan: Floats, solution: Floats, conic: bool = False
    ) -> Candidate:
        """A point from its verification. It has no gap and no proof yet."""
        resolution = tolerances.resolution(found.values, found.terms, conic)
        # A value with no terms has no size, so that of the cheapest variable stands in for it.
        resolution = np.where(found.terms > 0, resolution, tolerances.SAME_VALUE * self.least_costs)
        resolution = np.where(self.steps > 0, np.minimum(resolution, self.steps / 4), resolution)
        values = (found.values + self.constants)[: len(self.objectives)]
        return Candidate(values, np.inf, False, resolution, plan, found, solution)

    def tolerances(self, point: Candidate) -> Floats:
        """How far the point may pass each ε-bound, which was stated with its constant."""
        return np.asarray(point.resolution + tolerances.CANCELLATION * np.abs(self.constants))

    def flaw(self, point: Candidate, epsilon: Floats, allowed: float = FEASIBILITY) -> str:
        """Why the point fails its verification, if it does. `allowed` is for its violation."""
        found = point.verification
        if not found.violation <= allowed:
            return f"its plan breaks {found.worst_row} by {found.violation:.1e} of its size"
        if len(passed := np.flatnonzero(found.values > epsilon + self.tolerances(point))):
            return f"its plan passes the bound on {objective_name(self.objectives, int(passed[0]))}"
        return ""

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

"""The levels of a lexicographic solve that follow the first, and the ε-bounds of each."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats, Mask
from ..solver.interface import Status
from ..solver.tolerances import FEASIBILITY, LOOSE_GAP, SAME_VALUE
from .answers import Answer, Candidate, Scalarization
from .instance import Instance

_ROUND_OFF = 1e-11  # of an objective's terms, left as room where a later level keeps it
_MOST_EFFICIENCY_TESTS = 3


class Lexicographic:
    """Steps through the given levels, then any tests of efficiency, and then the tie-breakers.

    Attributes:
        level, epsilon: What to minimise next, and the ε-bounds that keep the earlier levels.
        fixed: The variables that keep their values, where ties are broken heuristically.
        proven: False once a level is skipped or heuristic.
    """

    def __init__(
        self, instance: Instance, levels: Sequence[Scalarization], epsilon: Floats
    ) -> None:
        self.level, self.epsilon, self.proven = levels[0], epsilon, True
        self.fixed: Mask | None = None
        self._instance, self._given = instance, list(levels[1:])
        self._tests_left = _MOST_EFFICIENCY_TESTS
        axes = np.eye(len(epsilon))[len(instance.stated.objectives) :]
        self._tie_breakers = [Scalarization(axis) for axis in axes]
        self._at_tie_breaker = False
        variables = instance.stated.variables
        continuous = ~variables.integer & (variables.lower < variables.upper)
        # A later level's ε-bounds touch an optimum, so its proof can take far longer.
        loose = instance.solver.gap >= LOOSE_GAP
        self._heuristic = bool(loose and variables.integer.any() and continuous.any())

    def advance(self, answer: Answer) -> bool:
        """Move on from the present level's answer. Say whether a level is left."""
        point = answer.point
        assert point is not None
        following = self._following(point, answer.bound)
        if following is None:
            return False
        epsilon = np.minimum(self.epsilon, self._bounds_that_keep(self.level, point))
        self.level, self.epsilon = following, np.maximum(epsilon, point.verification.values)
        if self._heuristic:
            model = self._instance.model
            seen = model.program.integer & model.costs[np.isfinite(epsilon)].any(axis=0)
            earlier = False if self.fixed is None else self.fixed
            self.fixed, self.proven = seen | point.fixed_by_reduced_cost | earlier, False
        return True

    def taken(self, answer: Answer) -> Answer:
        """A tie-breaker changes no objective, so its failure costs only the proof."""
        failed = answer.status in (Status.FAILED, Status.UNBOUNDED)
        # An exact front keeps only proven points, and must not lose one in silence.
        may_be_exact = self._instance.space.steps[: len(self._instance.stated.objectives)].all()
        if failed and self._at_tie_breaker and not may_be_exact:
            self.proven = False
            return replace(answer, status=Status.OPTIMAL)
        return answer

    def _following(self, point: Candidate, bound: float) -> Scalarization | None:
        if self._given:
            return self._given.pop(0)
        if test := self._efficiency_test(self.level, point, bound):
            if self._tests_left and not self._heuristic:
                self._tests_left -= 1
                return test
            self.proven = False
        self._at_tie_breaker = True
        return self._tie_breakers.pop(0) if self._tie_breakers else None

    def _efficiency_test(
        self, level: Scalarization, point: Candidate, bound: float
    ) -> Scalarization | None:
        """The level that looks for a dominating plan (Benson 1978), unless the bound rules one out.

        A sum hides an objective whose weight is small. Here each counts by its own size.
        """
        found, used = point.verification, level.weights > 0
        if used.sum() < 2 or self._instance.space.denominator(level).whole:
            return None
        unexplained = level.value(found.values) - bound + _ROUND_OFF * level.weights @ found.terms
        sizes = point.resolution / SAME_VALUE
        # A test itself ends within the gap of a sum, which is that many gaps of one objective.
        share = max(2 * used.sum() * self._instance.solver.gap, FEASIBILITY)
        noticeable = np.maximum(share * sizes, self._instance.space.steps / 2)
        if unexplained <= (level.weights * noticeable)[used].min():
            return None
        return Scalarization(used / sizes, float(used.sum()))

    def _bounds_that_keep(self, level: Scalarization, point: Candidate) -> Floats:
        """ε-bounds under which no later level can make this one worse."""
        values, used = point.verification.values.copy(), level.weights > 0
        if level.reference is not None:
            values[used] = level.reference[used] + level.value(values) / level.weights[used]
        return np.where(used, values + _ROUND_OFF * point.verification.terms, math.inf)

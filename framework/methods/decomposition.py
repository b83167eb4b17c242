"""What Benders' method and scenario generation share: a master problem, solved round by round."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..cancellation import LimitReached
from ..model.uncertain_model import UncertainModel
from ..solver.interface import Status
from ..subproblem.answers import Answer, Candidate, Scalarization
from ..subproblem.scalar_solver import ScalarSolver, Setup
from ..uncertainty.fitted import FittedSet

MOST_ROUNDS = 1000


class Decomposition(ScalarSolver):
    """The master is a relaxation, so its bound holds. A plan counts once its recourse is known.

    `instance` is that of the latest master. What the rounds have found serves every later solve.
    """

    def __init__(self, master: UncertainModel, fitted: FittedSet, setup: Setup) -> None:
        self._setup = replace(setup, decomposition=None)
        self._incumbent: Candidate | None = None
        self._bound = -math.inf
        super().__init__(self._setup.scalar_solvers(master, fitted)[0].instance)

    def solve(self, levels: Sequence[Scalarization], epsilon: Floats | None = None) -> Answer:
        epsilon = np.full(len(self.instance.steps), math.inf) if epsilon is None else epsilon
        limit = self._setup.solver.time_limit
        seconds = min(self._limits.spend(), math.inf if limit is None else limit)
        self._incumbent, self._bound = None, -math.inf
        try:
            answer = self._rounds(
                levels, epsilon, replace(self._setup, limits=self._limits.aside(seconds))
            )
        except LimitReached:
            answer = Answer(Status.TIME_LIMIT)
        if answer.status in (Status.TIME_LIMIT, Status.FAILED):
            answer = replace(answer, point=self._incumbent, bound=self._bound)
        if answer.point:
            gap = self.instance.gap(levels[0], answer.point, answer.bound)
            proven = answer.point.proven and answer.status == Status.OPTIMAL
            answer = replace(answer, point=replace(answer.point, gap=gap, proven=proven))
        return self._limits.record(answer)

    @abstractmethod
    def _rounds(self, levels: Sequence[Scalarization], epsilon: Floats, setup: Setup) -> Answer:
        """Refine the master until its plan holds. Keep `_incumbent` and `_bound` up to date."""

    def _report(self, method: str, level: Scalarization, bound: float) -> None:
        """Take in a bound of the master, and show both bounds."""
        self._bound, known = max(self._bound, bound), self._incumbent
        ends = [self._bound, float(level.value(known.verification.values)) if known else math.inf]
        name, used = "the subproblem", np.flatnonzero(level.weights)
        if level.reference is None and level.weights[used].tolist() == [1.0]:
            objective = self.instance.stated.objectives[used[0]]
            constant = self.instance.constants[used[0]]
            name, ends = objective.name, sorted(objective.sign * (end + constant) for end in ends)
        self._limits.begin(f"{method}: {_shown(ends[0])} ≤ {name} ≤ {_shown(ends[1])}")


def _shown(value: float) -> str:
    return f"{value:,.7g}".replace("inf", "∞")

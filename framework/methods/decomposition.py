"""What the decomposition methods share: a master problem, solved round by round."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..cancellation import LimitReached
from ..solver.interface import Status
from ..subproblem.answers import Answer, Candidate, Scalarization
from ..subproblem.setup import Setup
from .method import MethodSession
from .task import Task

MOST_ROUNDS = 1000


class Decomposition(MethodSession):
    """The master is a relaxation, so its bound holds. A plan counts once its recourse is known.

    What the rounds have found serves every later solve.
    """

    def __init__(self, task: Task) -> None:
        self._task, self._model, self._fitted = task, task.model, task.fitted
        self._space, self._limits, self._gap = task.space, task.setup.limits, task.solver.gap
        self._incumbent: Candidate | None = None
        self._bound = -math.inf

    def solve(self, levels: Sequence[Scalarization], caps: Floats) -> Answer:
        limit = self._task.solver.time_limit
        seconds = min(self._limits.spend(), math.inf if limit is None else limit)
        setup = replace(self._task.setup, limits=self._limits.aside(seconds))
        self._incumbent, self._bound = None, -math.inf
        try:
            answer = self._rounds(levels, caps, setup)
        except LimitReached:
            answer = Answer(Status.TIME_LIMIT)
        if answer.status in (Status.TIME_LIMIT, Status.FAILED):
            answer = replace(answer, point=self._incumbent, bound=self._bound)
        if answer.point:
            gap = self._space.gap(levels[0], answer.point, answer.bound)
            proven = answer.point.proven and answer.status == Status.OPTIMAL
            answer = replace(answer, point=replace(answer.point, gap=gap, proven=proven))
        return answer

    @abstractmethod
    def _rounds(self, levels: Sequence[Scalarization], epsilon: Floats, setup: Setup) -> Answer:
        """Refine the master until its plan holds. Keep `_incumbent` and `_bound` up to date."""

    def _report(self, method: str, level: Scalarization, bound: float) -> None:
        """Take in a bound of the master, and show both bounds."""
        self._bound, known = max(self._bound, bound), self._incumbent
        ends = [self._bound, float(level.value(known.verification.values)) if known else math.inf]
        name, used = "the subproblem", np.flatnonzero(level.weights)
        if level.reference is None and level.weights[used].tolist() == [1.0]:
            objective, constant = self._space.objectives[used[0]], self._space.constants[used[0]]
            name, ends = objective.name, sorted(objective.sign * (end + constant) for end in ends)
        self._limits.begin(f"{method}: {_shown(ends[0])} ≤ {name} ≤ {_shown(ends[1])}")


def _shown(value: float) -> str:
    return f"{value:,.7g}".replace("inf", "∞")

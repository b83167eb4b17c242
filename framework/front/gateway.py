"""The one way in which a scalarizer reaches the solver."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..algorithms.limits import LimitReached
from ..arrays import Floats
from ..errors import PluginError
from ..solver.base import Status
from .answers import Answer, PayoffTable
from .parallel import Item, Output, Workshop
from .questions import Answerer
from .stages import Aim


class NoFront(LimitReached):
    """An objective alone has no optimum, so there is no front to trace."""

    def __init__(self, status: Status, objective: int) -> None:
        self.status, self.objective = status, objective


class Gateway:
    """Answers a scalarizer's questions, and keeps each answer's point for the front.

    Every objective is turned to be minimised, so a maximised one is negated, in the answers and in
    the caps alike. `caps` has an upper limit for each objective, or infinity for none. The gateway
    sees to scaling, warm starts, reuse of earlier answers, limits and the check of each plan, and
    marks the front partial if a solve proves nothing. Hedgerow makes it; scalarizers only use it.

    Attributes:
        objectives: In order of priority.
        steps: For each objective, the distance between the values that it can take, or 0 where it
            is not integer-valued.
        gap: The relative gap of each solve.
        workers: How many tasks `side_by_side` runs at once.
    """

    def __init__(self, workshop: Workshop, answerer: Answerer) -> None:
        self.objectives = workshop.objectives
        self.steps = answerer.stages.steps[: len(self.objectives)]
        self.gap = answerer.stages.gap
        self.workers = workshop.workers
        self._goals = len(answerer.stages.steps)
        self._workshop, self._answerer, self._budget = workshop, answerer, workshop.budget

    def side_by_side(
        self, task: Callable[["Gateway", Item], Output], items: Sequence[Item]
    ) -> list[Output]:
        """`task(gateway, item)` for each item, on several cores where that pays.

        A task must ask only the gateway that it is given. Items are dealt to the workers in turn,
        so a run can be repeated exactly.
        """
        if self.workers == 1 or len(items) < 2:
            return [task(self, item) for item in items]

        def work(answerer: Answerer, item: Item) -> Output:
            alone = Gateway(self._workshop, answerer)
            alone.workers = 1
            return task(alone, item)

        return self._workshop.share_out(work, items)

    def lexicographic(
        self, order: Sequence[int | ArrayLike], caps: ArrayLike | None = None
    ) -> Answer:
        """Minimise each item, an objective's index or weights, with the earlier ones held."""
        axes = np.eye(len(self.objectives))
        aims = [
            Aim(self._weights(axes[item] if isinstance(item, int | np.integer) else item))
            for item in order
        ]
        return self._keep(self._answerer.answer(aims, self._caps(caps)))

    def weighted(self, weights: ArrayLike, caps: ArrayLike | None = None) -> Answer:
        """Minimise weights · f. Objectives of weight 0 are optimised afterwards."""
        padded, count = self._weights(weights), len(self.objectives)
        aims = [Aim(padded, float(padded[:count] @ self._sizes()))]
        if count > 1:
            aims.append(self._scaled_sum())
        return self._keep(
            self._answerer.answer(aims, self._caps(caps), efficient=bool(padded[:count].all()))
        )

    def min_max(
        self, reference: ArrayLike, weights: ArrayLike, caps: ArrayLike | None = None
    ) -> Answer:
        """Minimise the largest weights[k] · (f[k] − reference[k]), and break ties by the sum."""
        padded, count = self._weights(weights), len(self.objectives)
        size = (padded[:count] * self._sizes())[padded[:count] > 0].min()
        aim = Aim(padded, float(size), self._padded(reference, 0.0, "reference"))
        return self._keep(self._answerer.answer([aim, self._scaled_sum()], self._caps(caps)))

    def payoff_table(self) -> PayoffTable:
        """Solved once. Where the model has no optimum, this ends the scalarizer's work."""
        workshop, count = self._workshop, len(self.objectives)

        def anchor(gateway: Gateway, first: int) -> Answer:
            answer = gateway.lexicographic([first, *(k for k in range(count) if k != first)])
            workshop.solved_alone[first] = answer.status == Status.OPTIMAL
            if answer.status == Status.INFEASIBLE:
                raise NoFront(answer.status, first)
            if answer.status == Status.UNBOUNDED:
                raise NoFront(answer.status, _first_unbounded(gateway, first))
            return answer

        if workshop.table is None:
            self._budget.begin("payoff table")
            points = tuple(
                answer.point for answer in self.side_by_side(anchor, range(count)) if answer.point
            )
            if not points:
                raise LimitReached
            workshop.table = PayoffTable(points)
        return workshop.table

    def balanced(self) -> Answer:
        """The plan whose largest objective is least, each scaled over the payoff table."""
        table = self.payoff_table()
        if not table.ranges.any():
            return Answer(Status.OPTIMAL, table.points[0])
        self._budget.begin("balanced plan")
        return self.min_max(table.ideal, 1 / table.scales)

    def _keep(self, answer: Answer) -> Answer:
        if answer.point:
            points = self._answerer.stages.pool.points
            if not any(np.array_equal(answer.point.values, point.values) for point in points[-50:]):
                self._budget.points += 1
            points.append(answer.point)
            self._budget.report()
        return answer

    def _scaled_sum(self) -> Aim:
        weights = 1 / self.payoff_table().scales
        return Aim(self._weights(weights), float(weights @ self._sizes()))

    def _sizes(self) -> Floats:
        """The least size of each objective over the payoff table, which gaps are a share of."""
        table = self.payoff_table()
        return np.asarray(np.abs(np.clip(0.0, table.ideal, table.worst)))

    def _caps(self, caps: ArrayLike | None) -> Floats:
        return self._padded(
            np.full(len(self.objectives), math.inf) if caps is None else caps, math.inf, "caps"
        )

    def _weights(self, weights: ArrayLike) -> Floats:
        padded = self._padded(weights, 0.0, "weights")
        if not (np.isfinite(padded).all() and padded.min() >= 0 and padded.any()):
            raise PluginError(
                f"The scalarizer gave the weights {padded.tolist()}. Give finite ones of at "
                "least 0, not all 0."
            )
        return padded

    def _padded(self, numbers: ArrayLike, filler: float, what: str) -> Floats:
        """One number for each objective, and `filler` for the tie-breaker."""
        given = np.asarray(numbers, dtype=float)
        if given.shape != (len(self.objectives),) or np.isnan(given).any():
            raise PluginError(
                f"The scalarizer gave {given.tolist()} as {what}. Give one number for each of the "
                f"{len(self.objectives)} objectives."
            )
        return np.append(given, np.full(self._goals - len(given), filler))


def _first_unbounded(gateway: Gateway, first: int) -> int:
    """The objective that is unbounded, which may be one that was optimised behind `first`."""
    order = [first, *range(len(gateway.objectives))]
    return next((k for k in order if gateway.lexicographic([k]).status == Status.UNBOUNDED), first)

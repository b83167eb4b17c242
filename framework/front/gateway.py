"""The one way in which a scalarizer reaches the solver."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..cancellation import LimitReached
from ..errors import PluginError
from ..methods.verified import VerifiedSession
from ..solver.interface import Status
from ..subproblem.answers import Answer, Candidate, Scalarization
from ..subproblem.limits import Limits
from ..subproblem.parallel import deal
from .payoff import PayoffTable

Item = TypeVar("Item")
Output = TypeVar("Output")


class NoFront(LimitReached):
    """An objective alone has no optimum, so there is no front to trace."""

    def __init__(self, status: Status, objective: int) -> None:
        self.status, self.objective = status, objective


class SharedFront:
    """What the gateways of one front share. Each worker has a session and a list of points."""

    def __init__(self, sessions: list[VerifiedSession], limits: Limits, cores: int) -> None:
        self.sessions, self.limits = sessions, limits
        self.at_once = min(len(sessions), cores)
        self.points: list[list[Candidate]] = [[] for _ in sessions]
        self.table: PayoffTable | None = None
        self.solved_alone = [False] * len(sessions[0].task.objectives)  # with a proof
        self.waiting: list[Callable[[Gateway], object]] = []  # to join the next `side_by_side`


class Gateway:
    """Solves a scalarizer's subproblems, and keeps each answer's point for the Pareto front.

    Every objective is turned to be minimised, so a maximised one is negated, in the answers and in
    `caps` alike. `caps` has an ε-bound for each objective, or infinity for none. The gateway sees
    to scaling, warm starts, reuse of earlier answers, limits and the verification of each plan,
    and the front is partial if a solve proves nothing. Hedgerow makes it; scalarizers only use it.

    Attributes:
        objectives: In order of priority.
        steps: For each objective, the distance between the values that it can take, or 0 where it
            is not integer-valued.
        gap: The relative gap of each solve.
        workers: How many tasks `side_by_side` runs at once.
    """

    def __init__(self, shared: SharedFront, worker: int | None = None) -> None:
        self._shared, self._limits = shared, shared.limits
        self._session, self._points = shared.sessions[worker or 0], shared.points[worker or 0]
        space = self._session.task.space
        self._constants, self.objectives = space.constants, space.objectives
        self.steps = space.steps[: len(self.objectives)]
        self.gap = self._session.task.solver.gap
        self.workers = shared.at_once if worker is None else 1

    def side_by_side(
        self, task: Callable[["Gateway", Item], Output], items: Sequence[Item]
    ) -> list[Output]:
        """`task(gateway, item)` for each item, on several cores where that pays.

        A task must ask only the gateway that it is given. Items are dealt to the workers in turn,
        so a run can be repeated exactly.
        """
        if self.workers == 1 or len(items) < 2:
            return [task(self, item) for item in items]
        shared = self._shared
        waiting, shared.waiting = shared.waiting, []
        tasks: list[Callable[[Gateway], Any]] = [partial(_on_item, task, item) for item in items]
        tasks = waiting + tasks
        sharing = self.workers if waiting else len(shared.sessions)
        owners = [len(shared.sessions) - 1] * len(waiting)
        owners += [at % sharing for at in range(len(items))]
        outputs = deal(lambda at: tasks[at](Gateway(shared, owners[at])), owners, self.workers)
        # Workers learn of each other's answers only now, so timing changes no result.
        for learner, teacher in permutations(shared.sessions, 2):
            learner.learn_from(teacher)
        return outputs[len(waiting) :]

    def lexicographic(
        self, order: Sequence[int | ArrayLike], caps: ArrayLike | None = None
    ) -> Answer:
        """Minimise each item, an objective's index or weights, with the earlier ones fixed."""
        axes = np.eye(len(self.objectives))
        weights = [axes[item] if isinstance(item, int | np.integer) else item for item in order]
        levels = [Scalarization(self._weights(each)) for each in weights]
        return self._keep(levels[0], self._session.solve(levels, self._epsilon(caps)))

    def weighted(self, weights: ArrayLike, caps: ArrayLike | None = None) -> Answer:
        """Minimise weights · f. Objectives of weight 0 are optimised afterwards."""
        levels = [self._sum(weights)]
        if not levels[0].weights[: len(self.objectives)].all():
            levels.append(self._sum(1 / self.payoff_table().scales))
        return self._keep(levels[0], self._session.solve(levels, self._epsilon(caps)))

    def min_max(
        self, reference: ArrayLike, weights: ArrayLike, caps: ArrayLike | None = None
    ) -> Answer:
        """Minimise the largest weights[k] · (f[k] − reference[k]), and break ties by the sum."""
        padded = self._weights(weights)
        size = float((padded * self._sizes())[padded > 0].min())
        aspiration = self._padded(reference, 0.0, "reference") - self._constants
        levels = [
            Scalarization(padded, size, aspiration),
            self._sum(1 / self.payoff_table().scales),
        ]
        return self._keep(levels[0], self._session.solve(levels, self._epsilon(caps)))

    def payoff_table(self) -> PayoffTable:
        """Solved once. Where the model has no optimum, this ends the scalarizer's work."""
        shared, count = self._shared, len(self.objectives)

        def anchor(gateway: Gateway, first: int) -> Answer:
            answer = gateway.lexicographic([first, *(k for k in range(count) if k != first)])
            shared.solved_alone[first] = answer.status == Status.OPTIMAL
            if answer.status == Status.INFEASIBLE:
                raise NoFront(answer.status, first)
            if answer.status == Status.UNBOUNDED:
                raise NoFront(answer.status, _first_unbounded(gateway, first))
            return answer

        if shared.table is None:
            self._limits.begin("payoff table")
            points = tuple(
                answer.point for answer in self.side_by_side(anchor, range(count)) if answer.point
            )
            if not points:
                raise LimitReached
            shared.table = PayoffTable(points)
        return shared.table

    def balanced(self) -> Answer:
        """The plan whose largest objective is least, each scaled over the payoff table."""
        table = self.payoff_table()
        if not table.ranges.any():
            return Answer(Status.OPTIMAL, table.points[0])
        if self.workers == self._shared.at_once:  # else the front is under way beside it
            self._limits.begin("balanced plan")
        return self.min_max(table.ideal, 1 / table.scales)

    def _keep(self, level: Scalarization, answer: Answer) -> Answer:
        if point := answer.point:
            if not any(np.array_equal(point.values, other.values) for other in self._points[-50:]):
                self._limits.points += 1
            self._points.append(point)
            self._limits.report()
        constant = level.weights @ self._constants if level.reference is None else 0.0
        return replace(answer, bound=answer.bound + float(constant))

    def _sum(self, weights: ArrayLike) -> Scalarization:
        padded = self._weights(weights)
        return Scalarization(padded, float(padded @ self._sizes()))

    def _sizes(self) -> Floats:
        """Each objective's least size over the payoff table, with its constant or without."""
        values = np.array([point.verification.values for point in self.payoff_table().points])
        zeros = np.array([0 * self._constants, -self._constants])
        nearest = np.clip(zeros, values.min(axis=0), values.max(axis=0))
        return np.asarray(np.abs(nearest - zeros).min(axis=0))

    def _epsilon(self, caps: ArrayLike | None) -> Floats | None:
        return None if caps is None else self._padded(caps, math.inf, "caps") - self._constants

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
        return np.append(given, np.full(len(self._constants) - len(given), filler))


def _on_item(task: Callable[[Gateway, Item], Output], item: Item, gateway: Gateway) -> Output:
    return task(gateway, item)


def _first_unbounded(gateway: Gateway, first: int) -> int:
    """The objective that is unbounded, which may be one that was optimised behind `first`."""
    order = [first, *range(len(gateway.objectives))]
    return next((k for k in order if gateway.lexicographic([k]).status == Status.UNBOUNDED), first)

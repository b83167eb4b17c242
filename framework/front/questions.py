"""Answering a question: its stages in turn, and then the check of the plan."""

import math
from collections.abc import Sequence

import numpy as np

from ..algorithms.limits import Budget, LimitReached
from ..algorithms.residuals import TOLERANCE
from ..algorithms.verification import Verifier
from ..arrays import Floats, Mask
from ..solver.base import Status
from ..solver.engine import Outcome, cost_factor
from ..solver.one_opt import trimmed
from .answers import Answer, Candidate
from .stages import Aim, StageSolver

_LOOSE_GAP = 1e-3
_BLURRED = 1e6  # steps in one coefficient; past this, one step is within the usual tolerance
_GIVE = 1e-6  # of a held value, where holding it exactly is too much for the solver


class Answerer:
    """Minimises a list of aims, each with what the earlier ones reached held by caps."""

    def __init__(
        self,
        stages: StageSolver,
        checker: Verifier,
        budget: Budget,
        variables: int,
        objectives: int,
    ) -> None:
        self.stages, self._checker, self._budget = stages, checker, budget
        self._variables, self._objectives = variables, objectives
        self._model = stages.model
        program = self._model.program
        continuous = (~program.integer & (program.lower < program.upper))[:variables].any()
        # Proving a later stage, whose caps touch an optimum, can take far longer than the first.
        self.is_loose = stages.gap >= _LOOSE_GAP and bool(continuous)
        blurred = stages.gap == 0 and stages.coarseness.max() > _BLURRED
        self._precisions = (True,) if blurred else (False, True)

    def answer(self, aims: Sequence[Aim], caps: Floats, *, efficient: bool = False) -> Answer:
        """`efficient` says that the first aim's exact optimum needs no later stage."""
        for precise in self._precisions:
            first, solution, last = self._staged(aims, caps, efficient, precise)
            if solution is None:
                break
            point = self._checked(solution, aims[0], first.bound, last.status == Status.OPTIMAL)
            if point.verification.violation <= TOLERANCE and self._within(point, caps):
                self._note(last)
                return Answer(last.status, point, first.bound)
            row, excess = point.verification.worst_row, point.verification.violation
            error = f"its plan breaks {row} by {excess:.1e} of its size"
            error = error if excess > TOLERANCE else "its plan passes a cap on an objective"
            last = Outcome(Status.FAILED, message=error)
            self.stages.pool.forget_solutions()
        self._note(last)
        return Answer(last.status, None, first.bound)

    def _within(self, point: Candidate, caps: Floats) -> bool:
        """Whether integer-valued objectives keep their caps, which tolerances may blur."""
        steps = self.stages.steps
        return not ((steps > 0) & (point.verification.values > caps + steps / 2)).any()

    def _staged(
        self, aims: Sequence[Aim], caps: Floats, efficient: bool, precise: bool
    ) -> tuple[Outcome, Floats | None, Outcome]:
        """The first stage's outcome, the final solution, and the outcome of the last stage run."""
        first = last = self.stages.solve(aims[0], caps, precise=precise)
        solution = first.values
        if solution is None or first.status != Status.OPTIMAL:
            return first, solution, last
        later = list(aims[1:])
        if efficient and (self.is_loose or self._gap(solution, aims[0], first.bound) == 0):
            later = []
        if len(caps) > self._objectives:
            later.append(Aim(np.eye(len(caps))[-1]))
        done, idle = aims[0], np.zeros(len(solution), dtype=bool)
        asked = caps
        for aim in later:
            caps = np.minimum(caps, self._holding(done, solution))
            idle = idle if last.idle is None else idle | last.idle
            fixed = self._settled_integers(caps) | idle if self.is_loose else None
            try:
                last = self.stages.solve(aim, caps, solution, fixed, precise)
                if last.status == Status.FAILED and self.is_loose:
                    caps = np.minimum(asked, caps + _GIVE * np.abs(caps))
                    last = self.stages.solve(aim, caps, solution, fixed, precise)
            except LimitReached:  # the next question halts again; this plan is not lost
                return first, solution, Outcome(Status.TIME_LIMIT)
            solution = solution if last.values is None else last.values
            if last.status != Status.OPTIMAL:
                lost = last.status == Status.INFEASIBLE
                last = Outcome(Status.FAILED, message="it lost a known plan") if lost else last
                break
            done = aim
        return first, solution, last

    def _holding(self, aim: Aim, solution: Floats) -> Floats:
        """Caps under which no later stage can make `aim` worse."""
        values = self._model.objective_values(solution)
        used = aim.weights > 0
        if aim.reference is not None:
            values[used] = aim.reference[used] + aim.value(values) / aim.weights[used]
        round_off = 1e-11 * (np.abs(self._model.costs) @ np.abs(solution))
        return np.where(used, values + round_off, math.inf)

    def _settled_integers(self, caps: Floats) -> Mask:
        """The integers that a capped goal sees. The others are still free to serve later goals."""
        return np.asarray(
            self._model.program.integer & self._model.costs[np.isfinite(caps)].any(axis=0)
        )

    def _gap(self, solution: Floats, aim: Aim, bound: float) -> float:
        value = float(aim.value(self._model.objective_values(solution)))
        # A value of 0 has no relative gap, so the size of one typical cost stands in for it.
        typical = 1 / cost_factor(aim.weights @ self._model.costs)
        return self.stages.yardstick(aim).times(1.0, least_floor=1e-3 * typical).gap(value, bound)

    def _checked(self, solution: Floats, aim: Aim, bound: float, proven: bool) -> Candidate:
        model = self._model
        if self.stages.gap > 0:
            solution = trimmed(model.program, model.costs, solution)
        cleaned = np.where(np.abs(solution) > 1e-11, solution, 0.0)
        plan = (cleaned * model.units)[: self._variables]
        verification = self._checker.check(plan, model.objective_values(solution))
        gap = self._gap(solution, aim, bound)
        return Candidate(verification.values[: self._objectives], gap, proven, plan, verification)

    def _note(self, outcome: Outcome) -> None:
        """Record an outcome that proves nothing, which makes the front partial."""
        if outcome.status == Status.FAILED:
            self._budget.failures.append(outcome.message)
        elif outcome.status == Status.TIME_LIMIT:
            self._budget.timed_out()

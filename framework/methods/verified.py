"""Starting a method, and verifying each of its answers against the model itself."""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import OptionError, PluginError
from ..solver.interface import Status
from ..solver.tolerances import FEASIBILITY
from ..subproblem.answers import Answer, Candidate, Scalarization
from ..verify.in_scenarios import verify_in_scenarios
from .method import Method, MethodSession
from .task import Task

_ROOM = 10  # times the resolution of a value, for the round-off of two ways to compute it


class VerifiedSession:
    """A method's session. An answer that does not hold becomes a failure, whoever gave it.

    The scalar solver has verified a static plan already. A plan with recourse is verified here.
    """

    def __init__(self, method: Method, session: MethodSession, task: Task) -> None:
        self._method, self._session, self.task = method, session, task

    @property
    def method_name(self) -> str:
        return (self._session.fallback() or self._method).name

    def solve(self, levels: Sequence[Scalarization], caps: Floats | None = None) -> Answer:
        caps = np.full(len(levels[0].weights), math.inf) if caps is None else caps
        answer = self._session.solve(levels, caps)
        if not isinstance(answer, Answer) or (answer.status == Status.OPTIMAL and not answer.point):
            raise PluginError(
                f"The method {self._method.name} gave {answer!r}. Its session must give an Answer, "
                "with a point if that is optimal."
            )
        if self.task.has_recourse and answer.point:
            flaw = self._flaw(answer.point, caps) or self._unproven(answer, answer.point, levels[0])
            answer = Answer(Status.FAILED, message=flaw) if flaw else answer
        return self.task.setup.limits.record(answer)

    def learn_from(self, other: "VerifiedSession") -> None:
        self._session.learn_from(other._session)

    def close(self) -> None:
        self._session.close()

    def _flaw(self, point: Candidate, caps: Floats) -> str:
        task, model, solved = self.task, self.task.model, point.recourse
        is_listed = task.scenarios is not None
        if solved is None or (task.scenarios and len(solved.scenarios) < len(task.scenarios)):
            return "its plan lacks a recourse for some scenarios"
        found = verify_in_scenarios(
            model, replace(solved, scenarios=task.scenarios or solved.scenarios)
        )
        room = _ROOM * task.space.tolerances(point)
        if flaw := task.space.flaw(replace(point, verification=found), caps + room):
            return flaw
        # Where the scenarios are only some of the set's, the plan may do better in them.
        errors = found.values - point.verification.values
        if len(wrong := np.flatnonzero((np.abs(errors) if is_listed else errors) > room)):
            return f"its plan does not give the value claimed for {model.objective_name(wrong[0])}"
        if solved.duals is not None and point.multipliers is not None and found.slack.size:
            losses = (np.abs(solved.duals) * found.slack).sum(axis=0)
            if losses.sum() > point.multipliers @ room:
                return f"it pays for {model.place(int(np.argmax(losses)))}, which does not bind"
        return ""

    def _unproven(self, answer: Answer, point: Candidate, level: Scalarization) -> str:
        space = self.task.space
        room = _ROOM * space.resolution(level, point)
        if answer.bound > level.value(point.verification.values) + room:
            return "its bound is above its own plan"
        allowed = 2 * self.task.solver.gap + FEASIBILITY  # later levels may use some of it
        if (
            answer.status == Status.OPTIMAL
            and space.gap(level, point, answer.bound + room) > allowed
        ):
            return "its optimum is not within the gap"
        return ""


def start_sessions(
    method: Method, task: Task, most: int = 1, spare: bool = False
) -> list[VerifiedSession]:
    """One session for each worker.

    Raises:
        OptionError: The method cannot solve this model.
    """
    method = method.for_task(task)
    if refusal := method.refusal(task):
        raise OptionError(refusal)
    sessions = method.start_workers(task, most, spare)
    return [VerifiedSession(method, session, task) for session in sessions]


def solve_once(method: Method, task: Task, weights: Floats) -> Answer:
    """One weighted sum of the objectives, for which nothing stays loaded."""
    (session,) = start_sessions(method, task)
    with closing(session):
        padded = np.pad(weights, (0, len(task.model.objective_rows) - len(weights)))
        return session.solve([Scalarization(padded)])

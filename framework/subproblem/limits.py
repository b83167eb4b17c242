"""The work that a run may take, why it ended, and the status that follows from that."""

import contextvars
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from ..cancellation import LimitReached, Listener, listening
from ..errors import SolverError
from ..solver.interface import Status
from .answers import Answer

Output = TypeVar("Output")

_SECONDS_TO_STOP = 1.0
_SECONDS_TO_VERIFY = 10.0
_OVERTIME_SHARE = 0.1
_INTERRUPTED = "The run was interrupted."

_in_worker = contextvars.ContextVar("hedgerow_in_worker", default=False)


@dataclass(frozen=True)
class Progress:
    """What `solve` is doing, how many subproblems it has solved, and how many points it holds."""

    stage: str
    solves: int
    points: int


class Limits:
    """Counts solves, reports progress, and records each termination reason."""

    def __init__(
        self,
        max_seconds: float | None = None,
        max_solves: int | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.solves = self.points = 0
        self.solver_seconds: list[float] = []
        self.interrupted = threading.Event()
        self.max_solves = math.inf if max_solves is None else max_solves
        self._activity = ""
        self._reasons: list[str] = []
        self._failures: list[str] = []
        self.max_seconds = math.inf if max_seconds is None else max_seconds
        self._deadline = time.monotonic() + self.max_seconds
        self._progress = progress
        self._lock = threading.Lock()

    def aside(self, max_seconds: float | None = None) -> "Limits":
        """For solves that neither count nor decide the status. They still end with the run."""
        other = Limits(max_seconds)
        other._deadline = min(other._deadline, self._deadline)
        other.interrupted, other.solver_seconds = self.interrupted, self.solver_seconds
        return other

    def for_one_decision(self, max_seconds: float | None, max_solves: int | None) -> "Limits":
        """For one of many decisions, which has its own status. `add` counts it in the whole."""
        other = self.aside(max_seconds)
        other.max_solves = math.inf if max_solves is None else max_solves
        return other

    def add(self, part: "Limits") -> None:
        self.solves += part.solves
        self._reasons += part._reasons
        self._failures += part._failures

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted.is_set() else max(self._deadline - time.monotonic(), 0.0)

    def begin(self, activity: str) -> None:
        self._activity = activity
        self.report()

    def report(self) -> None:
        if self._progress:
            with self._lock:
                self._progress(Progress(self._activity, self.solves, self.points))

    def checkpoint(self, activity: str | None = None) -> None:
        """Stop if the run is interrupted or out of time. Otherwise show the activity."""
        if not self.seconds_left:
            raise LimitReached
        if activity:
            self.begin(activity)

    def stop_if_interrupted(self, _activity: str | None = None) -> None:
        if self.interrupted.is_set():
            raise LimitReached

    def allow_overtime(self) -> None:
        """Leave a little time to evaluate a front, even where tracing it took all there was."""
        overtime = max(_SECONDS_TO_STOP, _OVERTIME_SHARE * self.max_seconds)
        self._deadline = max(self._deadline, time.monotonic() + overtime)

    def out_of_time_message(self) -> str:
        activity = self._activity.partition(":")[0]
        return f"The time ran out in the step '{activity}': raise scalarizer.max_seconds."

    def spend(self) -> float:
        """Count one solve and give the seconds that it may take, or stop if nothing is left."""
        with self._lock:
            if reason := self._exhausted():
                self._reasons.append(reason)
                raise LimitReached
            self.solves += 1
            return self._deadline - time.monotonic()

    def record(self, answer: Answer) -> Answer:
        """Note an answer that proves nothing. Every answer of the scalar solver passes here."""
        if answer.status == Status.FAILED:
            self._failures.append(
                f"The solver failed: {answer.message}. Try another solver, or look for very large "
                "or small coefficients in the model."
            )
        elif answer.status == Status.TIME_LIMIT:
            late = "A solve ran out of time: raise solver.time_limit or solver.gap."
            self._reasons.append(self._exhausted() or late)
        return answer

    def status(self, has_plan: bool) -> tuple[str, str]:
        """The status and message of a run that is neither infeasible nor unbounded.

        It is `optimal` only if every answer was verified and within its gap.

        Raises:
            SolverError: There is no plan, because the solver failed.
        """
        if self._failures and not has_plan:
            raise SolverError(self._failures[0])
        reasons = [_INTERRUPTED] if self.interrupted.is_set() else self._reasons
        message = " ".join(dict.fromkeys(reasons + self._failures[:1]))
        if not has_plan:
            return "time_limit", message
        return "partial" if message else "optimal", message

    def run(self, work: Callable[[], Output]) -> Output:
        """Do work that is of no use unless it ends.

        Raises:
            LimitReached: The work was interrupted, or ran out of time.
        """
        if _in_worker.get():
            return work()
        return self._in_thread(work, self.checkpoint, _SECONDS_TO_STOP)

    def run_solves(self, work: Callable[[], object]) -> None:
        """Do work that keeps what it has found when it is cut short.

        Its solves end at the time limit by themselves, and their plans still have to be verified.
        """
        try:
            if _in_worker.get():
                work()
            else:
                self._in_thread(work, self.stop_if_interrupted, _SECONDS_TO_VERIFY)
        except LimitReached:
            self._reasons.append(self._exhausted())

    def _in_thread(self, work: Callable[[], Output], listener: Listener, grace: float) -> Output:
        """A thread lets the run end even while a library is deaf to signals and time limits.

        Work that is still going on `grace` seconds after the time limit is left behind.
        """
        raised: list[BaseException] = []
        outputs: list[Output] = []
        ended = threading.Event()

        def guarded() -> None:
            _in_worker.set(True)
            try:
                with listening(listener):
                    outputs.append(work())
            except KeyboardInterrupt:
                self.interrupted.set()
            except BaseException as error:
                raised.append(error)
            finally:
                ended.set()

        in_context = contextvars.copy_context().run
        thread = threading.Thread(None, in_context, "hedgerow-solve", [guarded], daemon=True)
        try:
            thread.start()
            while not ended.wait(0.2) and time.monotonic() < self._deadline + grace:
                pass
        except KeyboardInterrupt:
            self.interrupted.set()
            ended.wait(_SECONDS_TO_STOP)
        if raised:
            raise raised[0]
        if self.interrupted.is_set() or not outputs:
            raise LimitReached
        return outputs[0]

    def _exhausted(self) -> str:
        if self.interrupted.is_set():
            return _INTERRUPTED
        if time.monotonic() >= self._deadline:
            return "The time for the front ran out: raise scalarizer.max_seconds."
        if self.solves >= self.max_solves:
            return "The solves for the front ran out: raise scalarizer.max_solves."
        return ""

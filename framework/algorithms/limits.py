"""The work that a run may take, why it ended, and the status that follows from that."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from ..cancellation import LimitReached
from ..errors import SolverError
from ..solver.base import Status
from .answers import Answer

Output = TypeVar("Output")

_SECONDS_TO_STOP = 1.0
_INTERRUPTED = "The run was interrupted."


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
        self._deadline = math.inf  # the clock starts with the first solve
        self._progress = progress
        self._lock = threading.Lock()

    def aside(self, max_seconds: float | None = None) -> "Limits":
        """For solves that neither count nor decide the status. Ctrl-C still ends them."""
        other = Limits(max_seconds)
        other.interrupted, other.solver_seconds = self.interrupted, self.solver_seconds
        return other

    def begin(self, activity: str) -> None:
        self._activity = activity
        self.report()

    def report(self) -> None:
        if self._progress:
            with self._lock:
                self._progress(Progress(self._activity, self.solves, self.points))

    def spend(self) -> float:
        """Count one solve and give the seconds that it may take, or stop if nothing is left."""
        with self._lock:
            self._deadline = min(self._deadline, time.monotonic() + self.max_seconds)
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

    def run(self, work: Callable[[], Output]) -> Output | None:
        """Do the work in a thread, so that Ctrl-C is heard even while a solver is deaf to it.

        It gives None where the work was cut short.
        """
        raised: list[BaseException] = []
        outputs: list[Output] = []
        ended = threading.Event()

        def guarded() -> None:
            try:
                outputs.append(work())
            except LimitReached:
                pass
            except KeyboardInterrupt:
                self.interrupted.set()
            except BaseException as error:
                raised.append(error)
            finally:
                ended.set()

        try:
            threading.Thread(target=guarded, name="hedgerow-solve", daemon=True).start()
            while not ended.wait(0.2):
                pass
        except KeyboardInterrupt:
            self.interrupted.set()
            ended.wait(_SECONDS_TO_STOP)
        if raised:
            raise raised[0]
        return outputs[0] if outputs and not self.interrupted.is_set() else None

    def _exhausted(self) -> str:
        if self.interrupted.is_set():
            return _INTERRUPTED
        if time.monotonic() >= self._deadline:
            return "The time for the front ran out: raise scalarizer.max_seconds."
        if self.solves >= self.max_solves:
            return "The solves for the front ran out: raise scalarizer.max_solves."
        return ""

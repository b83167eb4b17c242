"""The work that a front may take, and has taken."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """What `solve` is doing, how many subproblems it has solved, and how many points it holds."""

    stage: str
    solves: int
    points: int


class LimitReached(BaseException):
    """Ends a scalarizer's work from inside the gateway. The points so far are kept."""


class Budget:
    """Counts solves, reports progress, and records why a front is not complete."""

    def __init__(
        self,
        max_seconds: float | None = None,
        max_solves: int | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.solves = self.points = 0
        self.solver_seconds = 0.0
        self.stage = ""
        self.setbacks: list[str] = []
        self.failures: list[str] = []
        self.interrupted = threading.Event()
        self._max_seconds = math.inf if max_seconds is None else max_seconds
        self._deadline = math.inf  # the clock starts with the first solve
        self._max_solves = math.inf if max_solves is None else max_solves
        self._progress = progress
        self._lock = threading.Lock()

    @property
    def counts_solves(self) -> bool:
        return math.isfinite(self._max_solves)

    def begin(self, stage: str) -> None:
        self.stage = stage
        self.report()

    def report(self) -> None:
        if self._progress:
            with self._lock:
                self._progress(Progress(self.stage, self.solves, self.points))

    def spend(self) -> float:
        """Count one solve and give the seconds that it may take, or halt if nothing is left."""
        with self._lock:
            self._deadline = min(self._deadline, time.monotonic() + self._max_seconds)
            if reason := self._exhausted():
                self.setbacks.append(reason)
                raise LimitReached
            self.solves += 1
            return self._deadline - time.monotonic()

    def timed_out(self) -> None:
        """Record that a solve ended before its proof."""
        self.setbacks.append(
            self._exhausted() or "A solve ran out of time: raise solver.time_limit or solver.gap."
        )

    def _exhausted(self) -> str:
        if self.interrupted.is_set():
            return "The run was interrupted."
        if time.monotonic() >= self._deadline:
            return "The time for the front ran out: raise scalarizer.max_seconds."
        if self.solves >= self._max_solves:
            return "The solves for the front ran out: raise scalarizer.max_solves."
        return ""

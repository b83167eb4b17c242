"""Progress on standard error: live lines in a terminal, and plain ones in a log."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from hedgerow.framework import Progress

from ..formatting import count
from ..job import Job, Outcome

_QUIET_SECONDS = 15  # in a log, between two lines about the same stage of a job
_BOUNDS_SECONDS = 1  # likewise, where its bounds have moved


class PlainDisplay:
    """A line for each new stage, for each job that ends, and now and then in between."""

    def __init__(self, jobs: Sequence[Job]) -> None:
        self._total = len(jobs)
        self._ended = 0
        self._started = time.monotonic()
        self._shown: dict[int, tuple[Progress, float]] = {}

    def update(self, job: Job, progress: Progress) -> None:
        now = time.monotonic()
        last, when = self._shown.get(job.number, (None, now))
        # What follows a colon, such as a method's bounds, changes many times a second.
        is_new = last is None or last.stage.partition(":")[0] != progress.stage.partition(":")[0]
        changed = last is not None and last.stage != progress.stage
        if is_new or now - when > (_BOUNDS_SECONDS if changed else _QUIET_SECONDS):
            self._shown[job.number] = progress, now
            self._say(f"{job.name}: {_describe(progress)}")

    def finish(self, job: Job, outcome: Outcome) -> None:
        self._ended += 1
        points = f", {count(len(outcome.points), 'point')}" if outcome.points else ""
        status = "kept" if outcome.kept else outcome.status
        self._say(f"{job.name}: {status}{points} ({self._ended} of {self._total} ended)")

    def _say(self, text: str) -> None:
        minutes, seconds = divmod(int(time.monotonic() - self._started), 60)
        self._write(f"[{minutes:2}:{seconds:02}] {text}")

    def _write(self, line: str) -> None:
        print(line, file=sys.stderr, flush=True)


class LiveDisplay(PlainDisplay):
    """A line that keeps changing for each job that is running, below those that have ended."""

    def __init__(self, jobs: Sequence[Job], bars: Any) -> None:
        super().__init__(jobs)
        self._bars = bars
        self._tasks: dict[int, Any] = {}

    def update(self, job: Job, progress: Progress) -> None:
        text = f"{job.name}: {_describe(progress)}"
        if job.number not in self._tasks:
            self._tasks[job.number] = self._bars.add_task(text, total=None)
        self._bars.update(self._tasks[job.number], description=text)

    def finish(self, job: Job, outcome: Outcome) -> None:
        if job.number in self._tasks:
            self._bars.remove_task(self._tasks.pop(job.number))
        super().finish(job, outcome)

    def _write(self, line: str) -> None:
        self._bars.console.print(line, markup=False, highlight=False)


@contextmanager
def progress_display(jobs: Sequence[Job]) -> Iterator[PlainDisplay]:
    if not sys.stderr.isatty():
        yield PlainDisplay(jobs)
        return

    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.SpinnerColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=False,
    ) as bars:
        yield LiveDisplay(jobs, bars)


def _describe(progress: Progress) -> str:
    if not progress.solves:
        return progress.stage
    return f"{progress.stage}, {count(progress.solves, 'solve')}, {count(progress.points, 'point')}"

"""The function that a launcher calls for each job, usually in another process."""

import os
import signal
import threading
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from hedgerow.framework import HedgerowError, Progress

from ..execute import execute
from ..job import Job, Outcome
from .board import Board


@dataclass
class Worker:
    """Runs one of `jobs` and posts its outcome. It never raises, which would end the sweep."""

    jobs: Sequence[Job]
    board: Board
    parent: int = field(default_factory=os.getpid)

    def __call__(self, _: DictConfig) -> None:
        job = self.jobs[HydraConfig.get().job.num]
        if self.board.stopping:
            return
        started = time.time()
        self.board.post_progress(job, Progress(stage="starting", solves=0, points=0))
        try:
            with self._interruptible():
                outcome = execute(job, partial(self.board.post_progress, job), self.board.cached)
        except KeyboardInterrupt:
            outcome = Outcome.stopped()
        except HedgerowError as error:
            outcome = Outcome("failed", str(error))
        except (Exception, SystemExit) as error:
            outcome = Outcome("failed", f"{type(error).__name__}: {error}")
            with suppress(OSError):
                (job.folder / "error.log").write_text(traceback.format_exc(), encoding="utf-8")
                outcome.message += f" (see {job.folder / 'error.log'})"
        outcome.started, outcome.ended = started, time.time()
        self.board.post_outcome(job, outcome)

    @contextmanager
    def _interruptible(self) -> Iterator[None]:
        """Interrupt the job once, whether Ctrl-C reaches it directly or through the board."""
        done = threading.Event()

        def interrupt(*_: object) -> None:
            self.board.ask_to_stop()
            if not done.is_set():
                done.set()
                raise KeyboardInterrupt

        def watch() -> None:
            while not done.wait(0.25):
                if self.board.stopping:
                    signal.raise_signal(signal.SIGINT)
                    return

        previous = signal.signal(signal.SIGINT, interrupt)
        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            watcher.join()
            # An idle worker that died of Ctrl-C would take the busy ones with it, unsaved.
            signal.signal(signal.SIGINT, previous if os.getpid() == self.parent else signal.SIG_IGN)

"""The function that a launcher calls for each job, usually in another process."""

import os
import signal
import threading
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from hedgerow.framework import HedgerowError, Progress

from ..execute import execute
from ..job import Job, Outcome
from .shared_state import SharedState

_SECONDS_BETWEEN_LOOKS = 0.1


@dataclass
class Worker:
    """Runs one of `jobs` and posts its outcome. It never raises, which would end the sweep."""

    jobs: Sequence[Job]
    board: SharedState
    outdated: Sequence[Path]  # the sweep's own files, which a new result makes untrue
    queued: bool  # by submitit, whose jobs outlive the command, and exit in order to be requeued
    pooled: bool  # by joblib, whose workers are children of the command
    parent: int = field(default_factory=os.getpid)

    def __call__(self, _: DictConfig) -> Outcome | None:
        job = self.jobs[HydraConfig.get().job.num]
        if self.pooled and not self._in_parent:
            _die_with(self.parent)
        if self.board.stopping:
            return None
        started, log = time.time(), job.folder / "error.log"
        self.board.post_progress(job, Progress(stage="starting", solves=0, points=0))
        try:
            with self._interruptible():
                show = partial(self.board.post_progress, job)
                outcome = execute(job, show, self.board.cached, self.outdated)
            log.unlink(missing_ok=True)
        except KeyboardInterrupt:
            outcome = Outcome.stopped()
        except HedgerowError as error:
            outcome = Outcome("failed", str(error))
        except (Exception, SystemExit) as error:
            if self.queued and isinstance(error, SystemExit):
                raise
            outcome = Outcome("failed", f"{type(error).__name__}: {error}")
            with suppress(OSError):
                log.write_text(traceback.format_exc(), encoding="utf-8")
                outcome.message += f" (see {log})"
        if outcome.folder is None:
            outcome.started = started
        self.board.post_outcome(job, outcome)
        return outcome

    @property
    def _in_parent(self) -> bool:
        return not self.queued and os.getpid() == self.parent

    @contextmanager
    def _interruptible(self) -> Iterator[None]:
        """Interrupt the job once, whether Ctrl-C reaches it directly or through the board."""
        ended, heard = threading.Event(), threading.Event()

        def interrupt(*_: object) -> None:
            self.board.ask_to_stop()
            if not heard.is_set() and not ended.is_set():
                heard.set()
                raise KeyboardInterrupt

        def watch() -> None:
            while not ended.wait(_SECONDS_BETWEEN_LOOKS):
                if self.board.closed and not self._in_parent:
                    os._exit(1)  # its folder may be another command's by now
                solving = signal.getsignal(signal.SIGINT) is interrupt  # and not yet saving
                if solving and self.board.stopping and not heard.is_set():
                    signal.raise_signal(signal.SIGINT)

        previous = signal.signal(signal.SIGINT, interrupt)
        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            ended.set()
            watcher.join()
            # An idle worker that died of Ctrl-C would take the busy ones with it, unsaved.
            signal.signal(signal.SIGINT, previous if self._in_parent else signal.SIG_IGN)


@cache
def _die_with(parent: int) -> None:
    """End this process when the command's ends, so that a killed sweep leaves no solver behind."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()

"""The function that a launcher calls for each job, usually in another process."""

import os
import threading
import time
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from hedgerow.framework import HedgerowError, Progress

from .. import stopping
from ..execute import execute
from ..job import Job, Outcome
from ..redaction import redact_message, remember_config
from .shared_state import SharedState

_SECONDS_BETWEEN_LOOKS = 0.1


@dataclass
class Worker:
    """Runs one of `jobs` and posts its outcome. It never raises, which would end the sweep."""

    jobs: Mapping[int, Job]  # by Hydra's job number
    state: SharedState
    folder: Path  # of the sweep
    outdated: Sequence[Path]  # the sweep's own files, which a new result makes untrue
    queued: bool  # by submitit, whose jobs outlive the command, and may be run again
    pooled: bool  # by joblib, whose workers are children of the command
    parent: int = field(default_factory=os.getpid)

    def __call__(self, _: DictConfig) -> Outcome | None:
        job = self.jobs[HydraConfig.get().job.num]
        remember_config({name: os.environ[name] for name in HydraConfig.get().job.env_set})
        if self.queued or self._in_parent:  # each listens for signals already
            return self._run(job)
        if self.pooled:
            _die_with(self.parent)
        with (
            stopping.listening(in_worker=True, then_ignore=True),
            stopping.deferred(on_request=self.state.ask_to_stop),
        ):
            return self._run(job)

    @property
    def _in_parent(self) -> bool:
        return not self.queued and os.getpid() == self.parent

    def _run(self, job: Job) -> Outcome | None:
        if self.state.stopping:
            return None
        started, log = time.time(), job.folder / "error.log"
        show = partial(self.state.post_progress, job)
        show(Progress(stage="starting", solves=0, points=0))
        try:
            with self._watching_the_sweep(), stopping.interruptible():
                outcome = execute(job, show, self.state.cached, self.outdated, self.folder)
            log.unlink(missing_ok=True)
        except KeyboardInterrupt:
            outcome = Outcome.stopped()
        except HedgerowError as error:
            outcome = Outcome("failed", str(error))
        except (Exception, SystemExit) as error:
            outcome = Outcome("failed", f"{type(error).__name__}: {error}")
            with suppress(OSError):
                log.write_text(redact_message(traceback.format_exc()), encoding="utf-8")
                outcome.message += f" (see {log})"
        if outcome.folder is None:
            outcome.started = started
        if self.queued:
            self.state.post_attempt(job, outcome)
        else:
            self.state.post_outcome(job, outcome)
        return outcome

    @contextmanager
    def _watching_the_sweep(self) -> Iterator[None]:
        """Stop the job when its sweep stops, since a signal may have reached the command alone."""
        ended = threading.Event()

        def watch() -> None:
            while not ended.wait(_SECONDS_BETWEEN_LOOKS):
                if self.state.closed and not self._in_parent:
                    os._exit(1)  # its folder may be another command's by now
                if self.state.stopping and not stopping.received():
                    stopping.request()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            ended.set()
            watcher.join()


@cache
def _die_with(parent: int) -> None:
    """End this process when the command's ends, so that a killed sweep leaves no solver behind."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()

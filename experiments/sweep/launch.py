"""Handing jobs to Hydra's launcher, and going on when one takes its process down."""

import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from hydra.core.override_parser.types import Quote, QuotedString
from hydra.core.utils import JobStatus
from omegaconf import read_write

from ..config.composer import Composer
from ..config.study import Study
from ..job import Job, Outcome
from ..run_folder import REPORT
from .cluster import is_submitit, run_queued
from .record import COMPARISON
from .shared_state import SharedState
from .worker import Worker

_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def share_cores(study: Study) -> None:
    """Give each job that runs beside others its share of threads, unless the user chose one."""
    launcher = study.config.hydra.launcher
    in_turn = launcher._target_.endswith(".BasicLauncher") or launcher.get("n_jobs") == 1
    if in_turn or (len(study.jobs) == 1 and not is_submitit(launcher)):
        return
    for variable in _BLAS_THREADS:
        os.environ.setdefault(variable, "1")
    for job in study.jobs:
        if job.config["solver"].get("threads") is None:
            job.config["solver"]["threads"] = launcher.get("cpus_per_task") or 1


class Launch:
    def __init__(self, study: Study, composer: Composer, board: SharedState) -> None:
        self.board = board
        self._study, self._composer = study, composer
        self._waiting = self._abandoned = self._heard = False

    def run(self, jobs: Sequence[Job]) -> None:
        """Run `jobs` until each has an outcome on the board, or the user stops the sweep."""
        board = self.board
        if not jobs or board.stopping:
            return
        cause = self._hand_over(jobs)
        if board.stopping:
            return
        unfinished = [job for job in jobs if board.outcome(job) is None]
        suspects = [job for job in unfinished if board.progress(job) is not None]
        if suspects and len(jobs) > 1:
            # One dead worker brings down the pool. Only alone can each job show whose fault it was.
            for job in suspects:
                self.run([job])
            self.run([job for job in unfinished if job not in suspects])
            return
        for job in unfinished:
            outcome = (
                Outcome("crashed", f"Its process died, perhaps for lack of memory. {cause}")
                if suspects
                else Outcome("failed", f"The launcher could not start the job: {cause}")
            )
            board.post_outcome(job, outcome)

    @contextmanager
    def hearing_ctrl_c(self) -> Iterator[None]:
        """Let jobs save their points at the first Ctrl-C. The launcher would kill them at once."""

        def hear(*_: object) -> None:
            if self._abandoned:  # the signal is our own
                self._abandoned = False
                if self._waiting:
                    self._waiting = False
                    raise KeyboardInterrupt
            elif self._heard:
                raise KeyboardInterrupt
            else:
                self._heard = True
                self.board.ask_to_stop()
                with suppress(RuntimeError):  # the signal may have come in the middle of a print
                    print("Saving the points found. Ctrl-C again stops at once.", file=sys.stderr)

        previous = signal.signal(signal.SIGINT, hear)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)

    def abandon(self) -> None:
        """From another thread: end the launcher, which would still start every job in its queue."""
        if self._waiting and not self._abandoned:
            self._abandoned = True
            signal.raise_signal(signal.SIGINT)

    def _hand_over(self, jobs: Sequence[Job]) -> str:
        """Wait for the launcher, and return what it said if it failed."""
        config, folder = self._study.config, self._study.folder
        with read_write(config.hydra):
            config.hydra.sweep.dir = str(folder)
        queued = is_submitit(config.hydra.launcher)
        pooled = config.hydra.launcher._target_.endswith(".JoblibLauncher")
        if pooled:  # Python would warn of the locks that it clears up after a stopped worker
            os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker:UserWarning")
        worker = Worker(jobs, self.board, [folder / COMPARISON, folder / REPORT], queued, pooled)
        launcher = self._composer.launcher(config, worker)
        overrides = [self._overrides(job) for job in jobs]
        try:
            try:
                self._waiting = True
                if queued:
                    run_queued(launcher, overrides, jobs, self.board)
                    return ""
                returns = launcher.launch(overrides, initial_job_idx=0)
            finally:
                self._waiting = False
        except Exception as error:
            return " ".join(f"{type(error).__name__}: {error}".split())
        except KeyboardInterrupt:
            self.board.ask_to_stop()
            return "it was interrupted"
        for job, ended in zip(jobs, returns, strict=True):
            # On a full disk, the launcher is the only way back for an outcome.
            returned = ended.return_value if ended.status == JobStatus.COMPLETED else None
            if returned is not None and self.board.outcome(job) is None:
                self.board.post_outcome(job, returned)
        return "it gave no reason"

    def _overrides(self, job: Job) -> list[str]:
        """The launcher composes the config again, only to find the folder, which is settled."""
        places = {"hydra.sweep.dir": self._study.folder, "hydra.sweep.subdir": job.folder}
        quoted = {key: QuotedString(str(path), Quote.single) for key, path in places.items()}
        lines = [f"{key}={path.with_quotes()}" for key, path in quoted.items()]
        return [*self._composer.spell(job.overrides), *lines]

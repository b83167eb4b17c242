"""Handing jobs to Hydra's launcher, and going on when one takes its process down."""

import os
import threading
from collections.abc import Sequence

from hydra.core.override_parser.types import Quote, QuotedString
from hydra.core.utils import JobStatus
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf, read_write

from .. import stopping
from ..config.composer import Composer, literal
from ..config.study import Study
from ..job import Job, Outcome
from ..redaction import redact_override
from ..run_folder import files_of_run, files_of_sweep
from .shared_state import SharedState
from .worker import Worker

_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def share_cores(study: Study) -> None:
    """Give each job that runs beside others its share of threads, unless the user chose one."""
    launcher = study.config.hydra.launcher
    in_turn = launcher._target_.endswith(".BasicLauncher") or launcher.get("n_jobs") == 1
    if in_turn or (len(study.jobs) == 1 and not _is_submitit(launcher)):
        return
    for variable in _BLAS_THREADS:
        os.environ.setdefault(variable, "1")
    for job in study.jobs:
        if job.config["solver"].get("threads") is None:
            job.config["solver"]["threads"] = launcher.get("cpus_per_task") or 1


def _is_submitit(launcher: DictConfig) -> bool:
    return "submitit_folder" in launcher


class Launch:
    def __init__(
        self, study: Study, composer: Composer, context: HydraContext, state: SharedState
    ) -> None:
        self.state = state
        self._study, self._composer, self._context = study, composer, context
        self._interrupt = threading.Event()
        self._is_abandoned = False

    def run(self, jobs: Sequence[Job]) -> None:
        """Run `jobs` until each has an outcome, or the user stops the sweep."""
        state = self.state
        if not jobs or state.stopping:
            return
        cause = self._hand_over(jobs)
        if state.stopping:
            return
        unfinished = [job for job in jobs if state.outcome(job) is None]
        suspects = [job for job in unfinished if state.progress(job) is not None]
        if suspects and len(jobs) > 1:
            # One dead worker brings down the pool. Each is run alone, to find the cause.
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
            state.post_outcome(job, outcome)

    def abandon(self) -> None:
        """From another thread: end the launcher, which would still start every job in its queue."""
        if not self._is_abandoned:
            self._is_abandoned = True
            self._interrupt.set()
            stopping.request()

    def _hand_over(self, jobs: Sequence[Job]) -> str:
        """Wait for the launcher, and return what it said if it failed."""
        config, folder = self._study.config, self._study.folder
        with read_write(config.hydra):
            config.hydra.sweep.dir = literal(str(folder))
        queued = _is_submitit(config.hydra.launcher)
        pooled = config.hydra.launcher._target_.endswith(".JoblibLauncher")
        if pooled:  # Python would warn of the locks that it clears up after a stopped worker
            os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker:UserWarning")
        numbered = {job.number: job for job in jobs} if queued else dict(enumerate(jobs))
        overrides = {number: self._overrides(job) for number, job in numbered.items()}
        outdated = files_of_sweep(folder)
        if all(job.folder != folder for job in self._study.jobs):
            outdated += files_of_run(folder)
        worker = Worker(numbered, self.state, folder, outdated, queued, pooled)
        launcher = self._composer.launcher(config, self._context, worker)
        try:
            with stopping.deferred(until=self._interrupt):
                if self.state.stopping:
                    return "it was interrupted"
                if queued:
                    from .queued import Queue

                    Queue(launcher, worker).run(overrides)
                    return ""
                returns = launcher.launch(list(overrides.values()), initial_job_idx=0)
        except Exception as error:
            return " ".join(f"{type(error).__name__}: {error}".split())
        except KeyboardInterrupt:
            self.state.ask_to_stop()
            return "it was interrupted"
        for job, ended in zip(jobs, returns, strict=True):
            # On a full disk, the launcher is the only way back for an outcome.
            returned = ended.return_value if ended.status == JobStatus.COMPLETED else None
            if returned is not None and self.state.outcome(job) is None:
                self.state.post_outcome(job, returned)
        return "it gave no reason"

    def _overrides(self, job: Job) -> list[str]:
        """The launcher composes the config again, for Hydra's own settings and its callbacks."""
        # It puts the sweep's overrides of Hydra in front, and a `+` cannot be applied twice.
        inherited = OmegaConf.to_container(self._study.config.hydra.overrides.hydra) or []
        lines = [line for line in self._composer.spell(job.overrides) if line not in inherited]
        # It also logs what it is given. The worker has the secrets in the job itself.
        lines = [line for line in lines if "hydra." in line or redact_override(line) == line]
        places = {"hydra.sweep.dir": self._study.folder, "hydra.sweep.subdir": job.folder}
        for key, path in places.items():
            lines.append(f"{key}={QuotedString(literal(str(path)), Quote.single).with_quotes()}")
        return lines

"""Jobs that submitit queues, on Slurm or on this machine. Each has a process of its own.

Hydra's launcher submits one array of any size, gives up at the first job that dies, and saves the
config with its secrets. So its settings are used, and the jobs are submitted and followed here.
"""

import json
import os
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hydra.core.singleton import Singleton
from hydra.core.utils import env_override
from hydra_plugins.hydra_submitit_launcher.config import BaseQueueConf
from submitit import AutoExecutor

from hedgerow.framework import DataError, OptionError

from ..job import Job, Outcome
from ..run_folder import read_whole_run
from .slurm import JobState, Slurm
from .submission import SECRETS, Submission, pickle_without_secrets
from .worker import Worker

_FILE_WAIT = "HEDGEROW_FILE_WAIT"
_SECONDS_FOR_FILES = 90  # NFS may keep a folder's listing for 60
_SECONDS_BETWEEN_LOOKS = 0.25
_MOST_SECONDS_BETWEEN_QUERIES = 30  # the controller serves the whole cluster


@dataclass
class _Queued:
    job: Job
    handle: Any  # submitit's
    state: JobState
    ended: float | None = None  # when it was first seen to have left the queue


class Queue:
    """Submits jobs in arrays that the cluster accepts, and gives each an outcome."""

    def __init__(self, launcher: Any, worker: Worker) -> None:
        self._launcher, self._worker, self._state = launcher, worker, worker.state
        params = launcher.params
        is_slurm = "array_parallelism" in params
        self._slurm = Slurm(params["additional_parameters"]) if is_slurm else None
        self._executor = _executor(params, "slurm" if is_slurm else "local")
        self._file_wait = _file_wait(default=_SECONDS_FOR_FILES if is_slurm else 0)
        self._queued: list[_Queued] = []
        self._started = self._next_query = time.monotonic()

    def run(self, overrides: Mapping[int, Sequence[str]]) -> None:
        """Run the worker's jobs and wait for them all. If interrupted, cancel what is left."""
        jobs = list(self._worker.jobs.values())
        size = self._slurm.array_limit() if self._slurm else len(jobs)
        arrays = [jobs[start : start + size] for start in range(0, len(jobs), size)]
        try:
            while self._queued or (arrays and not self._state.stopping):
                if arrays and not self._state.stopping and self._has_room(len(arrays[0])):
                    self._submit(arrays.pop(0), overrides)
                    continue
                time.sleep(_SECONDS_BETWEEN_LOOKS)
                self._query()
                self._queued = [queued for queued in self._queued if not self._settle(queued)]
        except BaseException:
            self._cancel(self._queued)
            raise

    def _has_room(self, jobs: int) -> bool:
        """Slurm applies `array_parallelism` to each array alone, and it must hold for them all."""
        active = sum(queued.ended is None for queued in self._queued)
        return not active or active + jobs <= self._launcher.params["array_parallelism"]

    def _submit(self, jobs: Sequence[Job], overrides: Mapping[int, Sequence[str]]) -> None:
        secrets: list[str | float] = []
        self._launcher.task_function = None  # each job takes a worker that knows it alone
        hydra = pickle_without_secrets((self._launcher, Singleton.get_state()), secrets)
        submissions = []
        for job in jobs:
            own = replace(self._worker, jobs={job.number: job}), list(overrides[job.number])
            submissions.append(Submission(hydra, pickle_without_secrets(own, secrets)))
        try:
            with env_override({SECRETS: json.dumps(secrets)}):
                handles = self._executor.submit_array(submissions)
        except Exception as error:
            cause = " ".join(str(error).split())
            for job in jobs:
                refused = Outcome("failed", f"The launcher could not start the job: {cause}")
                self._state.post_outcome(job, refused)
            return
        for job, handle in zip(jobs, handles, strict=True):
            self._queued.append(_Queued(job, handle, JobState("PENDING")))

    def _query(self) -> None:
        """Learn the state of each job: often at first, and less so as the sweep goes on."""
        now = time.monotonic()
        if self._slurm is None:
            for queued in self._queued:
                queued.state = JobState("" if queued.handle.done() else "RUNNING")
        elif now >= self._next_query:
            pause = min(1 + (now - self._started) / 20, _MOST_SECONDS_BETWEEN_QUERIES)
            self._next_query = now + pause
            if (states := self._slurm.states()) is not None:
                for queued in self._queued:
                    queued.state = states.get(queued.handle.job_id) or queued.state.once_unlisted()
            if self._state.stopping:  # only a job that is running can hear of it
                self._cancel([queued for queued in self._queued if queued.state.name != "RUNNING"])

    def _settle(self, queued: _Queued) -> bool:
        """Post the job's outcome, if it is known by now."""
        job, now = queued.job, time.monotonic()
        if not queued.state.has_ended:
            queued.ended = None  # it may have been requeued
        elif queued.ended is None:
            queued.ended = now
        wait = self._file_wait if queued.state.had_node and not self._state.stopping else 0
        is_overdue = queued.ended is not None and now - queued.ended >= wait
        outcome = self._state.attempt(job)
        if outcome is None:
            if is_overdue and not self._state.stopping:
                self._state.post_outcome(job, self._lost(queued))
            return is_overdue
        may_run_again = outcome.interrupted and queued.ended is None and not self._state.stopping
        if may_run_again or not (is_overdue or _is_visible(outcome)):
            return False
        self._state.post_outcome(job, outcome)
        return True

    def _lost(self, queued: _Queued) -> Outcome:
        """The outcome of a job that left the queue without a word."""
        state, log = queued.state.name, f"See {queued.handle.paths.stderr}."
        if state == "CANCELLED":
            if self._state.progress(queued.job) is None:
                return Outcome("not_started", "It was cancelled in the queue.", interrupted=True)
            return Outcome("interrupted", "It was cancelled, and saved nothing.", interrupted=True)
        if state:
            log = f"Slurm reports {state}. {log}"
        if self._state.progress(queued.job) is None:
            return Outcome("failed", f"The launcher could not start the job. {log}")
        return Outcome("crashed", f"Its process died, perhaps for lack of memory or time. {log}")

    def _cancel(self, jobs: Sequence[_Queued]) -> None:
        handles = [queued.handle for queued in jobs if not queued.state.has_ended]
        if self._slurm:
            self._slurm.cancel([handle.job_id for handle in handles])
        else:
            for handle in handles:
                handle.cancel(check=False)


def _executor(params: Mapping[str, Any], cluster: str) -> AutoExecutor:
    """submitit's executor for a launcher's settings. Those of one cluster take its prefix."""
    settings = {
        key if key in BaseQueueConf.__dataclass_fields__ else f"{cluster}_{key}": value
        for key, value in params.items()
    }
    folder = settings.pop("submitit_folder")
    retries = f"{cluster}_max_num_timeout"
    executor = AutoExecutor(folder, cluster, **{retries: settings.pop(retries, 0)})
    executor.update_parameters(**settings)
    return executor


def _file_wait(default: float) -> float:
    given = os.environ.get(_FILE_WAIT, default)
    try:
        return float(given)
    except ValueError:
        raise OptionError(f"{_FILE_WAIT} is {given!r}. Give a number of seconds.") from None


def _is_visible(outcome: Outcome) -> bool:
    """Whether this machine sees the files that the job wrote, and not older ones or none."""
    if outcome.folder is None:
        return True
    try:
        _, saved = read_whole_run(Path(outcome.folder))
    except DataError:
        return False
    return saved.id == outcome.id and set(saved.files) >= set(outcome.files)

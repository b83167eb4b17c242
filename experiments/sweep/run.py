"""A command with many jobs. Workers solve and save; this process alone shows and tracks."""

import sys
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from hedgerow.framework import HedgerowError, OptionError
from hedgerow.framework.comparison.configurations import check_replicated

from .. import stopping
from ..config.composer import Composer
from ..config.study import Study
from ..job import REPLICATE_OVER, Job, Outcome
from ..records import compare_jobs
from ..report import add_report
from ..run_folder import check_writable
from ..sweep_folder import Sweep
from ..terminal import summary
from ..terminal.paths import print_places
from ..terminal.progress import PlainDisplay, progress_display
from ..terminal.table import paragraph
from ..tracking.tracker import Tracker
from .launch import Launch, share_cores
from .resume import resume
from .shared_state import SharedState, open_shared_state
from .tables import save_sweep_files


def run_sweep(study: Study, composer: Composer) -> list[Outcome]:
    """Run the jobs that are not done, compare all, and return their outcomes in order."""
    check_writable(study.folder, "hydra.sweep.dir")
    _check_replications(study.jobs)
    context = composer.context(study.config)
    hooks = {"config": study.config, "config_name": study.config.hydra.job.config_name}
    try:
        with open_shared_state(study.folder) as state:
            sweep, done = resume(study, composer)
            share_cores(study)
            context.callbacks.on_multirun_start(**hooks)
            with Tracker(study.tracking, sweep) as tracker:
                outcomes = _run_jobs(Launch(study, composer, context, state), sweep, done, tracker)
                _refuse_one_mistake(outcomes)
                compared = compare_jobs(sweep.jobs, outcomes)
                try:
                    failure = save_sweep_files(sweep, study.titles, outcomes, compared)
                finally:
                    summary.print_sweep(study, outcomes, compared)
                if failure:
                    print(paragraph(f"Note: {failure}", rest="  "))
                tracker.end_sweep(outcomes, compared)
    finally:
        _remove_if_empty([*(job.folder for job in study.jobs), study.folder])
    context.callbacks.on_multirun_end(**hooks)
    print_places(study.folder, sweep.files, tracker)
    if any(outcome.interrupted for outcome in outcomes):
        summary.print_how_to_resume(study)
    return outcomes


def _check_replications(jobs: Sequence[Job]) -> None:
    named = jobs[0].config.get(REPLICATE_OVER, [])
    if any(job.config.get(REPLICATE_OVER, []) != named for job in jobs):
        raise OptionError(
            f"The jobs differ in {REPLICATE_OVER}, but a sweep has one for all its jobs. "
            "Give it on the command line, as one list."
        )
    check_replicated(named, {option for job in jobs for option in job.options()})


class _Watch:
    """Follows the jobs, and shows and tracks each as it ends."""

    def __init__(
        self, sweep: Sweep, tracker: Tracker, display: PlainDisplay, tracking: ThreadPoolExecutor
    ) -> None:
        self.outcomes: dict[int, Outcome] = {}
        self._sweep, self._tracker = sweep, tracker
        self._display, self._tracking = display, tracking
        self._untracked: list[Job] = []
        self._recorded = False

    def look(self, state: SharedState) -> int:
        """Take in the news, and count the jobs that are running."""
        running = 0
        for job in self._sweep.jobs:
            if job.number not in self.outcomes and (progress := state.progress(job)):
                self._display.update(job, progress)
                if progress.solves:
                    self._tracker.open_ahead()
                if outcome := state.outcome(job):
                    self.finish(job, outcome)
                else:
                    running += 1
        return running

    def finish(self, job: Job, outcome: Outcome) -> None:
        self.outcomes[job.number] = outcome
        if outcome.status != Outcome.waiting().status:
            self._display.finish(job, outcome)
        self._untracked.append(job)
        # Until a job has a result, the input may be bad, and that must leave no trace.
        if outcome.folder and not outcome.kept and not self._recorded:
            with suppress(HedgerowError):  # a full disk, which the end of the sweep reports
                self._sweep.save()
                self._recorded = True
        while self._recorded and self._untracked:
            ended = self._untracked.pop(0)
            self._tracking.submit(self._tracker.log_job, ended, self.outcomes[ended.number])


def _run_jobs(
    launch: Launch, sweep: Sweep, done: dict[int, Outcome], tracker: Tracker
) -> list[Outcome]:
    state, launched = launch.state, threading.Event()

    def ask_jobs_to_stop() -> None:
        state.ask_to_stop()
        with suppress(RuntimeError):  # the signal may have come in the middle of a print
            print("Saving the points found. A second Ctrl-C stops at once.", file=sys.stderr)

    with (
        # The launcher would kill the jobs at once, and they must first save their points.
        stopping.deferred(on_request=ask_jobs_to_stop),
        ThreadPoolExecutor(1) as tracking,  # apart, so that a slow store never stalls the display
        progress_display(sweep.jobs) as display,
        ThreadPoolExecutor(1) as watching,
    ):
        watch = _Watch(sweep, tracker, display, tracking)
        for number, outcome in done.items():
            add_report(outcome, sweep.folder)
            watch.finish(sweep.jobs[number], outcome)

        def follow() -> None:
            while not launched.wait(0.1):
                is_stopping = state.stopping
                if not watch.look(state) and is_stopping:
                    launch.abandon()

        follower = watching.submit(follow)
        try:
            launch.run([job for job in sweep.jobs if job.number not in done])
        finally:
            launched.set()
        follower.result()
        for job in sweep.jobs:
            if job.number not in watch.outcomes:
                unfinished = Outcome.stopped() if state.progress(job) else Outcome.waiting()
                watch.finish(job, state.outcome(job) or unfinished)
    return [watch.outcomes[job.number] for job in sweep.jobs]


def _refuse_one_mistake(outcomes: Sequence[Outcome]) -> None:
    """Where every job fails alike, say so once."""
    endings = {(outcome.status, outcome.message) for outcome in outcomes if not outcome.skipped}
    if len(endings) == 1:
        ((status, message),) = endings
        if status == "failed":
            raise HedgerowError(message)


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()

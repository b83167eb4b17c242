"""A command with many jobs. Workers solve and save; this process alone shows and tracks."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from hedgerow.framework import HedgerowError, csv_bytes, write_atomically

from ..config.composer import Composer
from ..config.study import Study
from ..job import Job, Outcome
from ..run_folder import REPORT, add_report, check_writable, try_report, writing
from ..terminal import summary
from ..terminal.paths import print_places
from ..terminal.progress import PlainDisplay, progress_display
from ..terminal.table import paragraph
from ..tracking.tracker import Tracker
from .comparison import add_reductions, comparison_table
from .launch import Launch, share_cores
from .record import COMPARISON, Sweep, resume
from .shared_state import SharedState, open_board


def run_sweep(study: Study, composer: Composer) -> list[Outcome]:
    """Run the jobs that are not done, compare all, and return their outcomes in order."""
    check_writable(study.folder, "hydra.sweep.dir")
    share_cores(study)
    try:
        with open_board(study.folder) as board:
            sweep, done = resume(study)
            with Tracker(study.tracking, sweep) as tracker:
                outcomes = _run_jobs(Launch(study, composer, board), sweep, done, tracker)
                _refuse_one_mistake(outcomes)
                add_reductions(sweep.jobs, outcomes)
                try:
                    fault = _save(study, sweep, outcomes)
                finally:
                    summary.print_sweep(study, outcomes)
                if fault:
                    print(paragraph(f"Note: {fault}", rest="  "))
                tracker.end_sweep(outcomes)
    finally:
        _remove_if_empty([*(job.folder for job in study.jobs), study.folder])
    print_places(study.folder, sweep.files, tracker)
    if any(outcome.interrupted for outcome in outcomes):
        summary.print_how_to_resume(study)
    return outcomes


class _Watch:
    """Follows the jobs on the board, and shows and tracks each as it ends."""

    def __init__(
        self, sweep: Sweep, tracker: Tracker, display: PlainDisplay, tracking: ThreadPoolExecutor
    ) -> None:
        self.outcomes: dict[int, Outcome] = {}
        self._sweep, self._tracker = sweep, tracker
        self._display, self._tracking = display, tracking
        self._untracked: list[Job] = []
        self._recorded = False

    def look(self, board: SharedState) -> int:
        """Take in the news, and count the jobs that are running."""
        running = 0
        for job in self._sweep.jobs:
            if job.number not in self.outcomes and (progress := board.progress(job)):
                self._display.update(job, progress)
                if progress.solves:
                    self._tracker.open_ahead()
                if outcome := board.outcome(job):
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
    board, launched = launch.board, threading.Event()
    with (
        launch.hearing_ctrl_c(),
        ThreadPoolExecutor(1) as tracking,  # apart, so that a slow store never stalls the display
        progress_display(sweep.jobs) as display,
        ThreadPoolExecutor(1) as watching,
    ):
        watch = _Watch(sweep, tracker, display, tracking)
        for number, outcome in done.items():
            add_report(outcome)
            watch.finish(sweep.jobs[number], outcome)

        def follow() -> None:
            while not launched.wait(0.1):
                stopping = board.stopping
                if not watch.look(board) and stopping:
                    launch.abandon()

        follower = watching.submit(follow)
        try:
            launch.run([job for job in sweep.jobs if job.number not in done])
        finally:
            launched.set()
        follower.result()
        for job in sweep.jobs:
            if job.number not in watch.outcomes:
                unfinished = Outcome.stopped() if board.progress(job) else Outcome.waiting()
                watch.finish(job, board.outcome(job) or unfinished)
    return [watch.outcomes[job.number] for job in sweep.jobs]


def _refuse_one_mistake(outcomes: Sequence[Outcome]) -> None:
    """Where every job fails alike, say so once."""
    faults = {(outcome.status, outcome.message) for outcome in outcomes if not outcome.skipped}
    if len(faults) == 1:
        ((status, message),) = faults
        if status == "failed":
            raise HedgerowError(message)


def _save(study: Study, sweep: Sweep, outcomes: Sequence[Outcome]) -> str | None:
    """Write the sweep's own files, and return the fault of its report, if it has one."""
    name, fault = COMPARISON, None
    if (sweep.folder / name).exists() and not any(
        outcome.has_plan and not outcome.interrupted for outcome in outcomes
    ):
        name = "comparison-no-plan.csv"  # the earlier one still fits the folders
    with writing(sweep.folder / name):
        table = comparison_table(study, outcomes)
        write_atomically(sweep.folder / name, csv_bytes(table))
    sweep.files = [name]
    if name == COMPARISON:
        (sweep.folder / REPORT).unlink(missing_ok=True)
        if any(outcome.folder for outcome in outcomes) and not (fault := try_report(sweep.folder)):
            sweep.files.append(REPORT)
    sweep.unsaved = {n: outcome for n, outcome in enumerate(outcomes) if not outcome.folder}
    sweep.save()
    return fault


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()

"""A command with many jobs. Workers solve and save; this process alone shows and tracks."""

import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from hedgerow.framework import HedgerowError, csv_bytes, write_atomically

from ..config.composer import Composer
from ..config.study import Study
from ..execute import check_writable, writing
from ..job import Job, Outcome
from ..terminal import summary
from ..terminal.progress import progress_display
from ..tracking.tracker import Tracker
from .board import Board, open_board
from .comparison import comparison_table, conservatism_reductions
from .launch import launch, share_cores


def run_sweep(study: Study, composer: Composer) -> list[Outcome]:
    """Run every job, compare them, and return their outcomes in the order of the jobs."""
    check_writable(study.folder, "hydra.sweep.dir")
    share_cores(study)
    with Tracker(study.tracking, sweep=study) as tracker:
        outcomes = _run_jobs(study, composer, tracker)
        _remove_if_empty([job.folder for job in study.jobs])
        faults = {(outcome.status, outcome.message) for outcome in outcomes if not outcome.skipped}
        if len(faults) == 1:
            ((status, message),) = faults
            if status == "failed":  # one mistake, said once
                _remove_if_empty([study.folder])
                raise HedgerowError(message)

        reductions = conservatism_reductions(study.jobs, outcomes)
        for job, outcome, metrics in zip(study.jobs, outcomes, reductions, strict=True):
            outcome.metrics.update(metrics)
            tracker.add_metrics(job, metrics)
        summary.print_sweep(study, outcomes)
        comparison = _save_comparison(study, outcomes)
        tracker.end_sweep([o for o in outcomes if not o.skipped], [comparison])
    summary.print_places(study.folder, tracker, comparison)
    return outcomes


def _run_jobs(study: Study, composer: Composer, tracker: Tracker) -> list[Outcome]:
    outcomes: dict[int, Outcome] = {}
    launched = threading.Event()
    with (
        open_board(study.folder) as board,
        _stop_on_interrupt(board),
        ThreadPoolExecutor(1) as tracking,  # apart, so that a slow store never stalls the display
        progress_display(study.jobs) as display,
        ThreadPoolExecutor(1) as watching,
    ):

        def finish(job: Job, outcome: Outcome) -> None:
            outcomes[job.number] = outcome
            display.finish(job, outcome)
            if not outcome.skipped:
                tracking.submit(tracker.log_job, job, outcome)

        def watch() -> None:
            last_look = False
            while not last_look:
                last_look = launched.wait(0.2)
                for job in study.jobs:
                    if job.number not in outcomes and (progress := board.progress(job)):
                        display.update(job, progress)
                        if outcome := board.outcome(job):
                            finish(job, outcome)

        watcher = watching.submit(watch)
        try:
            launch(study, composer, board, study.jobs)
        finally:
            launched.set()
        watcher.result()
        for job in study.jobs:
            if job.number not in outcomes:
                finish(job, board.outcome(job) or Outcome.stopped())
    return [outcomes[job.number] for job in study.jobs]


@contextmanager
def _stop_on_interrupt(board: Board) -> Iterator[None]:
    """Let jobs save their points at the first Ctrl-C. The launcher would kill them at once."""

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        board.ask_to_stop()
        with suppress(RuntimeError):  # the signal may have come in the middle of a print
            print("Saving the points found. Ctrl-C again stops at once.", file=sys.stderr)

    previous = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _save_comparison(study: Study, outcomes: list[Outcome]) -> Path:
    path = study.folder / "comparison.csv"
    if path.exists() and not any(o.has_plan and not o.interrupted for o in outcomes):
        path = study.folder / "comparison-no-plan.csv"  # the earlier one still fits the folders
    with writing(path):
        write_atomically(path, csv_bytes(comparison_table(study, outcomes)))
    return path


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()

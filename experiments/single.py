"""A command with one job."""

from contextlib import suppress
from pathlib import Path

from hedgerow.framework import Progress

from .config.composer import Composer
from .config.study import Study
from .execute import execute
from .job import Outcome
from .run_folder import check_writable, writing
from .terminal import summary
from .terminal.paths import print_places
from .terminal.progress import progress_display
from .tracking.tracker import Tracker

_BEFORE_SOLVING = (
    "building the model",
    "compiling",
    "fitting the set",
    "checking the model at other data",
)


def run_single(study: Study, composer: Composer) -> Outcome:
    """Solve, save, report and track, in that order, so that no later step can lose the result."""
    (job,) = study.jobs
    check_writable(job.folder, "hydra.run.dir")
    tracker = Tracker(study.tracking)
    new_folders = [folder for folder in (job.folder, *job.folder.parents) if not folder.exists()]
    with progress_display([job]) as display:

        def show(progress: Progress) -> None:
            display.update(job, progress)
            if progress.stage not in _BEFORE_SOLVING:  # so that bad input leaves no store behind
                tracker.open_ahead()

        try:
            with writing(job.folder):
                job.folder.mkdir(parents=True, exist_ok=True)
            outcome = composer.run(study.config, job.folder, lambda: execute(job, show))
        finally:
            for folder in new_folders:  # Hydra needs them before there is a result
                with suppress(OSError):
                    folder.rmdir()
    summary.print_run(job, outcome)
    tracker.log_job(job, outcome)
    print_places(Path(outcome.folder or ""), outcome.files, tracker)
    return outcome

"""A command with one job."""

from .config.study import Study
from .execute import check_writable, execute
from .job import Outcome
from .terminal import summary
from .terminal.progress import progress_display
from .tracking.tracker import Tracker


def run_single(study: Study) -> Outcome:
    """Solve, save, report and track, in that order, so that no later step can lose the result."""
    (job,) = study.jobs
    check_writable(job.folder, "hydra.run.dir")
    with progress_display([job]) as display:
        outcome = execute(job, lambda progress: display.update(job, progress))
    summary.print_run(job, outcome)
    tracker = Tracker(study.tracking)
    tracker.log_job(job, outcome)
    summary.print_places(outcome.folder, tracker)
    return outcome

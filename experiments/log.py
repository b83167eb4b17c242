"""`hedgerow log`: recording a saved run or sweep in MLflow. Nothing is solved."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from hedgerow.framework import DataError, HedgerowError, OptionError

from .config.composer import Composer
from .config.schema import TrackingOptions, tracking_options
from .formatting import count
from .job import Job
from .records import compare_jobs
from .redaction import MASK, redact_override
from .run_folder import FRONT, SWEEP, read_whole_run, result_file
from .sweep.shared_state import abandoned_states
from .sweep_folder import Sweep
from .terminal.paths import print_store
from .tracking.tracker import Tracker


def log_saved(folder: Path, overrides: Sequence[str]) -> None:
    """Log what the store lacks. It is the store that the run was meant for, but for `overrides`."""
    tracker, ran = log_folder(folder, lambda job: _options(job, overrides))
    known = ran - tracker.added
    already = f" Already there: {known:,}." if known else ""
    print(f"Logged {count(tracker.added, 'job')}.{already}")
    print_store(tracker)


def log_folder(
    folder: Path, options: Callable[[Job], TrackingOptions], *, is_kept: bool = True
) -> tuple[Tracker, int]:
    """The tracker that has logged a run or a sweep, and how many of its jobs have run."""
    if (folder / SWEEP).exists():
        abandoned_states(folder)  # refuses a sweep that is still running
        sweep = Sweep.open(folder)
        outcomes = sweep.outcomes()
        compared = compare_jobs(sweep.jobs, outcomes)
        with Tracker(options(sweep.jobs[0]), sweep, tag_folders=is_kept) as tracker:
            tracker.end_sweep(outcomes, compared)
    elif (folder / result_file(folder)).exists():
        job, outcome = read_whole_run(folder)
        outcomes, tracker = [outcome], Tracker(options(job), tag_folders=is_kept)
        tracker.log_job(job, outcome)
    else:
        raise DataError(
            f"{folder} holds neither {FRONT} nor {SWEEP}. Give the folder of a run or a sweep."
        )
    if tracker.failure:
        remedy = "Try again later, or give another tracking.uri."
        if MASK in (tracker.options.uri or ""):
            remedy += " Its password was not saved: give it in MLFLOW_TRACKING_PASSWORD."
        raise HedgerowError(f"{tracker.failure} {remedy}")
    return tracker, sum(outcome.ran for outcome in outcomes)


def _options(job: Job, overrides: Sequence[str]) -> TrackingOptions:
    names = []
    for line in overrides:
        key = line.lstrip("+").partition("=")[0]
        if key not in ("tracking.uri", "tracking.experiment"):
            raise OptionError(
                f"{redact_override(line)} does not apply. "
                "Give tracking.uri= or tracking.experiment=."
            )
        names.append(key.removeprefix("tracking."))
    composer = Composer()
    given = tracking_options(composer.resolve(composer.compose(overrides)))
    changes = {name: getattr(given, name) for name in names}
    return replace(tracking_options(job.config), enabled=True, **changes)

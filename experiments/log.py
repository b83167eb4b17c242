"""`hedgerow log`: recording a saved run or sweep in MLflow. Nothing is solved."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hedgerow.framework import DataError, HedgerowError, OptionError

from .config.composer import Composer
from .config.schema import TrackingOptions, tracking_options
from .formatting import count
from .job import Job
from .redaction import MASK, redact_override
from .run_folder import FRONT, SWEEP, read_whole_run, result_file
from .sweep.comparison import add_reductions
from .sweep.shared_state import abandoned_states
from .sweep_folder import Sweep
from .terminal.paths import print_store
from .tracking.tracker import Tracker


def log_saved(folder: Path, overrides: Sequence[str]) -> None:
    """Log what the store lacks. It is the store that the run was meant for, but for `overrides`."""
    if (folder / SWEEP).exists():
        abandoned_states(folder)  # refuses a sweep that is still running
        sweep = Sweep.open(folder)
        outcomes = sweep.outcomes()
        add_reductions(sweep.jobs, outcomes)
        with Tracker(_options(sweep.jobs[0], overrides), sweep) as tracker:
            tracker.end_sweep(outcomes)
    elif (folder / result_file(folder)).exists():
        job, outcome = read_whole_run(folder)
        outcomes, tracker = [outcome], Tracker(_options(job, overrides))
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
    known = sum(outcome.ran for outcome in outcomes) - tracker.added
    already = f" Already there: {known:,}." if known else ""
    print(f"Logged {count(tracker.added, 'job')}.{already}")
    print_store(tracker)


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

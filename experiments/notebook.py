"""Saving, comparing and tracking results from Python. The names in `__all__` are public."""

import hashlib
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

from hedgerow.framework import DataError, OptionError, Result, SweepResult, registry
from hedgerow.framework.comparison.records import JobRecord, label, swept_options

from .config.schema import TrackingOptions, tracking_options
from .job import REPLICATE_OVER, Job, Outcome
from .log import log_folder
from .provenance import provenance
from .records import record_of
from .report import add_report
from .run_folder import FRONT, SWEEP, check_writable, files_of_sweep, read_whole_run, save_run
from .sweep.tables import save_sweep_files
from .sweep_folder import Sweep

__all__ = ["compare", "log_to_mlflow", "save_sweep"]

_INPUTS = "problem.inputs"  # stands for what the problem was read from

Folder: TypeAlias = str | PathLike[str]
Source: TypeAlias = Result | SweepResult | Folder


def compare(
    sources: Source | Sequence[Source] | Mapping[str, Source],
    *,
    replicate_over: Sequence[str] | None = None,
) -> SweepResult:
    """Set results side by side, as if they were the jobs of one sweep. Nothing is solved.

    Args:
        sources: Results, sweeps, or the folders of either: one, a list, or a dict by label.
        replicate_over: As for `sweep`. By default, what the sweeps among the sources had.

    A job that a command saved has a record of its options and input files. Results from Python
    have no files, and solve the same problem if their options, variables and parameters agree.
    """
    if isinstance(sources, Mapping):
        labelled = [(str(name), source) for name, source in sources.items()]
    elif isinstance(sources, Result | SweepResult | str | PathLike):
        labelled = [("", sources)]
    else:
        labelled = [("", source) for source in sources]
    if not labelled:
        raise OptionError("There is nothing to compare. Give results, or their folders.")
    records, replicated = [], []
    for at, (name, source) in enumerate(labelled):
        own, own_replicated = _records(source, fallback_label=f"#{at + 1}")
        extra = {"label": name} if name else {}
        records += [replace(record, options=record.options | extra) for record in own]
        replicated += own_replicated
    replicated = list(dict.fromkeys(replicated) if replicate_over is None else replicate_over)
    _keep_inputs_that_differ(records)
    swept = swept_options(records)
    for record in records:
        record.name = label(record, swept) or record.name
    return SweepResult(records, replicated)


def save_sweep(result: SweepResult, folder: Folder) -> Path:
    """Write the folder that the command's sweep would: each job, the tables and the report."""
    place = Path(folder).expanduser().absolute()
    check_writable(place, "folder")
    outdated, versions = files_of_sweep(place), provenance(Job({}, {}), [])
    jobs, outcomes = [], []
    for number, record in enumerate(result.records):
        job = _job(record, result.replicate_over, place / str(number), number)
        outcome = Outcome(record.status, record.message)
        if record.result is not None:
            outcome = save_run(job, record.result, versions, {}, time.time(), {}, outdated)
            add_report(outcome, place)
        elif record.has_plan:
            raise DataError(f"{record.name} is a backtest or a rolling horizon. Copy its folder.")
        jobs.append(job)
        outcomes.append(outcome)
    name = " × ".join(swept_options(result.records)) or "sweep"
    titles = {job.group: job.group for job in jobs}
    if failure := save_sweep_files(Sweep(name, place, jobs), titles, outcomes, result):
        raise DataError(failure)
    return place


def log_to_mlflow(
    source: Source, *, uri: str | None = None, experiment: str | None = None, name: str = "result"
) -> int:
    """Record a result, a sweep, or the folder of either in MLflow, and count the runs added.

    A folder that a command or `save_sweep` wrote is logged once, however often it is given.
    Anything else makes new runs each time.

    Args:
        uri, experiment: As `tracking.uri` and `tracking.experiment`.
        name: Of the run, for a single `Result`.

    Raises:
        HedgerowError: The folder holds no result, or the store cannot be reached.
    """
    changes = {"uri": uri and str(uri), "experiment": experiment}

    def options(job: Job) -> TrackingOptions:
        given = {key: value for key, value in changes.items() if value is not None}
        return replace(tracking_options(job.config), enabled=True, **given)

    if not isinstance(source, Result | SweepResult):
        folder = _folder(source)
        if not _is_bare_result(folder):
            return log_folder(folder, options)[0].added
        source = Result.open(folder)
    with TemporaryDirectory(prefix="hedgerow-") as aside:
        if isinstance(source, SweepResult):
            save_sweep(source, aside)
        else:
            job = _job(JobRecord.of(name, {}, source), [], Path(aside), 0)
            add_report(save_run(job, source, provenance(Job({}, {}), []), {}, time.time(), {}))
        return log_folder(Path(aside), options, is_kept=False)[0].added


def _records(source: Source, fallback_label: str) -> tuple[list[JobRecord], list[str]]:
    """The source's jobs, and the options that it replicated over."""
    if isinstance(source, SweepResult):
        return _with_inputs(source.given), source.replicate_over
    if isinstance(source, Result):
        return _bare_records(source, fallback_label), []
    folder = _folder(source)
    if _is_bare_result(folder):
        return _bare_records(Result.open(folder), folder.name), []
    if (folder / SWEEP).exists():
        sweep = Sweep.open(folder)
        ended = list(zip(sweep.jobs, sweep.outcomes(), strict=True))
    else:
        ended = [read_whole_run(folder)]
    records = [record_of(job, outcome) for job, outcome in ended]
    for record in records:
        record.options.pop("solver.threads", None)  # the launcher's share
    files = [sorted(outcome.provenance.get("inputs", {}).values()) for _, outcome in ended]
    return _with_inputs(records, files), list(ended[0][0].config.get(REPLICATE_OVER, []))


def _bare_records(result: Result, name: str) -> list[JobRecord]:
    options = {"label": name, "problem": "python", "uncertainty": ""}
    return _with_inputs([JobRecord.of(name, options, result)])


def _with_inputs(records: Sequence[JobRecord], files: Sequence[list[str]] = ()) -> list[JobRecord]:
    """Add a digest of each job's `files`, or else of its variables and parameters.

    A job that left neither takes the digest of the others with its problem.
    """
    digests = {}
    for record, own in zip_longest(records, files):
        if not own and record.result and record.result.points:
            own = [*record.result.plan().index, *record.result.uncertainty.names]
        if own:
            digests[record.problem()] = hashlib.sha256("\n".join(own).encode()).hexdigest()[:8]
    return [
        replace(record, options=record.options | {_INPUTS: digests.get(record.problem())})
        for record in records
    ]


def _keep_inputs_that_differ(records: Sequence[JobRecord]) -> None:
    """The digests matter only where they differ between jobs with the same problem options."""
    digests: dict[object, set[str]] = {}
    for record in records:
        if digest := record.text(_INPUTS):
            digests.setdefault(record.problem(ignoring=[_INPUTS]), set()).add(digest)
    if all(len(own) == 1 for own in digests.values()):
        for record in records:
            record.options.pop(_INPUTS, None)


def _job(record: JobRecord, replicate_over: Sequence[str], folder: Path, number: int) -> Job:
    """A job whose config has the record's options."""
    plugins = {kind: record.options[kind] for kind in registry.KINDS if kind in record.options}
    config: dict[str, Any] = {REPLICATE_OVER: list(replicate_over)}
    for key, value in record.options.items():
        section, dot, name = key.partition(".")
        if dot:
            config.setdefault(section, {})[name] = value
        elif key not in plugins:
            config[key] = value
    return Job(config, plugins, name=record.name, folder=folder, number=number, group=record.group)


def _folder(source: object) -> Path:
    if not isinstance(source, str | PathLike):
        raise OptionError(
            f"A {type(source).__name__} is neither a Result, a SweepResult nor the path of a "
            "folder. Give one of those."
        )
    return Path(source).expanduser().absolute()


def _is_bare_result(folder: Path) -> bool:
    """Whether `Result.save` wrote it, and not a command."""
    return (folder / FRONT).exists() and not (folder / "job.json").exists()

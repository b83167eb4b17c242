"""The folder of a job: saving its result whole, and reading it back.

`job.json` is saved with the result, and says whose it is. That lets a sweep resume, and a run be
logged later.
"""

import json
import os
import re
import shutil
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias
from uuid import uuid4

import yaml

from hedgerow.framework import (
    BacktestResult,
    DataError,
    HedgerowError,
    OptionError,
    Result,
    RollingResult,
)
from hedgerow.framework.comparison import latex
from hedgerow.framework.result import backtest, storage

from .job import Job, Outcome
from .redaction import redact_config, redact_override

FORMAT = storage.FORMAT
REPORT = "report.html"
PLOTLY = "plotly.min.js"  # in a sweep's folder, for the reports of all its jobs
_LINKED_SCRIPT = re.compile(rb'<script src="[^"]*"></script>')
_INTERRUPTED, _NO_PLAN = "interrupted", "no-plan"  # beside an earlier plan, which they must spare
_PLACES = ("", _NO_PLAN, _INTERRUPTED)
WORKBOOK = "plan.xlsx"  # which comes with the report
# A result's last file, which vouches for the rest
FRONT, ROLLING, BACKTEST = "result.json", "rolling.json", "backtest.json"
AnyResult: TypeAlias = Result | RollingResult | BacktestResult
RESULTS: dict[str, type[AnyResult]] = {
    ROLLING: RollingResult,
    BACKTEST: BacktestResult,
    FRONT: Result,
}
_ROLLING_TABLES = ("rolling.csv", "rolling_periods.csv", "rolling_paths.csv")
SWEEP, COMPARISON = "sweep.json", "comparison.csv"
SUMMARY, LATEX = "summary.csv", "summary.tex"
DIFFERENCES, GAPS = "differences.csv", "optimality_gaps.csv"
_OWN_FILES = ("config.yaml", "provenance.json", "job.json")


def save_run(
    job: Job,
    result: AnyResult,
    provenance: dict[str, Any],
    dependencies: dict[str, Any],
    started: float,
    guarantee: dict[str, float],
    outdated: Sequence[Path] = (),
) -> Outcome:
    """Save `result`, with the config, the provenance and the job that it came from.

    The files in `outdated` describe what the job's folder held before, and go if that is replaced.
    """
    folder = job.folder
    details: dict[str, Any] = {
        "id": uuid4().hex,
        "started": started,
        "ended": time.time(),
        "guarantee": guarantee,
    }
    details["dependencies"] = dependencies
    no_plan = result.status not in ("optimal", "partial")
    if (result.interrupted or no_plan) and _holds_plan(folder):
        folder, outdated = folder / (_INTERRUPTED if result.interrupted else _NO_PLAN), ()
    record = {"format": FORMAT, "job": job.to_json(), "outcome": details}
    texts = job.yaml().encode(), json_bytes(provenance), json_bytes(record)
    outdated = [*outdated, *_superseded(folder, type(result))]
    with writing(folder), _withdrawn(outdated):
        _clear_leftovers(folder, before=started)
        result.save(folder, dict(zip(_OWN_FILES, texts, strict=True)))
    outcome = _outcome(folder, result, provenance, details)
    if folder != job.folder:
        kept = f"The earlier plan is kept, and this result is in {folder}."
        outcome.message = f"{outcome.message} {kept}".strip()
    return outcome


def files_of_run(folder: Path) -> list[Path]:
    """Every file of the single run in `folder`, if it holds one. Its reports come first."""
    if not (folder / "job.json").exists():
        return []
    return [*_reports(folder), *_files_of(folder, RESULTS), *(folder / n for n in _OWN_FILES)]


def files_of_sweep(folder: Path) -> list[Path]:
    """The files that compare a sweep's jobs, which a new result makes untrue."""
    names = [COMPARISON, REPORT]
    # Files of these names are ours only where our LaTeX table came with them.
    with suppress(OSError):
        if (folder / LATEX).read_bytes().startswith(latex.FIRST_LINE.encode()):
            names += [SUMMARY, DIFFERENCES, GAPS, LATEX]
    return [folder / name for name in names]


def file_digests(record: Mapping[str, Any], dependencies: Mapping[str, Any]) -> dict[str, str]:
    """Each file that a job read or ran, by its absolute path."""
    files = {**record["inputs"], **dependencies.get("files", {})}
    return {str(Path(file).resolve()): content for file, content in files.items()}


def saved_digests(folder: Path) -> dict[str, str]:
    """The digest of each file that the run in `folder` read or ran. Any other folder has none."""
    with suppress(DataError), reading(folder / "provenance.json") as provenance:
        dependencies = {}
        with suppress(DataError), reading(folder / "job.json") as record:
            dependencies = record["outcome"].get("dependencies", {})
        return file_digests(provenance, dependencies)
    return {}


def result_file(folder: Path) -> str:
    """The last file of the result that a job's folder holds, or else that of a front."""
    return next((name for name in RESULTS if (folder / name).exists()), FRONT)


def read_run(folder: Path, result: AnyResult | None = None) -> tuple[Job, Outcome]:
    """The job whose result is in `folder`, and how it came out. Give `result` if it is open."""
    if result is None:
        result = RESULTS[result_file(folder)].open(folder)
    with reading(folder / "provenance.json") as provenance:
        provenance |= {key: dict(provenance[key]) for key in ("versions", "inputs")}
    with reading(folder / "job.json") as record:
        outcome = _outcome(folder, result, provenance, record["outcome"])
        return Job.from_json(record["job"], folder), outcome


def read_whole_run(folder: Path) -> tuple[Job, Outcome]:
    """As `read_run`, but a folder that has lost one of its tables is refused."""
    job, outcome = read_run(folder)
    for name in _result_files(folder, result_file(folder)):
        if not (folder / name).is_file():
            raise DataError(f"{folder / name} does not exist. Restore it, or solve again.")
    return job, outcome


def saved_jobs(folder: Path) -> Iterator[Job]:
    """The jobs that have left a result in `folder`, whole or not."""
    for place in _PLACES:
        with suppress(DataError), reading(folder / place / "job.json") as record:
            yield Job.from_json(record["job"], folder)


def saved_outcomes(job: Job) -> list[Outcome]:
    """The whole results in the job's folder that came from its config, the latest first."""
    found = []
    for place in _PLACES:
        with suppress(DataError):
            saved, outcome = read_whole_run(job.folder / place)
            if saved.digest == job.digest:
                found.append(outcome)
    return sorted(found, key=lambda outcome: -outcome.ended)


def copy_to_upload(path: Path) -> bytes | None:
    """A run's file as it may leave its folder, or None if it can go as it is."""
    if path.name == REPORT and path.is_file():
        # A job's report cannot reach the sweep's Plotly from elsewhere, and then says so.
        page, links = _LINKED_SCRIPT.subn(b"", path.read_bytes())
        return page if links else None
    return _redacted_copy(path)


def _redacted_copy(path: Path) -> bytes | None:
    """A run's file without its secrets, or None if it holds none. Release 1 saved them."""
    if path.name not in _OWN_FILES or not path.is_file():
        return None
    is_yaml = path.suffix == ".yaml"
    content = (yaml.safe_load if is_yaml else json.loads)(path.read_bytes())
    redacted = redact_config(content)
    holder = redacted.get("job", redacted)
    if "overrides" in holder:
        holder["overrides"] = [redact_override(line) for line in holder["overrides"]]
    if redacted == content:
        return None
    return yaml.safe_dump(redacted, sort_keys=False).encode() if is_yaml else json_bytes(redacted)


def check_writable(folder: Path, option: str) -> None:
    """Refuse a folder that could not take the results, before hours are spent on them."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        cause = "is read-only" if nearest.is_dir() else "is not a folder"
        raise OptionError(
            f"Results cannot be written to {folder}, because {nearest} {cause}. "
            f"Give another folder with {option}=."
        )


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Report a full disk or the like as an error that the user can fix."""
    try:
        yield
    except OSError as error:
        raise HedgerowError(
            f"Cannot write to {path}: {error.strerror or error}. "
            "Make room there, or choose another folder."
        ) from error


@contextmanager
def reading(path: Path) -> Iterator[Any]:
    """The content of a JSON file. Whatever goes wrong in using it is reported as the file's."""
    with storage.reading(path):
        try:
            content = json.loads(path.read_bytes())
        except FileNotFoundError:
            raise DataError(
                f"{path} does not exist. Give a folder that the `hedgerow` command wrote."
            ) from None
        storage.check_format(path, content.get("format", FORMAT))
        yield content


def json_bytes(content: Any) -> bytes:
    return (json.dumps(content, indent=1, default=str) + "\n").encode()


def _outcome(
    folder: Path,
    result: AnyResult,
    provenance: dict[str, Any],
    details: Mapping[str, Any],
) -> Outcome:
    outcome = Outcome(
        status=str(result.status),
        message=result.message,
        interrupted=result.interrupted,
        folder=str(folder),
        files=own_entries(folder),
        notes=list(result.notes),
        metrics={name: float(value) for name, value in result.metrics.items() if value is not None},
        provenance=provenance,
        id=details["id"],
        started=details["started"],
        ended=details["ended"],
        guarantee=dict(details["guarantee"]),
        dependencies=dict(details.get("dependencies", {})),
    )
    if isinstance(result, Result):
        objectives, outcome.measures = result.objectives, result.measures
        outcome.points = [{k: float(v) for k, v in p.objectives.items()} for p in result.points]
        outcome.plan_metrics, outcome.summary = list(result.view.metrics), result.view.summary
    elif isinstance(result, BacktestResult):
        objectives, outcome.decisions = result.objectives, len(result.periods)
    else:
        objectives = (result.objective,)
        outcome.paths = list(dict.fromkeys(result.periods["path"]))
    outcome.objectives = [{"name": o.name, "sense": o.sense, "unit": o.unit} for o in objectives]
    return outcome


def own_entries(folder: Path) -> list[str]:
    """The run's own entries in its folder, which may hold other files of the user's."""
    reported = [name for name in (REPORT, WORKBOOK) if (folder / name).exists()]
    names = _result_files(folder, result_file(folder))
    return sorted({Path(name).parts[0] for name in names}) + reported


def _superseded(folder: Path, kind: type[AnyResult]) -> list[Path]:
    """The files of earlier results, which saving one of this kind would leave beside it."""
    files = _reports(folder)
    files += _files_of(folder, [name for name, other in RESULTS.items() if other is not kind])
    if (folder / SWEEP).exists() and not any(folder.glob(".running-*")):
        files += [*files_of_sweep(folder), folder / SWEEP]
    return files + files_of_run(folder / _NO_PLAN) + files_of_run(folder / _INTERRUPTED)


def _reports(folder: Path) -> list[Path]:
    # A workbook of that name is ours only where a report came with it.
    return [folder / REPORT, folder / WORKBOOK] if (folder / REPORT).exists() else []


def _files_of(folder: Path, last_files: Iterable[str]) -> list[Path]:
    """The files of those results that `folder` holds, less the ones that every run has."""
    names = []
    for last in last_files:
        if (folder / last).exists():
            names.append(last)
            with suppress(DataError):
                names += _result_files(folder, last)
    return [folder / name for name in dict.fromkeys(names) if name not in _OWN_FILES]


def _result_files(folder: Path, last: str) -> list[str]:
    if last == ROLLING:
        return [ROLLING, *_ROLLING_TABLES, *_OWN_FILES]
    if last == BACKTEST:
        return [BACKTEST, backtest.PLANS, *backtest.TABLES, *_OWN_FILES]
    with reading(folder / FRONT) as summary:
        names = [FRONT, *summary["sha256"], *summary["tables"], *_OWN_FILES]
        if any(Path(name).is_absolute() or ".." in Path(name).parts for name in names):
            raise ValueError("it lists a file outside its folder")
        return names


def _holds_plan(folder: Path) -> bool:
    with suppress(DataError), reading(folder / FRONT) as summary:
        return bool(summary["points"])
    return result_file(folder) != FRONT


@contextmanager
def _withdrawn(paths: Sequence[Path]) -> Iterator[None]:
    """Hide files while what they describe is replaced. They come back if that fails."""
    hidden = {}
    for path in paths:
        with suppress(FileNotFoundError):
            hidden[path] = path.replace(path.with_name(f".outdated-{path.name}"))
    try:
        yield
    except Exception:
        for path, aside in hidden.items():
            aside.replace(path)
        raise
    for path in paths:
        path.with_name(f".outdated-{path.name}").unlink(missing_ok=True)
    for folder in sorted({path.parent for path in hidden}, reverse=True):
        with suppress(OSError):  # unless it is empty
            folder.rmdir()


def _clear_leftovers(folder: Path, before: float) -> None:
    """Remove what a killed process was writing aside."""
    for aside in folder.glob(".writing-*"):
        with suppress(OSError):
            if aside.stat().st_mtime < before:
                shutil.rmtree(aside)

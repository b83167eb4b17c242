"""Solving one job and saving its result. Nothing is written until there is a result to write."""

import json
import os
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hedgerow.framework import (
    HedgerowError,
    HedgerowWarning,
    OptionError,
    Problem,
    ProblemSource,
    Progress,
    Result,
    registry,
    solve,
)
from hedgerow.framework.compiler.compile import with_first_objective
from hedgerow.framework.uncertainty.fit import risk_of

from .config.schema import build_plugin, run_options
from .job import Job, Outcome
from .provenance import provenance

Cache = Callable[[str, Callable[[], Any]], Any]


def execute(job: Job, progress: Callable[[Progress], None], cache: Cache | None = None) -> Outcome:
    """Build, solve and save. A fault of the user's is raised as a `HedgerowError`."""
    started = time.time()
    with collected_notes() as notes:
        plugins = {kind: build_plugin(kind, job.config[kind]) for kind in registry.KINDS}
        source = plugins.pop("problem")
        progress(Progress(stage="building the model", solves=0, points=0))
        problem = source.build()
        record = provenance(job, source.inputs())
        options, uncertainty = run_options(job.config), plugins["uncertainty"]
        risk = risk_of(uncertainty)
        if job.optional and risk is not None and problem.samples is None:
            return Outcome("skipped", "A set sized for a risk needs samples. Give problem.samples.")
        choose = options.choose
        if not options.front:
            problem, choose = with_first_objective(problem), "balanced"
        result = solve(problem, **plugins, choose=choose, progress=progress, cache=cache)
        if result.chosen is not None:
            result = _with_view(source, problem, result)
    result.notes[:] = dict.fromkeys([*result.notes, *notes])

    folder, message = job.folder, result.message
    if (result.interrupted or not result.points) and _holds_plan(folder):
        folder /= "interrupted" if result.interrupted else "no-plan"
        message = f"{message} The earlier plan is kept, and this result is in {folder}.".strip()
    extra = {"config.yaml": job.yaml(), "provenance.json": json.dumps(record, indent=2) + "\n"}
    with writing(folder):
        files = _save(result, folder, {name: text.encode() for name, text in extra.items()})
    return Outcome(
        status=str(result.status),
        message=message,
        interrupted=result.interrupted,
        started=started,
        ended=time.time(),
        folder=str(folder),
        files=files,
        notes=list(result.notes),
        objectives=[{"name": o.name, "sense": o.sense, "unit": o.unit} for o in result.objectives],
        points=[{k: float(v) for k, v in point.objectives.items()} for point in result.points],
        metrics={name: float(value) for name, value in result.metrics.items()},
        plan_metrics=list(result.view.metrics),
        guarantee={} if risk is None else {"risk": risk, "confidence": uncertainty.confidence},
        summary=result.view.summary,
        provenance=record,
    )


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
    """Report a full disk or the like as a fault that the user can mend."""
    try:
        yield
    except OSError as error:
        raise HedgerowError(
            f"Cannot write to {path}: {error.strerror or error}. "
            "Make room there, or choose another folder."
        ) from error


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Gather the text of each `HedgerowWarning`, and let other warnings show as usual."""
    notes: list[str] = []
    show = warnings.showwarning

    def divert(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
        if issubclass(category, HedgerowWarning):
            notes.append(str(message))
        else:
            show(message, category, *rest, **named)

    with warnings.catch_warnings():
        warnings.simplefilter("always", HedgerowWarning)
        warnings.showwarning = divert
        yield notes


def _with_view(source: ProblemSource, problem: Problem, result: Result) -> Result:
    try:
        return result.with_view(source.view(problem, result))
    except Exception as error:  # a fault in the tables must not cost the user the front
        cause = f"{type(source).__name__}.view failed with {type(error).__name__}: {error}"
        warnings.warn(f"The plan has no tables, because {cause}", HedgerowWarning, stacklevel=1)
        return result


def _holds_plan(folder: Path) -> bool:
    try:
        return bool(json.loads((folder / "result.json").read_bytes())["points"])
    except (OSError, ValueError, LookupError, TypeError):
        return False


def _save(result: Result, folder: Path, extra: dict[str, bytes]) -> list[str]:
    """Save, and list what was written: the folder may hold other files of the user's."""

    def stamps() -> set[tuple[str, int, int]]:
        found = {path.name: path.lstat() for path in folder.glob("[!.]*")}
        return {(name, stat.st_ino, stat.st_mtime_ns) for name, stat in found.items()}

    before = stamps()
    result.save(folder, extra)
    return sorted(name for name, *_ in stamps() - before)

"""Solving one job and saving its result. Nothing is written until there is a result to write."""

import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from hedgerow.framework import (
    HedgerowWarning,
    Problem,
    ProblemSource,
    Progress,
    Result,
    RollingResult,
    registry,
    roll,
    solve,
)
from hedgerow.framework.errors import collected_notes
from hedgerow.framework.model.compile import with_first_objective
from hedgerow.framework.uncertainty.fit import risk_of

from .config.schema import build_plugin, rolling_options, run_options
from .job import Job, Outcome
from .provenance import files_read, provenance
from .run_folder import add_report, save_run

Cache = Callable[[str, Callable[[], Any]], Any]


def execute(
    job: Job,
    progress: Callable[[Progress], None],
    cache: Cache | None = None,
    outdated: Sequence[Path] = (),
) -> Outcome:
    """Build, solve, save and report. A fault of the user's is raised as a `HedgerowError`."""
    started = time.time()
    with collected_notes() as notes, ExitStack() as ending:
        plugins = {kind: build_plugin(kind, job.config[kind]) for kind in registry.KINDS}
        source = plugins.pop("problem")
        progress(Progress(stage="building the model", solves=0, points=0))
        with files_read() as opened:
            problem = source.build()
        problem = replace(problem, read_options=source.read_options(problem.read_options))
        record = provenance(job, [*source.inputs(), *opened])
        options, uncertainty = run_options(job.config), plugins["uncertainty"]
        risk = risk_of(uncertainty)
        if job.optional and risk is not None and problem.samples is None:
            return Outcome("skipped", "A set sized for a risk needs samples. Give problem.samples.")
        result: Result | RollingResult
        if (rolling := rolling_options(job.config)).enabled:
            horizon: dict[str, Any] = {"paths": rolling.paths, "window": rolling.window}
            result = roll(problem, uncertainty, plugins["solver"], **horizon, progress=progress)
        else:
            choose = options.choose
            if not options.front:
                problem, choose = with_first_objective(problem), "balanced"
            result = solve(problem, **plugins, choose=choose, progress=progress, cache=cache)

        ending.enter_context(_deaf_once())
        if isinstance(result, Result) and result.chosen is not None:
            result = _with_view(source, problem, result)
        result.notes[:] = dict.fromkeys([*result.notes, *notes])
        guarantee = {} if risk is None else {"risk": risk, "confidence": uncertainty.confidence}
        details = {"started": started, "ended": time.time(), "guarantee": guarantee}
        outcome = save_run(job, result, record, details, outdated)
        add_report(outcome)
        return outcome


@contextmanager
def _deaf_once() -> Iterator[None]:
    """Hold back one Ctrl-C. The solve is over, so it could only lose the result."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.getsignal(signal.SIGINT)
    signal.signal(signal.SIGINT, lambda *_: signal.signal(signal.SIGINT, previous))
    try:
        yield
    finally:
        heard = signal.signal(signal.SIGINT, previous) is previous
    if heard and callable(previous):
        with suppress(KeyboardInterrupt):
            previous(signal.SIGINT, None)  # a sweep must still learn of it


def _with_view(source: ProblemSource, problem: Problem, result: Result) -> Result:
    try:
        return result.with_view(source.view(problem, result))
    except Exception as error:  # a fault in the tables must not cost the user the front
        cause = f"{type(source).__name__}.view failed with {type(error).__name__}: {error}"
        warnings.warn(f"The plan has no tables, because {cause}", HedgerowWarning, stacklevel=1)
        return result

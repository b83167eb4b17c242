"""Solving one job and saving its result. Nothing is written until there is a result to write."""

import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack, chdir
from dataclasses import replace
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
    backtest,
    registry,
    roll,
    solve,
)
from hedgerow.framework.errors import collected_notes
from hedgerow.framework.front.preference import RULES
from hedgerow.framework.io.pyomo.compile import with_first_objective
from hedgerow.framework.io.pyomo.names import as_list
from hedgerow.framework.uncertainty.fit import risk_of
from hedgerow.framework.uncertainty.risk_measure import is_worst_case

from . import dependencies, stopping
from .config.schema import (
    backtest_options,
    build_plugin,
    rolling_options,
    run_options,
    with_absolute_paths,
)
from .dependencies import near
from .job import Job, Outcome
from .provenance import files_read, notes_on_changes, provenance
from .redaction import redact_message, remember_config
from .report import add_report
from .run_folder import AnyResult, file_digests, save_run

Cache = Callable[[str, Callable[[], Any]], Any]


def execute(
    job: Job,
    progress: Callable[[Progress], None],
    cache: Cache | None = None,
    outdated: Sequence[Path] = (),
    sweep_folder: Path | None = None,
) -> Outcome:
    """Build, solve, save and report. An error of the user's is raised as a `HedgerowError`.

    The model is built and solved in the current folder, which `hydra.job.chdir` may have changed.
    The paths in the config still start from the folder of the command.
    """
    started, working_folder = time.time(), Path.cwd()
    remember_config(job.config)
    dependencies.begin_job()
    with chdir(job.origin), collected_notes() as notes, ExitStack() as ending:
        has_moved = working_folder != Path.cwd()
        config = with_absolute_paths(job.config) if has_moved else job.config
        plugins = {kind: build_plugin(kind, config[kind]) for kind in registry.KINDS}
        source = plugins.pop("problem")
        progress(Progress(stage="building the model", solves=0, points=0))
        with files_read() as opened, chdir(working_folder):
            problem = source.build()
        problem = replace(problem, read_options=source.read_options(problem.read_options))
        declared = [near(Path(path)) if has_moved else path for path in source.inputs()]
        record = provenance(job, [*declared, *opened])

        uncertainty = plugins["uncertainty"]
        risk = risk_of(uncertainty)
        if job.optional and risk is not None and not problem.has_samples:
            return Outcome("skipped", "A set sized for a risk needs samples. Give problem.samples.")
        with chdir(working_folder):
            problem, result = _solve(problem, config, plugins, progress, cache)
            ending.enter_context(
                stopping.deferred()
            )  # from here, a stop could only lose the result
            if isinstance(result, Result) and result.chosen is not None:
                result = _with_view(source, problem, result)

        used = dependencies.end_job([source, *plugins.values()], list(map(Path, declared)))
        changes = notes_on_changes(job.repeats, file_digests(record, used))
        all_notes = dict.fromkeys(map(redact_message, [*changes, *result.notes, *notes]))
        result = replace(result, message=redact_message(result.message), notes=list(all_notes))
        guarantee = {}
        if risk is not None and isinstance(result, Result) and result.independent:
            guarantee = {"risk": risk, "confidence": uncertainty.confidence}
        outcome = save_run(job, result, record, used, started, guarantee, outdated)
        add_report(outcome, sweep_folder)
        return outcome


def _solve(
    problem: Problem,
    config: dict[str, Any],
    plugins: dict[str, Any],
    progress: Callable[[Progress], None],
    cache: Cache | None,
) -> tuple[Problem, AnyResult]:
    """The problem as it was solved, and its result."""
    options, rolling = run_options(config), rolling_options(config)
    if rolling.enabled and not is_worst_case(plugins["measure"]):
        raise OptionError("A rolling horizon plans for the worst case. Leave measure out.")
    if rolling.enabled and plugins["method"].name not in ("auto", "extensive"):
        raise OptionError("A rolling horizon has no recourse to decompose. Leave method out.")
    if rolling.enabled:
        _check_choice(options.choose, problem, "rolling.enabled=true")
        return problem, roll(
            problem,
            plugins["uncertainty"],
            plugins["solver"],
            paths=rolling.paths,
            window=rolling.window,
            progress=progress,
        )
    choose = options.choose
    if not options.front:
        problem = with_first_objective(problem)
        if not plugins["measure"].against:  # which makes two objectives of the first
            _check_choice(choose, problem, "front=false")
    preference = {"choose": choose, "weights": options.weights, "goals": options.goals}
    testing: dict[str, Any] = {"test_tail": options.test_tail, "test_front": options.test_front}
    if (walk := backtest_options(config)).enabled:
        return problem, backtest(
            problem,
            **plugins,
            window=walk.window,
            refit=walk.refit,
            start=walk.start,
            **preference,
            progress=progress,
        )
    if options.save_recourse and not problem.has_stages:
        raise OptionError("save_recourse needs a model with recourse. Give problem.first_stage.")
    testing["prices"] = options.prices
    result = solve(problem, **plugins, **preference, **testing, progress=progress, cache=cache)
    return problem, _with_recourse(result) if options.save_recourse and result.points else result


def _with_recourse(result: Result) -> Result:
    try:
        return result.with_recourse()
    except HedgerowError as error:  # it must not cost the user the front
        warnings.warn(f"recourse.csv is left out. {error}", HedgerowWarning, stacklevel=1)
        return result


def _check_choice(choose: str, problem: Problem, setting: str) -> None:
    """Refuse to choose by an objective that is not solved for."""
    if choose in RULES:
        return
    first = as_list(with_first_objective(problem).objectives)[0].component.name
    if choose != first:
        raise OptionError(
            f"choose={choose} cannot be met, because {setting} solves only for the first "
            f"objective, {first}. Give choose=balanced, put the objective that you want first in "
            f"problem.objectives, or leave out {setting}."
        )


def _with_view(source: ProblemSource, problem: Problem, result: Result) -> Result:
    try:
        return result.with_view(source.view(problem, result))
    except Exception as error:  # an error in the tables must not cost the user the front
        cause = f"{type(source).__name__}.view failed with {type(error).__name__}: {error}"
        warnings.warn(f"The plan has no tables, because {cause}", HedgerowWarning, stacklevel=1)
        return result

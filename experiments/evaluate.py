"""`hedgerow evaluate`: a saved plan's out-of-sample evaluation. Only a recourse is solved for."""

import re
from pathlib import Path

from hedgerow.framework import (
    DataError,
    ModelError,
    OptionError,
    Problem,
    ReadOptions,
    Result,
    csv_bytes,
    registry,
    write_atomically,
)
from hedgerow.framework.errors import collected_notes
from hedgerow.framework.result.plans import GIVE_MODEL

from .formatting import compact, judged_by, point_label
from .run_folder import BACKTEST, COMPARISON, FRONT, read_run, writing
from .terminal import evaluation as text
from .terminal.table import paragraph

_MODEL_OPTIONS = {
    "pyomo": ("data", "params", "uncertain", "objectives", "first_stage", "stages"),
    "mpisppy": ("params", "scenarios", "test_scenarios", "branching", "objectives"),
}


def evaluate_saved(
    folder: Path,
    samples: Path,
    point: int | None,
    failures: Path | None,
    options: ReadOptions,
    model: Path | None = None,
) -> None:
    """Print how the plan fares. Write every row that fails to `failures`, if given.

    No code is run but that of the file `model`, if given.
    """
    if (folder / COMPARISON).exists() and not (folder / FRONT).exists():
        raise DataError(
            f"{folder} holds a sweep. Give the folder of one job, from the column `folder` of its "
            "comparison.csv."
        )
    if (folder / BACKTEST).exists():
        raise DataError(
            f"{folder} holds a backtest, which has a plan for each date and has scored them "
            "already. Give the folder of a run without backtest.enabled."
        )
    result = Result.open(folder)
    try:
        with collected_notes() as notes:
            problem = None if model is None else _problem(folder, result, model, samples)
            evaluation = result.evaluate(samples, point, read_options=options, problem=problem)
    except (DataError, ModelError) as error:
        kind = DataError if isinstance(error, DataError) else ModelError
        raise kind(_as_flags(str(error))) from None
    index = result.chosen if point is None else point
    assert index is not None  # `evaluate` refuses a result with no plan
    values = ", ".join(f"{k} {compact(v)}" for k, v in result.points[index].objectives.items())
    parts = [
        paragraph(f"Point {point_label(index, index == result.chosen)} of {folder}: {values}"),
        paragraph(judged_by(result.measures)),
        text.rates(evaluation, result),
        text.outcomes(evaluation, result, index),
        text.failures(evaluation, f"in {failures}" if failures else "with --failures FILE"),
        *(paragraph(f"Note: {_as_flags(note)}", rest="  ") for note in notes),
    ]
    print("\n\n".join(filter(None, parts)))
    if failures:
        with writing(failures):
            write_atomically(failures, csv_bytes(evaluation.failures))


def _problem(folder: Path, result: Result, model: Path, samples: Path) -> Problem:
    """The run's problem, from this file. Of its saved options, none is taken that names code."""
    if not (folder / "job.json").is_file():
        raise DataError(
            f"{folder} has no job.json, so the options of its model are unknown. In Python, call "
            "Result.open(folder).evaluate(samples, problem=...)."
        )
    job = read_run(folder, result)[0]
    name, saved = job.plugins["problem"], job.config["problem"]
    if name not in _MODEL_OPTIONS:
        raise OptionError(
            f"The run has problem={name}, which has no model's file. Leave --model out."
        )
    stated = {key: saved[key] for key in _MODEL_OPTIONS[name] if saved.get(key) is not None}
    if name == "pyomo":
        stated["samples"] = samples  # they stand in for Params that have no value
        _, colon, function = str(saved["file"]).rpartition(":")
        if colon and function.isidentifier() and ":" not in model.name:
            model = model.with_name(f"{model.name}:{function}")
    problem: Problem = registry.load("problem", name)(file=model, **stated).build()
    return problem


def _as_flags(message: str) -> str:
    """The reader names its options as a solve takes them. This command has flags instead."""
    message = message.replace(GIVE_MODEL, "Give the model's file with --model FILE.")
    message = message.replace("problem.drop_gaps=true", "--drop-gaps")
    message = message.replace("problem.date_order=", "--date-order=")
    return re.sub(r"problem\.(decimal|encoding)=", r"--\1=", message)

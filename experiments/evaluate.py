"""`hedgerow evaluate`: a saved plan's out-of-sample evaluation. Only a recourse is solved for."""

import re
from pathlib import Path

from hedgerow.framework import DataError, ReadOptions, Result, csv_bytes, write_atomically
from hedgerow.framework.errors import collected_notes

from .formatting import compact, judged_by, point_label
from .run_folder import BACKTEST, COMPARISON, FRONT, writing
from .terminal import evaluation as text
from .terminal.table import paragraph


def evaluate_saved(
    folder: Path, samples: Path, point: int | None, failures: Path | None, options: ReadOptions
) -> None:
    """Print how the plan fares. Write every row that fails to `failures`, if given."""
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
            evaluation = result.evaluate(samples, point, read_options=options)
    except DataError as error:
        raise DataError(_as_flags(str(error))) from None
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


def _as_flags(message: str) -> str:
    """The reader names its options as a solve takes them. This command has flags instead."""
    message = message.replace("problem.drop_gaps=true", "--drop-gaps")
    message = message.replace("problem.date_order=", "--date-order=")
    return re.sub(r"problem\.(decimal|encoding)=", r"--\1=", message)

"""The files in which a sweep compares its jobs."""

import os
from collections.abc import Mapping, Sequence

import pandas as pd

from hedgerow.framework import SweepResult, csv_bytes, write_atomically

from ..job import Outcome
from ..report import try_report
from ..run_folder import (
    COMPARISON,
    DIFFERENCES,
    GAPS,
    LATEX,
    REPORT,
    SUMMARY,
    files_of_sweep,
    writing,
)
from ..sweep_folder import Sweep


def save_sweep_files(
    sweep: Sweep, titles: Mapping[str, str], outcomes: Sequence[Outcome], compared: SweepResult
) -> str | None:
    """Write the sweep's own files, and return why it has no report, if so."""
    folder = sweep.folder
    comparison = csv_bytes(_comparison_table(sweep, titles, outcomes, compared))
    has_plan = any(outcome.has_plan and not outcome.interrupted for outcome in outcomes)
    if (folder / COMPARISON).exists() and not has_plan:
        files = {"comparison-no-plan.csv": comparison}  # the earlier one still fits the folders
        outdated = []
    else:
        files = {COMPARISON: comparison, **_summaries(compared)}
        outdated = [path for path in files_of_sweep(folder) if path.name not in files]
    for name, content in files.items():
        with writing(folder / name):
            write_atomically(folder / name, content)
    for path in outdated:
        path.unlink(missing_ok=True)
    sweep.files = list(files)
    sweep.unsaved = {n: outcome for n, outcome in enumerate(outcomes) if not outcome.folder}
    sweep.save()
    if COMPARISON not in files or not any(outcome.folder for outcome in outcomes):
        return None
    if failure := try_report(folder):
        return failure
    sweep.files.append(REPORT)
    sweep.save()
    return None


def _comparison_table(
    sweep: Sweep, titles: Mapping[str, str], outcomes: Sequence[Outcome], compared: SweepResult
) -> pd.DataFrame:
    table = compared.jobs
    places = [each.folder and os.path.relpath(each.folder, sweep.folder) for each in outcomes]
    table.insert(table.columns.get_loc("group") + 1, "group_title", table["group"].map(titles))
    table.insert(table.columns.get_loc("message"), "folder", places)
    return table


def _summaries(compared: SweepResult) -> dict[str, bytes]:
    if not compared.is_replicated:
        return {}
    tables = {
        SUMMARY: compared.summary,
        DIFFERENCES: compared.differences,
        GAPS: compared.optimality_gaps,
    }
    files = {name: csv_bytes(table) for name, table in tables.items() if len(table)}
    return {LATEX: compared.to_latex().encode(), **files}

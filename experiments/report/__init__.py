"""The report: one HTML file for a run or a sweep, built from its saved files alone."""

import os
from pathlib import Path

from hedgerow.framework import (
    BacktestResult,
    DataError,
    HedgerowError,
    RollingResult,
    write_atomically,
)

from ..job import Outcome
from ..run_folder import (
    BACKTEST,
    COMPARISON,
    FRONT,
    PLOTLY,
    REPORT,
    RESULTS,
    ROLLING,
    WORKBOOK,
    own_entries,
)
from .backtest_page import backtest_page
from .page import has_figures, plotly_file, render
from .replications_page import replications_page
from .rolling_page import rolling_page
from .run_page import run_page
from .saved import compare_entries, open_run, open_sweep
from .sweep_page import sweep_page

__all__ = ["add_report", "try_report", "write_report"]


def add_report(outcome: Outcome, sweep_folder: Path | None = None) -> None:
    """Give a saved result its report, or else a note that says why it has none."""
    if outcome.folder is not None and REPORT not in outcome.files:
        if failure := try_report(Path(outcome.folder), sweep_folder):
            outcome.notes.append(failure)
        else:
            outcome.files = own_entries(Path(outcome.folder))


def try_report(folder: Path, sweep_folder: Path | None = None) -> str | None:
    """Write the report of a run or a sweep. An error is returned, since the results stand."""
    try:
        write_report(folder, sweep_folder)
    except Exception as error:
        cause = error if isinstance(error, HedgerowError) else f"{type(error).__name__}: {error}."
        return f"The results are saved, but have no report. {cause} `hedgerow report` tries again."
    return None


def write_report(folder: Path, sweep_folder: Path | None = None) -> Path:
    """Write `report.html` into the folder of a run or a sweep, and return its path.

    A run whose plan has tables also gets `plan.xlsx`. The report holds Plotly, which takes 5 MB,
    unless `sweep_folder` is given: the jobs of a sweep share one copy there.

    Raises:
        DataError: The folder has no results, a file is damaged, or the report cannot be written.
    """
    try:
        kind, files = _latest_result(folder), {}
        if kind == COMPARISON:
            entries = open_sweep(folder)
            compared = compare_entries(folder, entries)
            is_replicated = compared.is_replicated
            page = replications_page(entries, compared) if is_replicated else sweep_page(entries)
        elif kind == ROLLING:
            page = rolling_page(RollingResult.open(folder))
        elif kind == BACKTEST:
            page = backtest_page(BacktestResult.open(folder))
        else:
            run = open_run(folder)
            page = run_page(run)
            files = {WORKBOOK: run.workbook} if run.workbook else {}
        library = None
        if sweep_folder is not None and has_figures(page):
            library = Path(os.path.relpath(_shared_plotly(sweep_folder), folder))
        for name, content in (files | {REPORT: render(page, library)}).items():
            write_atomically(folder / name, content)
    except OSError as error:
        raise DataError(
            f"The report cannot be written in {folder}: {error.strerror}. Free some space there, "
            "or copy the results to a folder that can be written."
        ) from None
    return folder / REPORT


def _shared_plotly(sweep_folder: Path) -> Path:
    """The sweep's copy of Plotly, which is written if it is missing or of another release."""
    installed, copy = plotly_file(), sweep_folder / PLOTLY
    if not copy.is_file() or copy.stat().st_size != installed.stat().st_size:
        write_atomically(copy, installed.read_bytes())
    return copy


def _latest_result(folder: Path) -> str:
    """The name of the file that says what the folder holds. It may have held several things."""
    found = [folder / name for name in (*RESULTS, COMPARISON) if (folder / name).exists()]
    if not found:
        cause = f"has no {FRONT}, {ROLLING}, {BACKTEST} or {COMPARISON}"
        if not folder.is_dir():
            cause = "is not a folder" if folder.exists() else "does not exist"
        raise DataError(
            f"There is nothing to report: {folder} {cause}. Give the folder that a finished run "
            "or sweep printed after 'Results:'."
        )
    return max(found, key=lambda path: path.stat().st_mtime_ns).name

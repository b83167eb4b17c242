"""The report: one HTML file for a run or a sweep, built from its saved files alone."""

from pathlib import Path

from hedgerow.framework import BacktestResult, DataError, RollingResult, write_atomically

from ..run_folder import BACKTEST, FRONT, REPORT, RESULTS, ROLLING, WORKBOOK
from .backtest import backtest_page
from .page import render
from .rolling import rolling_page
from .run import run_page
from .saved import COMPARISON, open_run, open_sweep
from .sweep import sweep_page

__all__ = ["write_report"]


def write_report(folder: Path) -> Path:
    """Write `report.html` into the folder of a run or a sweep, and return its path.

    A run whose plan has tables also gets `plan.xlsx`.

    Raises:
        DataError: The folder has no results, a file is damaged, or the report cannot be written.
    """
    try:
        kind, files = _latest_result(folder), {}
        if kind == COMPARISON:
            page = sweep_page(open_sweep(folder))
        elif kind == ROLLING:
            page = rolling_page(RollingResult.open(folder))
        elif kind == BACKTEST:
            page = backtest_page(BacktestResult.open(folder))
        else:
            run = open_run(folder)
            page = run_page(run)
            files = {WORKBOOK: run.workbook} if run.workbook else {}
        for name, content in (files | {REPORT: render(page)}).items():
            write_atomically(folder / name, content)
    except OSError as error:
        raise DataError(
            f"The report cannot be written in {folder}: {error.strerror}. Free some space there, "
            "or copy the results to a folder that can be written."
        ) from None
    return folder / REPORT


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

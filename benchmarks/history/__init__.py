"""Backtests on dated histories: how the plans fare, and what the backtest itself takes.

The parts are the cases' names, `hourly`, `speed` and `rows`. Times are CPU times, after a short
first run.
"""

import time
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hedgerow.framework import BacktestResult, HedgerowWarning, backtest, solve
from hedgerow.plugins.forecasts import Ridge

from ..common import calibrated, cpu_seconds, growth, peak_bytes, print_markdown, selected
from .cases import CASES, HOURLY_FILES, Case, synthetic

_SAMPLED_DAYS = 40  # evenly spaced, on which `solve` is timed
_ROWS, _FACTOR = 1000, 10


def main(parts: list[str]) -> int:
    warnings.simplefilter("ignore", HedgerowWarning)
    chosen = selected([*CASES, "hourly", "speed", "rows"], parts)
    if cases := [name for name in chosen if name in CASES]:
        header = ["history", "forecast", "decisions", "violation rate", "worst season"]
        rows = (row for name in cases for row in _record(name))
        print_markdown([*header, "worst year", "regret"], rows)
    if "hourly" in chosen:
        _hourly()
    if "speed" in chosen and (table := CASES["wind"].table()) is not None:
        _speed(CASES["wind"], table)
    if "rows" in chosen:
        _rows(CASES["volatility"])
    return 0


def walk(case: Case, table: pd.DataFrame, forecast: Any) -> BacktestResult:
    problem, uncertainty = case.problem(table), calibrated("decision_cuts")
    return backtest(problem, uncertainty, forecast=forecast, window=case.window, refit=case.refit)


def _record(name: str) -> list[list[str]]:
    if (table := CASES[name].table()) is None:
        return []
    rows = []
    for label, forecast in (("none", None), ("ridge", Ridge())):
        result = walk(CASES[name], table, forecast)
        keys = [f"violation_rate{part}" for part in ("", ".worst_season", ".worst_year")]
        keys.append(f"regret.{result.objectives[0].name}")
        shares = [f"{result.metrics[key]:.1%}" for key in keys]
        rows.append([name, f"`{label}`", f"{len(result.periods):,}", *shares])
    return rows


def _hourly() -> None:
    """A year of daily plans, each of 24 hours."""
    rows = []
    for file in HOURLY_FILES:
        if problem := file.problem():
            uncertainty, forecast = calibrated("decision_cuts"), Ridge(window=file.window)
            result = backtest(problem, uncertainty, forecast=forecast, start=file.start)
            keys = "violation_rate", "violation_rate.worst_season", "regret.cost"
            shares = [f"{result.metrics[key]:.1%}" for key in keys]
            rows.append([f"`{file.name}`", str(len(result.periods)), *shares])
    print_markdown(["file", "decisions", "violation rate", "worst season", "regret"], rows)


def _speed(case: Case, table: pd.DataFrame) -> None:
    """Against `solve` for each day: with the forecast, and on samples made beforehand."""
    walk(case, table[: case.window + 5], Ridge())
    started = time.perf_counter()
    ours = cpu_seconds(partial(walk, case, table, Ridge()))
    elapsed, days = time.perf_counter() - started, len(table) - case.window
    uncertainty = calibrated("decision_cuts")
    forecast = Ridge(window=case.window, refit=case.refit)
    whole, bare = [], []
    for row in np.linspace(case.window, len(table) - 1, _SAMPLED_DAYS).astype(int):
        problem, started = case.problem(table[:row]), time.process_time()
        samples = solve(problem, uncertainty, forecast=forecast).samples
        whole.append(time.process_time() - started)
        bare.append(
            cpu_seconds(partial(solve, replace(problem, samples=samples, date=None), uncertainty))
        )
    totals = {
        f"`backtest` ({elapsed:.0f} s on the clock)": ours,
        "`solve` with the forecast, for each day": days * float(np.mean(whole)),
        "`solve` on samples made beforehand, for each day": days * float(np.mean(bare)),
    }
    rows = [[way, f"{total:,.1f}", f"{total / ours:.1f}×"] for way, total in totals.items()]
    print_markdown([f"{days:,} daily plans", "CPU seconds", "ratio"], rows)


def _rows(case: Case) -> None:
    """The window is short, so that the decisions grow nearly as the rows do."""
    case = replace(case, window=120)
    walk(case, synthetic("volatility", case.window + 5), Ridge())
    figures = []
    for rows in (_ROWS, _FACTOR * _ROWS):
        run = partial(walk, case, synthetic("volatility", rows), Ridge())
        figures.append((rows, rows - case.window, cpu_seconds(run), peak_bytes(run) / 2**20))
    cells = growth(("{:,}", "{:,}", "{:.1f}", "{:.1f}"), *figures)
    print_markdown(["rows", "decisions", "CPU seconds", "peak MiB"], [cells])

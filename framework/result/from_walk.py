"""The result of a backtest that has been walked."""

import numpy as np
import pandas as pd

from ..io.pyomo.expansion.collector import is_auxiliary
from ..io.tables.dates import date_text
from ..simulate.backtest.walk import Period, Walk
from ..subproblem.limits import Limits
from .backtest import PLANNED, SERIES, BacktestResult, column_of, date_column

_MOST_LISTED = 8


def backtest_result(
    walk: Walk, limits: Limits, risk: float | None, notes: list[str], seconds: float
) -> BacktestResult:
    periods, model = list(walk.periods), walk.model
    dates = date_column([period.date for period in periods])

    def repeated(counts: list[int] | int) -> pd.Series:
        return dates.repeat(counts).reset_index(drop=True)

    variables = np.array(model.variables.names, dtype=object)
    shown = np.array([not is_auxiliary(name) for name in variables])
    used = np.concatenate([period.variables for period in periods])
    plans = {
        "date": repeated([len(period.values) for period in periods]),
        "variable": variables[used],
        "value": np.concatenate([period.values for period in periods]),
    }
    series = np.vstack([period.series for period in periods])
    forecasts = {
        "date": repeated(len(walk.series.names)),
        "series": walk.series.names * len(periods),
        **dict(zip(SERIES, series.T, strict=True)),
    }
    status, message = _ending(periods, limits)
    return BacktestResult(
        status=status,
        message=message,
        interrupted=limits.interrupted.is_set(),
        notes=list(dict.fromkeys([*notes, *_without_plan(periods)])),
        objectives=walk.objectives,
        measures=walk.measures,
        window=walk.window,
        refit=walk.refit,
        risk=risk,
        periods=_table(walk, periods, dates),
        plans=pd.DataFrame(plans)[shown[used]].reset_index(drop=True),
        forecasts=pd.DataFrame(forecasts),
        _effort={"solves": limits.solves, "seconds": seconds},
    )


def _table(walk: Walk, periods: list[Period], dates: pd.Series) -> pd.DataFrame:
    objectives, scores = walk.objectives, [period.score for period in periods]
    signs = np.array([objective.sign for objective in objectives])
    realised = np.array([score.realised for score in scores]) + 0.0
    hindsight = signs * [period.hindsight for period in periods] + 0.0
    return pd.DataFrame(
        {
            "date": dates,
            "failed": [int(score.failed) for score in scores],
            **{column_of(each): realised[:, at] for at, each in enumerate(objectives)},
            **{f"hindsight.{each.name}": hindsight[:, at] for at, each in enumerate(objectives)},
            "worst_row": [score.worst_row for score in scores],
            "covered": [int(score.covered) for score in scores],
            "scale": [period.scale for period in periods],
            "status": [period.status for period in periods],
            "message": [period.message for period in periods],
        }
    )


def _has_plan(period: Period) -> bool:
    return period.status in PLANNED


def _ending(periods: list[Period], limits: Limits) -> tuple[str, str]:
    """A period that is proven to have no plan is a finding. Any other ending leaves a doubt."""
    if limits.interrupted.is_set():
        return "partial", f"The run was interrupted after {date_text(periods[-1].date)}."
    proofs = ("optimal", "infeasible", "unbounded")
    doubts = [period for period in periods if period.status not in proofs]
    if not any(map(_has_plan, periods)):
        first = next(period for period in periods if period.status != "error")
        return first.status, f"No period has a plan. {_cause(first)}"
    if doubts:
        return "partial", f"{len(doubts):,} of the decisions lack a proof. {_cause(doubts[0])}"
    return "optimal", ""


def _without_plan(periods: list[Period]) -> list[str]:
    missing = [period for period in periods if not _has_plan(period)]
    if len(missing) in (0, len(periods)):
        return []
    listed = ", ".join(date_text(period.date) for period in missing[:_MOST_LISTED])
    if len(missing) > _MOST_LISTED:
        listed += f" and {len(missing) - _MOST_LISTED:,} more in backtest.csv"
    return [f"These had no plan, and count as failed: {listed}. {_cause(missing[0])}"]


def _cause(period: Period) -> str:
    return f"On {date_text(period.date)}: {period.message or period.status}"

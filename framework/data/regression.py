"""Features that are known before each period, and regression that never sees a later row."""

import math
from typing import Any

import numpy as np

from ..arrays import Floats
from ..cancellation import checkpoint
from ..errors import PluginError
from .calendar import YEAR, Calendar

MOST_ROWS = 2_000  # to fit on, so that the time grows in proportion to the history


def lagged(calendar: Calendar, series: Floats) -> list[Floats]:
    """The series at each lag. One that falls on a missing period takes the latest before it."""
    periods = calendar.periods
    rows = (np.searchsorted(periods, periods - lag, side="right") - 1 for lag in calendar.lags)
    return [series[np.maximum(row, 0)] for row in rows]


def recent_mean(calendar: Calendar, series: Floats) -> Floats:
    """The mean over the recent periods, or else the latest value. The first row has its own."""
    end = np.maximum(np.arange(len(series)), 1)
    start = np.searchsorted(calendar.periods, calendar.periods - calendar.recent)
    start = np.minimum(start, end - 1)
    totals = np.append(0.0, np.cumsum(series - series[0]))
    return np.asarray(series[0] + (totals[end] - totals[start]) / (end - start))


def calendar_features(calendar: Calendar) -> Floats:
    """Those of every parameter. The annual harmonic is the last two."""
    columns = []
    if calendar.step < 5:  # a step of a few days falls on every weekday in turn
        columns.append(np.eye(7)[calendar.local.day_of_week])
    if calendar.step < 1:
        columns.append(np.eye(24)[calendar.local.hour])
    angle = 2 * math.pi * calendar.days / YEAR
    return np.column_stack([*columns, np.sin(angle), np.cos(angle)])


def ridge(penalty: float) -> Any:
    from sklearn.linear_model import Ridge  # slow to import, and most runs make no forecast

    return Ridge(alpha=penalty)


def walk_forward(
    regressor: Any,
    features: Floats,
    targets: Floats,
    calendar: Calendar,
    earliest: int,
    start: int,
    refit: int,
    first_needed: int = 0,
) -> Floats:
    """Predict `refit` rows at a time from `start`, fitted on the rows from `earliest` to them.

    The fits that serve only rows before `first_needed` are skipped, which changes no other.
    """
    from sklearn.base import clone

    predicted = np.full(len(targets), np.nan)
    skipped = max(first_needed - start, 0) // refit
    for first in range(start + skipped * refit, len(targets), refit):
        checkpoint()
        past = slice(max(earliest, first - MOST_ROWS), first)
        ahead = slice(first, first + refit)
        has_year = calendar.days[first] - calendar.days[past.start] >= YEAR - 2
        used = features if has_year and calendar.step < YEAR / 2 else features[:, :-2]
        if np.ptp(targets[past]) == 0:
            predicted[ahead] = targets[past.start]
            continue
        centre, spread = used[past].mean(axis=0), used[past].std(axis=0)
        spread[spread <= 1e-12 * np.abs(centre)] = math.inf
        try:
            fitted = clone(regressor, safe=False)
            fitted.fit((used[past] - centre) / spread, targets[past].copy())
            predicted[ahead] = np.ravel(fitted.predict((used[ahead] - centre) / spread))
        except Exception as error:
            raise PluginError(
                f"The regressor {type(regressor).__name__} failed on {first - past.start:,} rows: "
                f"{type(error).__name__}: {error}. Check its options, or choose forecast=ridge."
            ) from error
    return predicted

"""Tests of whether samples, in their order, can be independent draws from one distribution.

Each test is a correlation of ranks, and so assumes nothing of the distribution.
A finding must be significant among all the tests made, and large enough to matter.
"""

import math
import warnings
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats
from ..errors import HedgerowWarning

_FALSE_ALARMS = 1e-3  # the share of independent histories that get a warning
_LEAST = 0.2  # the least correlation that matters
_MOST_MEMORY = 0.8
_LAGS = (1, 2, 7, 12, 24)  # the previous rows, and the usual cycles
_SPELL = 20  # the rows whose deviations are taken to foretell the next
_CLUSTER = 7  # the lags that count against a series' effective size


class DependenceWarning(HedgerowWarning):
    """The samples are not independent, so the guarantee does not hold."""


def dependence(samples: Floats, names: Sequence[str]) -> list[str]:
    """A clause for each kind of dependence found: trend, autocorrelation, clustered volatility.

    What one test finds in a column is taken out of it before the next.
    """
    varying = np.flatnonzero(np.ptp(samples, axis=0) > 0)
    if not len(varying) or len(samples) <= max(_LAGS):
        return []
    tests = len(varying) * (len(_LAGS) + 2)
    critical = NormalDist().inv_cdf(1 - _FALSE_ALARMS / (2 * tests))
    values, clauses = _standardised(samples[:, varying]), []

    def report(findings: Floats, text: str) -> None:
        if findings.any():
            at = int(np.argmax(np.abs(findings)))
            clauses.append(f"the samples of {names[varying[at]]} {text.format(findings[at])}")

    time, ranks = _standardised(np.arange(float(len(values)))[:, None]), _ranks(values)
    # A series that wanders drifts by chance, so its rows count as fewer.
    residuals = _standardised(ranks - (time * ranks).mean(axis=0) * time)
    memory = np.clip(_autocorrelation(residuals, 1), 0.0, _MOST_MEMORY)
    trend = _finding(time * ranks, critical * np.sqrt((1 + memory) / (1 - memory)))
    report(trend, "have a trend (rank correlation {:.2f} with time)")
    values = _standardised(values - (trend != 0) * (time * values).mean(axis=0) * time)

    ranks = _ranks(values)
    lagged = {lag: _finding(ranks[lag:] * ranks[:-lag], critical) for lag in _LAGS}
    lag = max(lagged, key=lambda each: np.abs(lagged[each]).max())
    report(lagged[lag], f"are autocorrelated ({{:.2f}} at lag {lag})")
    values = values[lag:] - (lagged[lag] != 0) * _autocorrelation(values, lag) * values[:-lag]

    if len(values) > 2 * _SPELL:
        sizes = _ranks(np.abs(values - np.median(values, axis=0)))
        recent = sliding_window_view(sizes[:-1], _SPELL, axis=0).sum(axis=-1) / math.sqrt(_SPELL)
        spells = _finding(sizes[_SPELL:] * recent, critical)
        report(np.maximum(spells, 0.0), "have spells of high and low volatility")
    return clauses


def _finding(products: Floats, critical: Floats | float) -> Floats:
    """Each column's mean where it is significant and large enough, and otherwise 0.

    The standard error comes from the products themselves, so that rare spikes raise no alarm.
    """
    mean, error = products.mean(axis=0), np.linalg.norm(products, axis=0) / len(products)
    return np.where(np.abs(mean) > np.maximum(_LEAST, critical * error), mean, 0.0)


def warn_of_dependence(samples: Floats, names: Sequence[str]) -> None:
    if clauses := dependence(samples, names):
        warnings.warn(
            f"The guarantee of uncertainty.risk does not hold, because it needs independent "
            f"samples: {'; '.join(clauses)}. Give problem.date, centre the set on a forecast with "
            "forecast=ridge, and measure how often plans fail with backtest.enabled=true.",
            DependenceWarning,
            stacklevel=2,
        )


def effective_size(series: Floats, tail: float) -> int:
    """How many independent values the series is worth in estimating its upper tail.

    It is n / (1 + 2 Σ ρₖ), and at most n, where ρ is the autocorrelation of being in that tail.
    """
    in_tail = _standardised((series > np.quantile(series, 1 - tail))[:, None].astype(float))
    total = sum(_autocorrelation(in_tail, lag)[0] for lag in range(1, _CLUSTER + 1))
    return max(1, int(len(series) / max(1.0, 1 + 2 * total)))


def _ranks(values: Floats) -> Floats:
    return _standardised(pd.DataFrame(values).rank().to_numpy())


def _standardised(values: Floats) -> Floats:
    centred = values - values.mean(axis=0)
    spread = centred.std(axis=0)
    return np.asarray(
        centred / np.where(spread > 1e-9 * np.abs(values).max(axis=0), spread, np.inf)
    )


def _autocorrelation(standard: Floats, lag: int) -> Floats:
    return np.asarray((standard[lag:] * standard[:-lag]).sum(axis=0) / len(standard))

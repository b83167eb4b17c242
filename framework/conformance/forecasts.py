"""Checks of a forecast, on a synthetic history with growth, a weekly cycle and a covariate."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from ..data.calendar import Calendar
from ..data.forecast import Forecast
from ..data.history import History

_ROWS, _CHANGED = 200, 150


def gives_a_forecast_for_the_later_rows(forecast: Forecast) -> None:
    if forecast.forecasts:
        history = _history(forecast)
        found = np.asarray(forecast.predict(history))
        assert found.shape == history.values.shape, (
            f"`predict` gave the shape {found.shape}, and the history has {history.values.shape}."
        )
        assert np.isfinite(found[_CHANGED:]).all(), "A late row has no finite forecast."


def uses_only_the_past(forecast: Forecast) -> None:
    if forecast.forecasts:
        history = _history(forecast)
        values = history.values.copy()
        values[_CHANGED:] *= 3
        first, second = (
            forecast.predict(replace(history, values=v)) for v in (history.values, values)
        )
        assert np.array_equal(first[: _CHANGED + 1], second[: _CHANGED + 1], equal_nan=True), (
            "A forecast changed with its own row or a later one. Use earlier rows alone, and make "
            "any seed an option."
        )


CHECKS = (gives_a_forecast_for_the_later_rows, uses_only_the_past)


def _history(forecast: Forecast) -> History:
    rng, days, names = np.random.default_rng(0), np.arange(_ROWS)[:, None], ["a", "b"]
    covariates = rng.normal(size=(_ROWS, 1))
    expected = (100 + days / 10 + 10 * (days % 7 == 5) + 5 * covariates) * [1, 2]
    values = expected + rng.normal(size=expected.shape)
    values[-1] = np.nan
    columns = np.resize(expected.T, (len(forecast.column_names(names)), _ROWS)).T
    dates = [datetime(2024, 1, 1) + timedelta(days=day) for day in range(_ROWS)]
    return History(names, values, covariates, columns, expected[0], Calendar.of(dates))

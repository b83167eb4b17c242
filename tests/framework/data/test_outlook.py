"""A plan makes only the fits that its errors need."""

import numpy as np
import pandas as pd
import pytest
from histories import demands
from sklearn import linear_model

from hedgerow.framework.data.calendar import Calendar
from hedgerow.framework.data.history import History
from hedgerow.framework.data.outlook import Outlook
from hedgerow.framework.data.regression import calendar_features
from hedgerow.framework.model.uncertain_model import Parameters
from hedgerow.plugins.forecasts import Ridge

PARAMETERS = Parameters(["a"], [()], *np.array([[1.0], [np.nan], [0.0], [np.inf]]))


def last_samples(rows, first_row):
    table, none = demands(rows, "volatility"), np.zeros((rows, 0))
    calendar = Calendar.of(list(table["date"]))
    history = History(["a"], table[["a"]].to_numpy(), none, none, np.ones(1), calendar)
    return Outlook.of(Ridge(refit=100), history, PARAMETERS, first_row).samples(rows - 1)


@pytest.mark.slow
def test_skipping_fits_keeps_the_samples():
    assert np.array_equal(last_samples(3000, 2999), last_samples(3000, 0))
    assert last_samples(6000, 5999) == pytest.approx(last_samples(6000, 0), rel=1e-5)


def test_the_fits_stop_growing_with_the_history(monkeypatch):
    fits, fit = [], linear_model.Ridge.fit
    monkeypatch.setattr(linear_model.Ridge, "fit", lambda *given: fits.append(1) or fit(*given))
    last_samples(5000, 4999)
    of_shorter = len(fits)
    last_samples(10_000, 9999)
    assert len(fits) - of_shorter == of_shorter < 50


def test_a_step_of_a_few_days_has_weekdays():
    dates = pd.date_range("2024-01-01", periods=20, freq="3D")
    features = calendar_features(Calendar.of(list(dates)))
    assert features[:, :7].argmax(axis=1).tolist() == dates.day_of_week.tolist()

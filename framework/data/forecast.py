"""The interface of forecasts."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..arrays import Floats
from ..cancellation import checkpoint
from ..errors import DataError, OptionError
from ..options import check_given, check_number, option
from .history import History
from .regression import calendar_features, lagged, recent_mean, walk_forward

USUAL_WINDOW, USUAL_REFIT = 365, 28
_LONGEST_WARM_UP, _SHORTEST_WARM_UP = 120, 8


@dataclass(kw_only=True)
class Forecast(ABC):
    """A forecast: where the set is centred in each period.

    A subclass is a dataclass whose fields are its options, with one method: `predict`. Hedgerow
    turns the forecast and its past errors into the period's samples.
    """

    forecasts: ClassVar[bool] = True
    """False for the one that leaves the samples as they are."""

    window: int = option(USUAL_WINDOW, "How many of the latest errors make a period's samples.")
    refit: int = option(USUAL_REFIT, "Fit again after this many rows.")
    decay: float = option(
        0.94,
        "A width is the mean of past absolute errors, each row weighing this much of the next.",
    )

    def __post_init__(self) -> None:
        check_given("forecast", self)
        check_number("forecast.window", self.window, 2, whole=True)
        check_number("forecast.refit", self.refit, 1, whole=True)
        check_number("forecast.decay", self.decay, 0, 1)

    @property
    def reads_errors(self) -> bool:
        """Whether the samples are differences from the model's own values."""
        return False

    def column_names(self, parameters: Sequence[str]) -> Sequence[str]:
        """Further columns of the samples, which `predict` finds in `history.columns`.

        With `problem.period`, `parameters` has a name for each column of uncertain data, such as
        `load`. If one column is returned for each, `history.columns` has a column for every entry,
        read at that entry's time. Otherwise it has their means over the period.
        """
        return ()

    @abstractmethod
    def predict(self, history: History) -> Floats:
        """A forecast for each of `history.values`, with NaN in the first rows if they have none.

        A row's forecast may use its own covariates and columns, but only earlier values.
        """

    def regress(self, history: History, regressor: Any) -> Floats:
        """Forecast each parameter with copies of a regressor that has `fit` and `predict`.

        The features are standardised: the parameter's lags and recent mean, the weekday, the time
        of day, the covariates, and one annual harmonic once there is a year to fit on.
        """
        if (calendar := history.calendar) is None:
            raise OptionError(
                "This forecast needs to know when each sample was observed. Name the column of "
                "dates with problem.date."
            )
        start = min(_LONGEST_WARM_UP, min(self.window, history.observed) // 3)
        if start < _SHORTEST_WARM_UP:
            rows, what = min((history.observed, "history"), (self.window, "window"))
            raise DataError(
                f"A forecast needs at least {3 * _SHORTEST_WARM_UP} rows, and the {what} has "
                f"{rows}. Give a longer {what}, or choose forecast=none."
            )
        seasonal = calendar_features(calendar)
        forecasts = np.full(history.values.shape, np.nan)
        for at, series in enumerate(history.values.T):
            if not np.isnan(series[0]):
                checkpoint(f"forecasting: {history.names[at]}")
                own = [*lagged(calendar, series), recent_mean(calendar, series)]
                features = np.column_stack([*own, history.covariates_of(at), seasonal])
                # The first row has no lags, so it is not fitted on.
                forecasts[:, at] = walk_forward(
                    regressor,
                    features,
                    series,
                    calendar,
                    1,
                    start,
                    self.refit,
                    history.first_needed,
                )
        return forecasts

"""The layer in front of the fit: a forecast and its past errors become a period's samples.

This is filtered historical simulation (Barone-Adesi, Giannopoulos and Vosper 1999). Row t's samples
are fₜ + wₜ ∘ eₛ / wₛ for the latest rows s < t, where f is the forecast, e its error and w a width.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import ROUND_OFF, Floats
from ..cancellation import checkpoint
from ..errors import DataError, PluginError
from ..model.uncertain_model import Parameters
from .forecast import Forecast
from .history import History
from .regression import MOST_ROWS, calendar_features, recent_mean, ridge, walk_forward

_FIRST_WIDTH = 5  # the errors that only start the widths off
_LONG_DECAY = 0.995
_FORGOTTEN = 1e-3  # the weight in a width that is left to errors which are not computed
_NARROWEST = 0.1  # of the long-run width, so that a dead calm does not close the set
_LARGEST_ERROR = 30.0  # in widths; a first error after none at all would be infinite

# The regression of the widths: it is strongly shrunk, and one wild error must not lead it.
_ERRORS_TO_REGRESS, _PENALTY, _LARGEST_TARGET, _FACTORS = 60, 100.0, 5.0, (0.5, 4.0)


@dataclass(frozen=True)
class Outlook:
    """For each row of a history, what could be said of it beforehand.

    Attributes:
        forecasts, widths: A row for each row of the history, from earlier rows alone.
        errors: Each error in its widths. The first row that can be used is `first`.
    """

    history: History
    parameters: Parameters
    forecasts: Floats
    widths: Floats
    errors: Floats
    first: int
    window: int

    @classmethod
    def of(
        cls, forecast: Forecast, history: History, parameters: Parameters, row: int
    ) -> "Outlook":
        """The outlook for `row` and the later rows. Only the fits that these need are made."""
        checkpoint("forecasting")
        oldest = max(row - forecast.window, 0)  # of the errors that become samples
        if history.calendar is not None:
            history = replace(history, first_needed=_first_needed(forecast, oldest))
        forecasts, first = _checked(forecast, history)
        forecasts = np.clip(forecasts, parameters.lower, parameters.upper)
        errors = history.values - forecasts
        errors[np.abs(errors) <= ROUND_OFF * np.abs(forecasts)] = 0.0
        if history.calendar is None:  # nothing says that the latest rows matter more
            ones = np.ones_like(errors)
            return cls(history, parameters, forecasts, ones, errors, first, len(errors))
        widths = _widths(forecast, history, forecasts, np.abs(errors), first, oldest)
        scaled = np.divide(errors, widths, out=np.sign(errors), where=widths > 0)
        scaled = np.clip(scaled, -_LARGEST_ERROR, _LARGEST_ERROR)
        first = max(first + _FIRST_WIDTH, oldest)
        return cls(history, parameters, forecasts, widths, scaled, first, forecast.window)

    def samples(self, row: int) -> Floats:
        errors = self.errors[max(self.first, row - self.window) : row]
        samples = self.forecasts[row] + self.widths[row] * errors
        return np.asarray(np.clip(samples, self.parameters.lower, self.parameters.upper))

    def check_length(self, row: int, needed: int, remedy: str) -> None:
        """Refuse a row that has fewer than `needed` errors before it."""
        if (count := len(self.samples(row))) < needed:
            if count == self.window < row:
                remedy = "Raise forecast.window"
            spent = f", since the first {self.first} only start the forecast" * (self.first > 0)
            raise DataError(
                f"The history is too short: the set needs {needed:,} past errors of the "
                f"forecast, and {row:,} rows give {count:,}{spent}. {remedy}"
                f"{', or raise uncertainty.risk' * (needed > 2)}."
            )


def _first_needed(forecast: Forecast, oldest: int) -> int:
    """The widths from row `oldest` are regressed on earlier errors, which have widths too."""
    decay = max(forecast.decay, _LONG_DECAY)
    if decay == 1:
        return 0
    memory = math.ceil(math.log(_FORGOTTEN) / math.log(decay))
    return max(oldest - forecast.refit - MOST_ROWS - memory, 0)


def _checked(forecast: Forecast, history: History) -> tuple[Floats, int]:
    """The forecasts, and the first row that has them."""
    forecasts = np.array(forecast.predict(history), dtype=float)
    sampled = ~np.isnan(history.values[0])
    if forecasts.shape == history.values.shape:
        whole = np.isfinite(forecasts[:, sampled]).all(axis=1)
        if whole[(first := int(np.argmax(whole))) :].all():
            return np.where(sampled, forecasts, np.nan), first
    raise PluginError(
        f"The forecast {type(forecast).__name__} must give a finite number for each parameter in "
        "every row after its first few. Fix its method `predict`."
    )


def _widths(
    forecast: Forecast, history: History, forecasts: Floats, sizes: Floats, first: int, oldest: int
) -> Floats:
    """The weighted mean of earlier absolute errors, times a factor regressed on the features.

    The factor learns that errors are larger on some weekdays, in a heat wave, or in a promotion.
    The widths before row `oldest` are not used, and may be NaN.
    """
    long_run = _mean_before(sizes, _LONG_DECAY)
    widths = np.maximum(_mean_before(sizes, forecast.decay), _NARROWEST * long_run)
    earliest, calendar = first + _FIRST_WIDTH, history.calendar
    assert calendar is not None
    seasonal, regressor = calendar_features(calendar), ridge(_PENALTY)
    for at in np.flatnonzero(widths[-1] > 0).tolist():
        checkpoint(f"forecasting: the errors of {history.names[at]}")
        known = widths[:, at] > 0
        width, usual = np.where(known, [widths[:, at], long_run[:, at]], np.inf)
        level = forecasts[:, at] - recent_mean(calendar, history.values[:, at])
        calm = np.log(np.divide(width, usual, out=np.ones(len(width)), where=known))
        features = np.column_stack([calm, level / width, history.covariates_of(at), seasonal])
        ratios = np.where(known, np.minimum(sizes[:, at] / width, _LARGEST_TARGET), 1.0)
        start = earliest + _ERRORS_TO_REGRESS
        factors = walk_forward(
            regressor, features, ratios, calendar, earliest, start, forecast.refit, oldest
        )
        widths[start:, at] *= np.clip(factors[start:], *_FACTORS)
    return np.asarray(widths)


def _mean_before(values: Floats, decay: float) -> Floats:
    """The exponentially weighted mean of the rows before each row."""
    frame = pd.DataFrame(values)
    means = frame.expanding().mean() if decay == 1 else frame.ewm(alpha=1 - decay).mean()
    return np.array(means.shift())

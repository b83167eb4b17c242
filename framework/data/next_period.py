"""The samples that `solve` fits its set to: as they are, or those of the next period."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import HedgerowWarning
from ..io.pyomo.problem import Problem
from ..io.tables.dates import date_text
from ..model.uncertain_model import Parameters
from .forecast import Forecast
from .history import read_history
from .observations import read_observations, unseen_values
from .outlook import Outlook


@dataclass(frozen=True)
class NextPeriod:
    """`forecast` has a row for each parameter that was forecast, or is None."""

    samples: Floats | None
    test_samples: Floats | None
    forecast: pd.DataFrame | None = None


def next_period(
    problem: Problem, parameters: Parameters, forecast: Forecast | None, needed: int
) -> NextPeriod:
    """`needed` is the fewest samples that the set can do with."""
    if forecast is None and not problem.date:
        return NextPeriod(*read_observations(problem, parameters))
    history = read_history(problem, parameters, forecast, plan_next=forecast is not None)
    test_samples = None
    if problem.test_samples is not None:
        options = problem.read_options
        test_samples = unseen_values(problem.test_samples, parameters, history.values[:1], options)
    if forecast is None:
        return NextPeriod(history.values, test_samples)

    outlook, row = Outlook.of(forecast, history, parameters), history.observed
    outlook.check_length(row, needed, "Give a longer history")
    samples = outlook.samples(row)
    date = date_text(history.dates[row]) if history.dates else ""
    _note(
        f"The plan is for {date or 'the next period'}, from its forecast and the last "
        f"{len(samples):,} errors. Errors depend on each other, so no finite-sample guarantee "
        "holds. The evidence is a backtest: give backtest.enabled=true."
    )
    if test_samples is not None:
        _note("Each test sample is taken as an outcome of that one period.")
    table = {"date": date, "parameter": parameters.names, "forecast": outlook.forecasts[row]}
    known = pd.DataFrame(table)[~np.isnan(outlook.forecasts[row])]
    return NextPeriod(samples, test_samples, known.reset_index(drop=True))


def _note(text: str) -> None:
    warnings.warn(text, HedgerowWarning, stacklevel=3)

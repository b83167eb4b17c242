"""The samples that `solve` fits its set to: as they are, or those of the next period."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import note
from ..io.pyomo.problem import Problem
from ..io.tables.dates import date_text
from ..model.uncertain_model import Parameters
from .forecast import Forecast
from .history import read_history
from .observations import read_observations, unseen_values
from .outlook import Outlook
from .probabilities import probabilities_of_tests, read_probabilities
from .sample_format import PLAIN, SampleFormat


@dataclass(frozen=True)
class NextPeriod:
    """What one decision is made from, and what it is tested on.

    Attributes:
        probabilities, test_probabilities: None where the samples are equally likely.
        is_forecast: Whether the samples are a forecast plus its past errors, in order of time.
        forecast: A row for each parameter that was forecast, where that is to be shown.
        sample_format: That of the tables which were read.
    """

    samples: Floats | None
    test_samples: Floats | None = None
    probabilities: Floats | None = None
    test_probabilities: Floats | None = None
    is_forecast: bool = False
    forecast: pd.DataFrame | None = None
    sample_format: SampleFormat = PLAIN


def next_period(
    problem: Problem, parameters: Parameters, forecast: Forecast | None, needed: int
) -> NextPeriod:
    """`needed` is the fewest samples that the set can do with."""
    form = SampleFormat.of(problem)
    if forecast is None and not problem.date:
        period = NextPeriod(*read_observations(problem, parameters))
    else:
        period = _from_history(problem, parameters, forecast, needed)
    period = replace(
        period, probabilities=read_probabilities(problem, parameters), sample_format=form
    )
    if problem.test_samples is None:
        return period
    source = problem.test_samples, parameters, problem.read_options, problem.probability, form
    return replace(period, test_probabilities=probabilities_of_tests(*source))


def _from_history(
    problem: Problem, parameters: Parameters, forecast: Forecast | None, needed: int
) -> NextPeriod:
    history = read_history(problem, parameters, forecast, plan_next=forecast is not None)
    test_samples = None
    if problem.test_samples is not None:
        options, form = problem.read_options, SampleFormat.of(problem)
        test_samples = unseen_values(
            problem.test_samples, parameters, history.values[:1], options, form=form
        )
    if forecast is None:
        return NextPeriod(history.values, test_samples)

    row = history.observed
    outlook = Outlook.of(forecast, history, parameters, row)
    outlook.check_length(row, needed, "Give a longer history")
    samples = outlook.samples(row)
    date = date_text(history.dates[row]) if history.dates else ""
    note(
        f"The plan is for {date or 'the next period'}, from its forecast and the last "
        f"{len(samples):,} errors. Errors depend on each other, so no finite-sample guarantee "
        "holds. The evidence is a backtest: give backtest.enabled=true."
    )
    if test_samples is not None:
        note("Each test sample is taken as an outcome of that one period.")
    table = {"date": date, "parameter": parameters.names, "forecast": outlook.forecasts[row]}
    known = pd.DataFrame(table)[~np.isnan(outlook.forecasts[row])]
    return NextPeriod(
        samples, test_samples, is_forecast=True, forecast=known.reset_index(drop=True)
    )

"""Walking forward through a history."""

import math
import warnings
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from ...arrays import Floats, Indices
from ...data.forecast import USUAL_REFIT, USUAL_WINDOW, Forecast
from ...data.history import read_history
from ...data.outlook import Outlook
from ...errors import DataError, HedgerowError, HedgerowWarning, OptionError, SolverError
from ...front.scalarizer import ObjectiveScalarizer
from ...io.pyomo.compile import ModelReader
from ...io.pyomo.problem import Problem
from ...options import check_choice, check_number
from ...planning.rebuild_check import checked_model, confirm_plans
from ...subproblem.scalar_solver import Setup
from ...uncertainty.fit import fewest_samples, fit, risk_of
from ...uncertainty.independence_tests import DependenceWarning, dependence
from ...uncertainty.risk_measure import RiskMeasure, measures_in_words, with_measures
from ...uncertainty.set_warnings import note_doubts
from ...uncertainty.uncertainty_set import UncertaintySet
from .deciding import Decider, Decision
from .scoring import Score, score
from .series import Series


@dataclass(frozen=True)
class Period:
    """The record of one decision.

    `hindsight` is turned to be minimised. `series` has what was observed, forecast, low and high.
    """

    date: datetime
    status: str
    message: str
    scale: float
    score: Score
    hindsight: Floats
    variables: Indices
    values: Floats
    series: Floats


class Walk:
    """`periods` gains each decision's record as it is made."""

    def __init__(
        self,
        problem: Problem,
        uncertainty: UncertaintySet,
        measure: RiskMeasure,
        forecast: Forecast | None,
        window: int | None,
        refit: int | None,
        setup: Setup,
    ) -> None:
        check_number("backtest.window", window, 2, whole=True)
        check_number("backtest.refit", refit, 1, whole=True)
        self.window = window or (forecast.window if forecast else USUAL_WINDOW)
        self.refit = refit or (forecast.refit if forecast else USUAL_REFIT)
        if not problem.date:
            raise OptionError(
                "A backtest walks through the samples by date. Name the column of dates with "
                "problem.date."
            )
        if problem.test_samples is not None:
            _note("A backtest judges each plan on its own row, so the test samples are not used.")
        self._reader = ModelReader(problem)
        self.model = self._reader.model
        self._history = history = read_history(problem, self.model.parameters, forecast)
        if history.observed <= self.window:
            raise DataError(
                f"The history is too short: the first decision follows a window of "
                f"{self.window:,} rows, and there are {history.observed:,} in all. Give a longer "
                "history, or a smaller backtest.window."
            )
        self._observed = np.where(np.isnan(history.values), history.stated, history.values)
        self._uncertainty, self._measure, self._setup = uncertainty, measure, setup
        judged = with_measures(self.model, measure, history.values, None)
        self.objectives, self.measures = judged.objectives, measures_in_words(judged)
        self._outlooks = self._look_ahead(forecast)
        self.series = Series(self.model)
        self.periods: list[Period] = []

    def play(self, scalarizer: ObjectiveScalarizer, choose: str) -> None:
        check_choice("choose", choose, ["balanced", *(each.name for each in self.objectives)])
        warnings.simplefilter("ignore", DependenceWarning)  # it is said once, of the whole history
        self._decider = Decider(self.model, scalarizer, choose, self._setup)
        errors: list[HedgerowError] = []
        try:
            for row in range(self.window, len(self._observed)):
                refits = (row - self.window) % self.refit == 0
                if refits:
                    done, total = len(self.periods), len(self._observed) - self.window
                    self._setup.limits.begin(f"backtest, {10 * done // total * 10}% done")
                    self._decider.forget_pilots()
                if refits or self._outlooks:
                    try:
                        decision = self._decide(row, refits)
                    except (DataError, OptionError, SolverError) as error:
                        errors.append(error)
                        decision = Decision("error", str(error))
                self.periods.append(self._record(row, decision))
        finally:
            self._decider.close()
        if all(period.status == "error" for period in self.periods):
            raise errors[0]

    def _look_ahead(self, forecast: Forecast | None) -> dict[int, Outlook]:
        """The outlook that serves each row, if there is a forecast."""
        history, needed = self._history, fewest_samples(self._uncertainty)
        if forecast:
            self._setup.limits.begin("forecasting")
            forecast = replace(forecast, window=self.window, refit=self.refit)
            outlooks: dict[int, Outlook] = {}
            for rows, past in history.stretches(self.window):
                outlooks |= dict.fromkeys(rows, Outlook.of(forecast, past, self.model.parameters))
            outlooks[self.window].check_length(self.window, needed, "Raise backtest.window")
            return outlooks
        if self.window < needed:
            raise DataError(
                f"The set needs {needed:,} samples, and the window has {self.window:,}. Raise "
                "backtest.window or uncertainty.risk."
            )
        if clauses := dependence(history.values, history.names):
            _note(
                f"The rows are not independent: {'; '.join(clauses)}. Compare with forecast=ridge."
            )
        return {}

    def _decide(self, row: int, refits: bool) -> Decision:
        outlook, parameters = self._outlooks.get(row), self.model.parameters
        samples = outlook.samples(row) if outlook else self._history.values[row - self.window : row]
        fitted = fit(
            self._uncertainty, parameters, samples, self._decider.pilot, forecast=bool(outlook)
        )
        if refits:
            model = checked_model(self._reader, fitted, self._observed[row : row + self.refit])
            self._decider = self._decider.of(model)
        judged = with_measures(self._decider.model, self._measure, samples, None)
        decision = self._decider.decide(judged, fitted, risk_of(self._uncertainty) is not None)
        if decision.status == "infeasible" and decision.message:  # only the first is explained
            note_doubts(judged, fitted, samples, forecast=bool(outlook))
        if refits and decision.point:
            confirm_plans(self._reader, fitted, [decision.point])
        return decision

    def _record(self, row: int, decision: Decision) -> Period:
        observed, fitted, model = self._observed[row], decision.fitted, self.model
        assert self._history.dates is not None
        series = np.full((len(self.series.names), 4), math.nan)
        series[:, 0] = self.series.weights @ observed
        hindsight = np.full(len(model.objectives), math.nan)
        if fitted:
            outlook = self._outlooks.get(row)
            centre = outlook.forecasts[row] if outlook else fitted.centre_values
            series[:, 1] = self.series.weights @ np.where(np.isnan(centre), observed, centre)
            rise = decision.rise if self._decider.model is model else None  # of the same rows
            series[:, 2:] = self.series.reach(fitted, rise)
            hindsight = self._decider.hindsight(fitted, observed)
        plan = decision.point.plan[: model.width] if decision.point else np.zeros(0)
        if decision.point and model.first_stage is not None:
            plan = np.where(model.first_stage, plan, 0.0)
        used = np.flatnonzero(plan)
        # Under `measure.against`, the first objective stands twice.
        twice = len(self.objectives) - len(hindsight)
        return Period(
            self._history.dates[row],
            decision.status,
            decision.message,
            fitted.scale if fitted else math.nan,
            score(decision, observed, len(self.objectives)),
            np.append(hindsight[:twice], hindsight),
            used,
            plan[used],
            series,
        )


def _note(text: str) -> None:
    warnings.warn(text, HedgerowWarning, stacklevel=2)

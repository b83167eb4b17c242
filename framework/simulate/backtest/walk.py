"""Walking forward through a history."""

import math
import warnings
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np

from ...arrays import Floats, Indices
from ...data.forecast import USUAL_REFIT, USUAL_WINDOW, Forecast
from ...data.history import read_history
from ...data.next_period import NextPeriod
from ...data.outlook import Outlook
from ...errors import DataError, HedgerowError, OptionError, SolverError, note
from ...io.pyomo.problem import Problem
from ...io.tables.dates import date_text
from ...options import check_number
from ...planning.decision import Decision
from ...planning.repeated import RepeatedPlanner
from ...uncertainty.fit import fewest_samples
from ...uncertainty.independence_tests import DependenceWarning, dependence
from ...uncertainty.risk_measure import measures_in_words
from ..point_policy import policy_of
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
        planner: RepeatedPlanner,
        forecast: Forecast | None,
        window: int | None,
        refit: int | None,
        start: str | date | None = None,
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
            note("A backtest judges each plan on its own row, so the test samples are not used.")
        self._planner, self._limits, self.model = (
            planner,
            planner.setup.limits,
            planner.reader.model,
        )
        self._history = history = read_history(problem, self.model.parameters, forecast)
        if history.observed <= self.window:
            raise DataError(
                f"The history is too short: the first decision follows a window of "
                f"{self.window:,} rows, and there are {history.observed:,} in all. Give a longer "
                "history, or a smaller backtest.window."
            )
        self._first = self.window if start is None else self._row_at(start)
        self._observed = np.where(np.isnan(history.values), history.stated, history.values)
        measured = planner.measured(self.model, NextPeriod(history.values))
        if measured.is_regret.any():
            raise OptionError(
                "A backtest takes no measure=regret. It compares each plan with hindsight under "
                "any other measure, such as measure=worst_case."
            )
        self.objectives, self.measures = measured.objectives, measures_in_words(measured)
        self._has_explained = False
        self._outlooks = self._look_ahead(forecast)
        self.series = Series(self.model)
        self.periods: list[Period] = []

    def play(self) -> None:
        warnings.simplefilter("ignore", DependenceWarning)  # it is said once, of the whole history
        errors: list[HedgerowError] = []
        decision: Decision | None = None
        with closing(self._planner):
            for row in range(self._first, len(self._observed)):
                refits = (row - self._first) % self.refit == 0
                if refits:
                    done, total = len(self.periods), len(self._observed) - self._first
                    self._limits.begin(f"backtest, {10 * done // total * 10}% done")
                    self._planner.refresh()
                try:
                    if refits or self._outlooks:
                        decision = None
                        decision = self._decide(row)
                    period = self._record(row, decision) if decision else None
                except (DataError, OptionError, SolverError) as error:
                    errors.append(error)
                    period = None
                self.periods.append(period or self._without_decision(row, str(errors[-1])))
        if all(period.status == "error" for period in self.periods):
            raise errors[0]

    def _row_at(self, start: str | date) -> int:
        """The first row on or after this date, by the local clock."""
        assert self._history.calendar is not None
        dates = self._history.calendar.local
        try:
            moment = datetime.fromisoformat(str(start)).replace(tzinfo=None)
        except ValueError:
            raise OptionError(
                f"backtest.start is {start!r}. Give a date like 2024-01-31."
            ) from None
        row = int(np.argmax(dates >= moment))
        if row < self.window:  # also where no date is that late
            first, last = (date_text(each) for each in dates[[self.window, -1]].to_pydatetime())
            raise OptionError(
                f"backtest.start is {start}. The first decision follows a window of "
                f"{self.window:,} periods, so give a date from {first} to {last}."
            )
        return row

    def _look_ahead(self, forecast: Forecast | None) -> dict[int, Outlook]:
        """The outlook that serves each row, if there is a forecast."""
        history, needed = self._history, fewest_samples(self._planner.plugins.uncertainty)
        if forecast:
            self._limits.begin("forecasting")
            forecast = replace(forecast, window=self.window, refit=self.refit)
            outlooks: dict[int, Outlook] = {}
            for rows, past in history.stretches(self._first):
                outlook = Outlook.of(forecast, past, self.model.parameters, rows[0])
                outlooks |= dict.fromkeys(rows, outlook)
            outlooks[self._first].check_length(self._first, needed, "Raise backtest.window")
            return outlooks
        if self.window < needed:
            raise DataError(
                f"The set needs {needed:,} samples, and the window has {self.window:,}. Raise "
                "backtest.window or uncertainty.risk."
            )
        if clauses := dependence(history.values, history.names):
            note(
                f"The rows are not independent: {'; '.join(clauses)}. Compare with forecast=ridge."
            )
        return {}

    def _decide(self, row: int) -> Decision:
        """Without a forecast, the decision stands until the next refit."""
        if outlook := self._outlooks.get(row):
            period = NextPeriod(outlook.samples(row), self._observed[[row]], is_forecast=True)
        else:
            samples = self._history.values[row - self.window : row]
            period = NextPeriod(samples, self._observed[row : row + self.refit])
        decision = self._planner.decide(period)
        if decision.front and decision.front.no_front and not self._has_explained:
            self._has_explained = True  # it takes many solves, so once is enough
            self._planner.explain(decision, period)
        return decision

    def _record(self, row: int, decision: Decision) -> Period:
        observed, fitted, model = self._observed[row], decision.fitted, self._planner.reader.model
        status, message = decision.status()
        policy = policy_of(decision.model, fitted, decision.point) if decision.point else None
        found = score(policy, fitted, observed, len(self.objectives), self._planner)

        outlook = self._outlooks.get(row)
        centre = outlook.forecasts[row] if outlook else fitted.centre_values
        forecast = np.where(np.isnan(centre), observed, centre)
        rise = decision.rise if model is self.model else None  # of the same rows
        weights = self.series.weights
        series = [weights @ observed, weights @ forecast, *self.series.reach(fitted, rise).T]

        optima = self._planner.hindsight(model, fitted, observed)
        hindsight = [point.values[k] if point else math.nan for k, point in enumerate(optima)]
        twice = len(self.objectives) - len(hindsight)  # `measure.against` repeats the first
        plan = policy.plan if policy else np.zeros(0)
        return replace(
            self._without_decision(row, message),
            status=status,
            scale=fitted.scale,
            score=found,
            hindsight=np.array(hindsight[:twice] + hindsight),
            variables=np.flatnonzero(plan),
            values=plan[plan != 0],
            series=np.column_stack(series),
        )

    def _without_decision(self, row: int, message: str) -> Period:
        assert self._history.dates is not None
        unknown = np.full(len(self.objectives), math.nan)
        series = np.full((len(self.series.names), 4), math.nan)
        series[:, 0] = self.series.weights @ self._observed[row]
        return Period(
            date=self._history.dates[row],
            status="error",
            message=message,
            scale=math.nan,
            score=Score(failed=True, covered=False, realised=unknown),
            hindsight=unknown,
            variables=np.zeros(0, dtype=int),
            values=np.zeros(0),
            series=series,
        )

"""Samples in the order of their dates, with what was known before each."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Protocol

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import DataError, HedgerowWarning, ModelError, OptionError
from ..io.pyomo.names import as_list
from ..io.pyomo.problem import Problem, Samples
from ..io.tables import Column, Table
from ..io.tables.dates import date_text
from ..model.uncertain_model import Parameters
from .calendar import Calendar
from .observations import parameter_values, sample_table


@dataclass(frozen=True)
class History:
    """Observations in order of time. `names`, `dates`, and the four arrays are public.

    Attributes:
        names: The uncertain parameters.
        values: A row for each period, and a column for each parameter. A last row of NaN is the
            period to plan. A column of NaN is a parameter that has no samples.
        covariates: A column for each of `problem.covariates`.
        columns: A column for each name that the forecast asked for.
        stated: The model's own value of each parameter.
    """

    names: Sequence[str]
    values: Floats
    covariates: Floats
    columns: Floats
    stated: Floats
    calendar: Calendar | None

    @property
    def dates(self) -> Sequence[datetime] | None:
        """The date of each row, or None without `problem.date`."""
        return self.calendar.dates if self.calendar else None

    @property
    def observed(self) -> int:
        """How many rows have been observed."""
        return len(self.values) - int(np.isnan(self.values[-1]).all())

    def stretches(self, first: int) -> Iterator[tuple[list[int], "History"]]:
        """The rows from `first`, grouped by the step that the dates before each one show.

        With each group comes the history up to its last row, counted in that step.
        """
        assert self.calendar is not None
        rows_by_step: dict[float, list[int]] = {}
        for row in range(first, len(self.values)):
            rows_by_step.setdefault(self.calendar.step_of_first(row), []).append(row)
        for step, rows in rows_by_step.items():
            end = rows[-1] + 1
            arrays = self.values[:end], self.covariates[:end], self.columns[:end]
            calendar = Calendar(self.calendar.dates[:end], step)
            yield rows, History(self.names, *arrays, self.stated, calendar)


class Needs(Protocol):
    """What a forecast asks of the table."""

    @property
    def reads_errors(self) -> bool: ...

    def column_names(self, parameters: Sequence[str]) -> Sequence[str]: ...


def read_history(
    problem: Problem,
    parameters: Parameters,
    needs: Needs | None = None,
    *,
    plan_next: bool = False,
) -> History:
    """Read the samples, and with `plan_next` end them with the period to plan."""
    columns = needs.column_names(parameters.names) if needs else ()
    as_errors = needs is not None and needs.reads_errors
    covariates = [str(name) for name in as_list(problem.covariates)]
    known = list(dict.fromkeys([*covariates, *columns]))
    table = _table(problem, parameters, known, as_errors)
    frame, rows = table.to_frame(), list(table)
    values = (
        _own_plus_errors(table, parameters) if as_errors else parameter_values(table, parameters)
    )
    blank = frame.reindex(columns=list(parameters.names)).isna().all(axis=1).to_numpy()
    values[blank] = np.nan
    if blank.all():
        raise DataError(f"{table.place}: no row has an observation. Fill in the earlier rows.")

    dates = [row.cells[problem.date] for row in rows] if problem.date else None
    order = sorted(range(len(rows)), key=dates.__getitem__) if dates else list(range(len(rows)))
    kept = [at for at in order if not blank[at]]
    ahead = order[order.index(kept[-1]) + 1 :]
    calendar = Calendar.of([dates[at] for at in kept]) if dates else None
    if calendar and (note := calendar.gaps_note()):
        _note(f"{table.place}: {note[0].lower()}{note[1:]}")
    before = frame[known].to_numpy(dtype=float)
    values_kept, before_kept = values[kept], before[kept]
    if plan_next:
        if known and not ahead:
            when = f" for {date_text(calendar.following())}" if calendar else ""
            raise DataError(
                f"{table.place}: the forecast needs {', '.join(known)} for the period to plan, and "
                f"there is no row for it. Add a last row{when} with these, and leave the uncertain "
                "columns blank."
            )
        if missing := [name for name in known if name not in rows[ahead[0]].cells]:
            raise DataError(
                f"{rows[ahead[0]].place(missing[0])}: it is blank, and the forecast needs it for "
                "the period to plan. Fill it in, with a forecast of it if need be."
            )
        values_kept = np.vstack([values_kept, np.full(values.shape[1], np.nan)])
        before_kept = np.vstack([before_kept, before[ahead[0]] if ahead else np.zeros(0)])
        if calendar and dates:
            calendar = _with_next(calendar, [dates[at] for at in ahead])
    return History(
        parameters.names,
        values_kept,
        before_kept[:, [known.index(name) for name in covariates]],
        before_kept[:, [known.index(name) for name in columns]],
        parameters.values,
        calendar,
    )


def _table(problem: Problem, parameters: Parameters, known: list[str], as_errors: bool) -> Table:
    if problem.samples is None:
        raise OptionError("There is no history to learn from. Give problem.samples.")
    if problem.probability is not None:
        raise OptionError(
            "Each row of a history counts once, so it has no use for problem.probability. Leave "
            "that out, or leave out problem.date and the forecast."
        )
    extra = [Column(name, required=True) for name in known]
    if problem.date:
        extra.append(Column(problem.date, kind=datetime, required=True))
    taken = {*parameters.names, *(alias for own in parameters.aliases for alias in own)}
    for column in extra:
        if column.name in taken or (column.name == problem.date and column.name in known):
            raise OptionError(
                f"The column {column.name!r} is given two roles. A column is the date, an "
                "uncertain parameter, or something known before each decision, and only one."
            )
    source = _with_date_column(problem.samples, problem.date)
    optional = parameters.deviation > 0
    options = problem.read_options
    return sample_table(
        source, parameters, "samples", options, optional=optional, extra=extra, unobserved=True
    )


def _with_date_column(source: Samples, date: str | None) -> Samples:
    """A DataFrame often has its dates as its index."""
    if not date or not isinstance(source, pd.DataFrame) or date in source.columns:
        return source
    dated = isinstance(source.index, pd.DatetimeIndex | pd.PeriodIndex)
    return source.assign(**{date: source.index}) if dated or source.index.name == date else source


def _own_plus_errors(table: Table, parameters: Parameters) -> Floats:
    if not np.isfinite(parameters.values).all():
        name = parameters.names[int(np.argmin(np.isfinite(parameters.values)))]
        raise ModelError(
            f"The samples are read as errors about the model's own values, and {name} has none. "
            "Give it its forecast in the model, or name the forecasts with forecast.columns."
        )
    zeros, free = np.zeros(len(parameters.names)), np.full(len(parameters.names), np.inf)
    errors = parameter_values(table, replace(parameters, values=zeros, lower=-free, upper=free))
    return np.asarray(parameters.values + errors)


def _with_next(calendar: Calendar, ahead: list[datetime]) -> Calendar:
    """The calendar with the period to plan: the first of the blank rows, or else the next."""
    last = date_text(calendar.dates[-1])
    longer = replace(calendar, dates=[*calendar.dates, ahead[0] if ahead else calendar.following()])
    if len(ahead) > 1:
        _note(f"{len(ahead):,} rows after {last} have no observation. Only the first is planned.")
    gaps = np.diff(longer.periods)
    if len(gaps) > 1 and gaps[-1] > gaps[:-1].max():
        _note(
            f"The period to plan is {gaps[-1]:,} periods after the last observation, of {last}. "
            "The past errors are of forecasts less far ahead, so the set may be too small."
        )
    return longer


def _note(text: str) -> None:
    warnings.warn(text, HedgerowWarning, stacklevel=3)

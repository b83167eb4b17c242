"""Samples in the order of their dates, with what was known before each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Protocol

import numpy as np

from ..arrays import Floats
from ..errors import DataError, ModelError, OptionError, note
from ..io.pyomo.names import as_list
from ..io.pyomo.problem import Problem
from ..io.tables import Column, Table
from ..io.tables.dates import date_text
from ..model.uncertain_model import Parameters
from .calendar import Calendar
from .observations import parameter_values, required_parameters, sample_table
from .periods import read_periods, with_date_column
from .profiles import profiles_of
from .sample_format import SampleFormat


@dataclass(frozen=True)
class History:
    """Observations in order of time. `calendar` and `stretches` are not public.

    Attributes:
        names: The uncertain parameters.
        values: A row for each period, and a column for each parameter. A last row of NaN is the
            period to plan. A column of NaN is a parameter that has no samples.
        covariates: A column for each of `problem.covariates`. With `problem.period`, it is the
            mean over the period.
        columns: A column for each name that the forecast asked for.
        stated: The model's own value of each parameter.
        own_covariates: With `problem.period`, the covariates at each parameter's own time: by
            period, parameter and covariate. Otherwise None.
        first_needed: The first row whose forecast is used. Earlier ones may be left as NaN.
    """

    names: Sequence[str]
    values: Floats
    covariates: Floats
    columns: Floats
    stated: Floats
    calendar: Calendar | None
    own_covariates: Floats | None = None
    first_needed: int = 0

    @property
    def dates(self) -> Sequence[datetime] | None:
        """The date of each row, or None without `problem.date`."""
        return self.calendar.dates if self.calendar else None

    @property
    def observed(self) -> int:
        """How many rows have been observed."""
        return len(self.values) - int(np.isnan(self.values[-1]).all())

    def covariates_of(self, parameter: int) -> Floats:
        """The covariates, and then any values of them at this parameter's own time."""
        if self.own_covariates is None:
            return self.covariates
        return np.hstack([self.covariates, self.own_covariates[:, parameter]])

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
            own = None if self.own_covariates is None else self.own_covariates[:end]
            yield rows, History(self.names, *arrays, self.stated, calendar, own)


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
    form, asked_for = SampleFormat.of(problem), parameters.names
    profiles = profiles_of(parameters, form.length, form.columns)[0] if form.period else []
    if profiles:
        asked_for = [profile.name for profile in profiles]
    columns = needs.column_names(asked_for) if needs else ()
    covariates = [str(name) for name in as_list(problem.covariates)]
    known = list(dict.fromkeys([*covariates, *columns]))
    table, own_known = _table(problem, parameters, known, form)
    if needs is not None and needs.reads_errors:
        values = _own_plus_errors(table, parameters)
    else:
        values = parameter_values(table, parameters)
    blank = np.asarray(np.isnan(table.numbers(parameters.names)).all(axis=1))
    values[blank] = np.nan
    if blank.all():
        raise DataError(f"{table.place}: no row has an observation. Fill in the earlier rows.")

    dates = table.column(problem.date) if problem.date else None
    order = sorted(range(len(table)), key=dates.__getitem__) if dates else list(range(len(table)))
    kept = [at for at in order if not blank[at]]
    ahead = order[order.index(kept[-1]) + 1 :]
    calendar = Calendar.of([dates[at] for at in kept]) if dates else None
    if calendar and (gaps := calendar.gaps_note()):
        note(f"{table.place}: {gaps[0].lower()}{gaps[1:]}")
    values = values[kept]
    if plan_next:
        _check_known_ahead(table, known, ahead, calendar, form)
        values = np.vstack([values, np.full(values.shape[1], np.nan)])
        kept.append(ahead[0] if ahead else kept[-1])  # with no row ahead, nothing is known
        if calendar and dates:
            calendar = _with_next(
                calendar, [dates[at] for at in ahead], "periods" if profiles else "rows"
            )
    asked, own_covariates = table.numbers(columns)[kept], None
    if own_known is not None:
        own_known = own_known[kept]
        own_covariates = own_known[:, :, [known.index(name) for name in covariates]]
        if len(columns) == len(profiles):  # each parameter has its profile's column
            asked = np.empty_like(values)
            for profile, name in zip(profiles, columns, strict=True):
                asked[:, profile.entries] = own_known[:, profile.entries, known.index(name)]
    shared = table.numbers(covariates)[kept]
    return History(
        parameters.names, values, shared, asked, parameters.values, calendar, own_covariates
    )


def _table(
    problem: Problem, parameters: Parameters, known: list[str], form: SampleFormat
) -> tuple[Table, Floats | None]:
    """The table, and with a period the `known` columns at each parameter's own time."""
    if problem.samples is None:
        raise OptionError("There is no history to learn from. Give problem.samples.")
    if problem.probability is not None:
        raise OptionError(
            "Each row of a history counts once, so it has no use for problem.probability. Leave "
            "that out, or leave out problem.date and the forecast."
        )
    optional, options = parameters.deviation > 0, problem.read_options
    if form.period is not None:
        required = required_parameters(parameters, "samples", optional)
        read = read_periods(problem.samples, parameters, "samples", options, form, required, known)
        return read.table, read.known
    extra = [Column(name, required=True) for name in known]
    if problem.date:
        extra.append(Column(problem.date, kind=datetime, required=True))
    source = with_date_column(problem.samples, problem.date)
    table = sample_table(
        source,
        parameters,
        "samples",
        options,
        optional=optional,
        extra=extra,
        unobserved=True,
        form=form,
    )
    return table, None


def _check_known_ahead(
    table: Table, known: list[str], ahead: list[int], calendar: Calendar | None, form: SampleFormat
) -> None:
    """The period to plan needs each of the `known` columns."""
    if known and not ahead:
        when = f" for {date_text(calendar.following())}" if calendar else ""
        rows = f"a row for each time step{when}" if form.period else f"a last row{when}"
        raise DataError(
            f"{table.place}: the forecast needs {', '.join(known)} for the period to plan, and "
            f"there is no row for it. Add {rows} with these, and leave the uncertain columns blank."
        )
    for name, values in zip(known, table.numbers(known).T, strict=True):
        if np.isnan(values[ahead[0]]):
            raise DataError(
                f"{table.place_of(ahead[0], name)}: it {'has a gap' if form.period else 'is blank'}"
                ", and the forecast needs it for the period to plan. Fill it in, with a forecast "
                "of it if need be."
            )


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


def _with_next(calendar: Calendar, ahead: list[datetime], noun: str) -> Calendar:
    """The calendar with the period to plan: the first of the blank rows, or else the next."""
    last = date_text(calendar.dates[-1])
    longer = replace(calendar, dates=[*calendar.dates, ahead[0] if ahead else calendar.following()])
    if len(ahead) > 1:
        note(f"{len(ahead):,} {noun} after {last} have no observation. Only the first is planned.")
    gaps = np.diff(longer.periods)
    if len(gaps) > 1 and gaps[-1] > gaps[:-1].max():
        note(
            f"The period to plan is {gaps[-1]:,} periods after the last observation, of {last}. "
            "The past errors are of forecasts less far ahead, so the set may be too small."
        )
    return longer

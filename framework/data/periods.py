"""Reading a table of timestamped observations as one sample for each period."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Mask
from ..errors import DataError
from ..io.pyomo.problem import Samples
from ..io.tables import Column, ReadOptions, Schema, Table
from ..io.tables.dates import date_text
from ..io.tables.time_series import read_time_series
from ..model.uncertain_model import Parameters
from .folding import Folded, completed, fold
from .headers import check_roles, headers_for
from .profiles import Profile, profiles_of
from .sample_format import SampleFormat, duration_text

_REMEDY = "To read the data from another column, name it, as in problem.columns.NAME=HEADER."


@dataclass(frozen=True)
class Periods:
    """The complete periods in order of time, and then any that are still to come.

    Attributes:
        table: A column for each parameter that the file has, the start of each period under the
            name of the date, and the mean of each known column over the period.
        known: The known columns at each parameter's own time: by period, parameter and column.
    """

    table: Table
    known: Floats


def read_periods(
    source: Samples,
    parameters: Parameters,
    label: str,
    options: ReadOptions | None,
    form: SampleFormat,
    required: Mask,
    known: Sequence[str] = (),
) -> Periods:
    """`required` says which parameters need a column. `known` are covariates and the like."""
    assert form.date is not None
    if isinstance(source, np.ndarray):
        raise DataError(f"{label}: an array has no times. Give a table, or no problem.period.")
    profiles, index_sets = profiles_of(parameters, form.length, form.columns)
    own = [
        Column(each.name, required=bool(required[each.entries].any()), aliases=each.aliases)
        for each in profiles
    ]
    headers = headers_for(own, index_sets, form.columns)
    others = [Column(name, kind=datetime, required=True) for name in (form.date, form.time) if name]
    others += [Column(name, required=True) for name in known]
    check_roles(headers.columns, others)
    schema = Schema(
        label,
        [*headers.columns, *others],
        samples=True,
        index_sets=headers.index_sets,
        repeats=True,
        remedy=_REMEDY.replace("NAME", profiles[0].name),
    )
    series = read_time_series(with_date_column(source, form.date), schema, options or ReadOptions())
    present = [each for each in profiles if headers.of_name[each.name] in series.columns]
    if not present:  # this fails, and says which columns would do
        return read_periods(source, parameters, label, options, form, ~required, known)

    folded = _in_the_models_slots(fold(series, form), present)
    folded = completed(folded, [headers.of_name[each.name] for each in present], form)
    position = {name: at for at, name in enumerate(folded.names)}
    known_values = folded.values[:, :, [position[name] for name in known]]
    columns: dict[str, Any] = {form.date: folded.starts}
    columns |= dict(zip(known, known_values.mean(axis=1).T, strict=True))
    own_known = np.zeros((len(known_values), len(parameters.names), len(known)))
    for profile in present:
        values = folded.values[:, :, position[headers.of_name[profile.name]]]
        entries = _entries(values, profile, folded, form)
        columns |= zip((parameters.names[at] for at in profile.entries), entries.T, strict=True)
        own_known[:, profile.entries] = _by_entry(known_values, profile).mean(axis=2)
    labels = [f"of {date_text(start)}" for start in folded.starts]
    return Periods(Table(series.place, labels, columns), own_known)


def with_date_column(source: Samples, date: str | None) -> Samples:
    """A DataFrame often has its dates as its index."""
    if not date or not isinstance(source, pd.DataFrame) or date in source.columns:
        return source
    dated = isinstance(source.index, pd.DatetimeIndex | pd.PeriodIndex)
    return source.assign(**{date: source.index}) if dated or source.index.name == date else source


def _in_the_models_slots(folded: Folded, profiles: list[Profile]) -> Folded:
    """With slots that each profile's entries divide evenly."""
    counts = {len(profile.entries) for profile in profiles}
    used = folded.without_unused_slots()
    if len(used.slots) == max(counts) or counts == {1}:
        folded = used
    for profile in profiles:
        if len(folded.slots) % (count := len(profile.entries)):
            raise DataError(
                f"{folded.place}: a {folded.unit} has {len(folded.slots):,} observations, "
                f"{duration_text(folded.step)} apart, and {profile.name} has {count:,} uncertain "
                "entries. Give it an entry for each observation, or give the problem.period that "
                "the model covers."
            )
    return folded


def _by_entry(values: Floats, profile: Profile) -> Floats:
    """The axis of slots, split into the entries and the slots of each."""
    periods, slots, *rest = values.shape
    return values.reshape(periods, len(profile.entries), slots // len(profile.entries), *rest)


def _entries(values: Floats, profile: Profile, folded: Folded, form: SampleFormat) -> Floats:
    """Power is averaged and energy is summed, and only the user knows which a column holds."""
    grouped = _by_entry(values, profile)
    if form.aggregate is not None:
        return np.asarray(grouped.sum(axis=2) if form.aggregate == "sum" else grouped.mean(axis=2))
    if (np.ptp(grouped, axis=2) > 0).any():
        raise DataError(
            f"{folded.place}: {grouped.shape[2]:,} observations, {duration_text(folded.step)} "
            f"apart, make up each entry of {profile.name}. Give problem.aggregate=mean for a rate "
            "such as power or a price, or problem.aggregate=sum for an amount such as energy."
        )
    return grouped[:, :, 0]

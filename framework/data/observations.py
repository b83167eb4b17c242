"""Reading observations of the uncertain parameters."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..arrays import Floats, Mask
from ..errors import DataError, ModelError, collected_notes, in_full, note
from ..io.pyomo.names import few
from ..io.pyomo.problem import Problem, Samples
from ..io.tables import Column, Faults, ReadOptions, Schema, Table, fold_name, read_table
from ..io.tables.grid import Grid
from ..io.tables.reader import samples_schema
from ..io.tables.sources import single_grid
from ..model.uncertain_model import Parameters
from .headers import check_roles, headers_for
from .period_hint import period_hint
from .periods import read_periods
from .sample_format import PLAIN, SampleFormat


def read_observations(
    problem: Problem, parameters: Parameters
) -> tuple[Floats | None, Floats | None]:
    """The samples, with NaN for what has a stated deviation instead; and the test samples."""
    options, form = problem.read_options, SampleFormat.of(problem)
    samples, test_samples = None, None
    if problem.samples is not None:
        samples = sample_values(
            problem.samples,
            parameters,
            "samples",
            options,
            optional=parameters.deviation > 0,
            probability=problem.probability,
            form=form,
        )
        _note_deviations(parameters, unsampled(samples))
    if problem.test_samples is not None:
        test_samples = unseen_values(
            problem.test_samples, parameters, samples, options, problem.probability, form
        )
    return samples, test_samples


def unsampled(samples: Floats) -> Mask:
    """Which parameters have no column in the samples."""
    return np.asarray(np.isnan(samples).any(axis=0))


def unseen_values(
    source: Samples,
    parameters: Parameters,
    samples: Floats | None,
    options: ReadOptions | None,
    probability: str | None = None,
    form: SampleFormat = PLAIN,
) -> Floats:
    """Test samples. What neither they nor the `samples` have stays at the model's own value."""
    optional = None if samples is None else unsampled(samples)
    values = sample_values(
        source,
        parameters,
        "test samples",
        options,
        optional=optional,
        probability=probability,
        form=form,
    )
    return np.where(np.isnan(values), parameters.values, values)


def sample_values(
    source: Samples,
    parameters: Parameters,
    label: str,
    options: ReadOptions | None = None,
    *,
    optional: Mask | None = None,
    probability: str | None = None,
    form: SampleFormat = PLAIN,
) -> Floats:
    """The samples as an array with a column for each parameter, all within the support.

    An `optional` parameter that has no column gets NaN.
    """
    column = Column(probability) if probability else None
    table = sample_table(
        source, parameters, label, options, optional=optional, probability=column, form=form
    )
    return parameter_values(table, parameters)


def sample_table(
    source: Samples,
    parameters: Parameters,
    label: str,
    options: ReadOptions | None = None,
    *,
    optional: Mask | None = None,
    extra: Sequence[Column] = (),
    probability: Column | None = None,
    unobserved: bool = False,
    form: SampleFormat = PLAIN,
) -> Table:
    """The samples with a row for each observation, and with any `extra` columns, such as dates.

    `unobserved` allows rows that are blank for every parameter. Those whose `probability` is 0
    are left out. Test samples may be in the given `form`, or in the model's own names.
    """
    required = required_parameters(parameters, label, optional)
    if isinstance(source, np.ndarray) and (form.period is None or label != "samples"):
        source, form = frame_of_array(source, parameters.names, label), PLAIN
    others = [*extra, *([probability] if probability else [])]

    def read(form: SampleFormat, required: Mask) -> Table:
        if form.period is not None:
            periods = read_periods(source, parameters, label, options, form, required).table
            observed = ~np.isnan(periods.numbers(parameters.names)).all(axis=1)
            return periods.with_rows(np.flatnonzero(observed).tolist())
        wanted = zip(parameters.names, parameters.aliases, required.tolist(), strict=True)
        own = [Column(name, required=need, aliases=aliases) for name, aliases, need in wanted]
        headers = headers_for(own, parameters.index_sets, form.columns)
        check_roles(headers.columns, extra)
        schema = Schema(
            label,
            [*headers.columns, *others],
            samples=True,
            awaited=list(headers.of_name.values()) if unobserved else (),
            index_sets=headers.index_sets,
            probability=probability.name if probability else None,
        )
        assert not isinstance(source, np.ndarray)
        table = read_table(source, schema, options)
        table = table.renamed(headers.of_name | {column.name: column.name for column in others})
        if not any(name in table for name in parameters.names):
            return read(form, ~required)  # this fails, and says which columns would do
        return table

    try:
        table = read(form, required)
    except DataError as error:
        grid, has_own_names = _looked_at(source, parameters, label, options)
        if grid is None:
            raise
        if has_own_names and label != "samples" and _is_not_in(form, grid):
            table = read(PLAIN, required)
        elif has_own_names or form.period is not None:
            raise
        else:
            raise DataError(f"{error}{period_hint(grid, parameters)}") from None
    return _possible(table, probability.name) if probability else table


def required_parameters(parameters: Parameters, label: str, optional: Mask | None) -> Mask:
    """A parameter with a deviation of 0, as has one that the model never uses, needs no column."""
    if not parameters.names:
        raise ModelError(
            f"There are {label}, but nothing is uncertain. List the data in uncertain."
        )
    certain = parameters.deviation == 0
    return np.asarray(~certain if optional is None else ~certain & ~optional)


def _looked_at(
    source: Samples, parameters: Parameters, label: str, options: ReadOptions | None
) -> tuple[Grid | None, bool]:
    """The cells of a table that was refused, and whether any column is a parameter's own."""
    pairs = zip(parameters.names, parameters.aliases, strict=True)
    schema = samples_schema(label, dict(pairs))
    try:
        with collected_notes():  # they have been given
            grid = single_grid(source, schema, options.encoding if options else None)
    except DataError:
        return None, False
    return grid, any(map(schema.columns_called, grid.header))


def _is_not_in(form: SampleFormat, grid: Grid) -> bool:
    """Whether a table that has the model's own names lacks those that the `form` gives."""
    given = {fold_name(heading) for heading in form.columns.values()}
    return not form.is_plain and given.isdisjoint(map(fold_name, grid.header))


def _possible(table: Table, probability: str) -> Table:
    """The table less its rows of probability 0, against which no plan needs to be protected."""
    impossible = table.numbers([probability])[:, 0] == 0
    if impossible.all() or not impossible.any():
        return table
    rows = [str(row.label) for row in table.with_rows(np.flatnonzero(impossible).tolist())]
    note(
        f"{table.place}: left out the observation{'s' * (len(rows) > 1)} of probability 0, in "
        f"row{'s' * (len(rows) > 1)} {few(rows)}."
    )
    return table.with_rows(np.flatnonzero(~impossible).tolist())


def parameter_values(table: Table, parameters: Parameters) -> Floats:
    """A column for each parameter. An absent one has NaN, or its own value if it is certain."""
    values = table.numbers(parameters.names)
    outside = (values < parameters.lower) | (values > parameters.upper)
    if outside.any():
        faults = Faults()
        for row, column in np.argwhere(outside).tolist():
            faults.add(
                f"{table.place_of(row)}, observation {row + 1}",
                f"{parameters.names[column]} is {in_full(values[row, column])}, outside "
                f"its support {parameters.support_text(column)}. "
                "Correct the value, or widen the support.",
            )
        faults.check()
    own = np.clip(np.nan_to_num(parameters.values), parameters.lower, parameters.upper)
    return np.where(np.isnan(values) & (parameters.deviation == 0), own, values)


def frame_of_array(array: np.ndarray, names: Sequence[str], label: str) -> pd.DataFrame:
    """An array has an observation along its first axis, and the entries in order along the rest."""
    if array.dtype.names:
        return pd.DataFrame(array)
    if array.ndim == 0 or np.prod(array.shape[1:]) != len(names):
        raise DataError(
            f"{label}: the array has the shape {array.shape}. Give a row for each observation, and "
            f"{len(names):,} column{'s' * (len(names) > 1)}: {few(names)}."
        )
    return pd.DataFrame(array.reshape(len(array), len(names)), columns=list(names))


def _note_deviations(parameters: Parameters, stated: Mask) -> None:
    if stated.any():
        names = [parameters.names[at] for at in np.flatnonzero(stated).tolist()]
        text = (
            f"The samples have no column for {few(names)}, so the plan is protected within the "
            "stated deviation there. A risk or a violation rate covers only what has samples."
        )
    elif (parameters.deviation[~parameters.is_binary] > 0).any():
        text = (
            "The samples size the set, and problem.deviation serves only a parameter that has no "
            "column, or whose fitting samples are all the same."
        )
    else:
        return
    note(text)

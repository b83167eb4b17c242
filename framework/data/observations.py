"""Reading observations of the uncertain parameters."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..arrays import Floats, Mask
from ..errors import DataError, HedgerowWarning, ModelError, in_full
from ..io.pyomo.names import few
from ..io.pyomo.problem import Problem, Samples
from ..io.tables import Column, Faults, ReadOptions, Schema, Table, read_table
from ..model.uncertain_model import Parameters


def read_observations(
    problem: Problem, parameters: Parameters
) -> tuple[Floats | None, Floats | None]:
    """The samples, with NaN for what has a stated deviation instead; and the test samples."""
    options, samples, test_samples = problem.read_options, None, None
    if problem.samples is not None:
        samples = sample_values(
            problem.samples,
            parameters,
            "samples",
            options,
            optional=parameters.deviation > 0,
            probability=problem.probability,
        )
        _note_deviations(parameters, unsampled(samples))
    if problem.test_samples is not None:
        test_samples = unseen_values(
            problem.test_samples, parameters, samples, options, problem.probability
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
) -> Floats:
    """Test samples. What neither they nor the `samples` have stays at the model's own value."""
    optional = None if samples is None else unsampled(samples)
    values = sample_values(
        source, parameters, "test samples", options, optional=optional, probability=probability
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
) -> Floats:
    """The samples as an array with a column for each parameter, all within the support.

    An `optional` parameter that has no column gets NaN.
    """
    column = Column(probability) if probability else None
    table = sample_table(source, parameters, label, options, optional=optional, probability=column)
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
) -> Table:
    """The samples with a row for each observation, and with any `extra` columns, such as dates.

    A parameter with a deviation of 0, as has one that the model never uses, needs no column.
    `unobserved` allows rows that are blank for every parameter. Those whose `probability` is 0
    are left out.
    """
    if not parameters.names:
        raise ModelError(
            f"There are {label}, but nothing is uncertain. List the data in uncertain."
        )
    if isinstance(source, np.ndarray):
        source = frame_of_array(source, parameters.names, label)

    def read(required: Mask) -> Table:
        wanted = zip(parameters.names, parameters.aliases, required.tolist(), strict=True)
        columns = [Column(name, required=need, aliases=aliases) for name, aliases, need in wanted]
        awaited = parameters.names if unobserved else ()
        schema = Schema(
            label,
            [*columns, *extra, *([probability] if probability else [])],
            samples=True,
            awaited=awaited,
            index_sets=parameters.index_sets,
            probability=probability.name if probability else None,
        )
        return read_table(source, schema, options)

    certain = parameters.deviation == 0
    required = ~certain if optional is None else ~certain & ~optional
    table = read(required)
    if not required.any() and set(parameters.names).isdisjoint(table.to_frame().columns):
        return read(~required)  # this fails, and says which columns would do
    return _possible(table, probability.name) if probability else table


def _possible(table: Table, probability: str) -> Table:
    """The table less its rows of probability 0, against which no plan needs to be protected."""
    impossible = table.to_frame().reindex(columns=[probability])[probability].to_numpy() == 0
    if impossible.all() or not impossible.any():
        return table
    rows = [str(row.label) for row in table.with_rows(np.flatnonzero(impossible).tolist())]
    warnings.warn(
        f"{table.place}: left out the observation{'s' * (len(rows) > 1)} of probability 0, in "
        f"row{'s' * (len(rows) > 1)} {few(rows)}.",
        HedgerowWarning,
        stacklevel=3,
    )
    return table.with_rows(np.flatnonzero(~impossible).tolist())


def parameter_values(table: Table, parameters: Parameters) -> Floats:
    """A column for each parameter. An absent one has NaN, or its own value if it is certain."""
    frame = table.to_frame().reindex(columns=list(parameters.names))
    values: Floats = frame.to_numpy(dtype=float)
    outside = (values < parameters.lower) | (values > parameters.upper)
    if outside.any():
        faults = Faults()
        for number, row in enumerate(table):
            for column in np.flatnonzero(outside[number]).tolist():
                faults.add(
                    f"{row.place()}, observation {number + 1}",
                    f"{parameters.names[column]} is {in_full(values[number, column])}, outside "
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
    elif (parameters.deviation > 0).any():
        text = (
            "The samples size the set, and problem.deviation serves only a parameter that has no "
            "column, or whose fitting samples are all the same."
        )
    else:
        return
    warnings.warn(text, HedgerowWarning, stacklevel=3)

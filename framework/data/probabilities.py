"""Reading the probability of each sample, where a column holds it."""

import numpy as np

from ..arrays import Floats
from ..errors import DataError, OptionError
from ..io.pyomo.problem import Problem, Samples
from ..io.tables import Column, ReadOptions
from ..io.tables.samples import ROUNDED_PROBABILITY
from ..model.uncertain_model import Parameters
from .observations import sample_table
from .sample_format import PLAIN, SampleFormat


def read_probabilities(problem: Problem, parameters: Parameters) -> Floats | None:
    """Those of the problem's samples; None where they are equally likely."""
    if not problem.probability:
        return None
    if problem.samples is None or problem.date:
        raise OptionError(
            "problem.probability names a column of samples that are scenarios. Give "
            "problem.samples, and no problem.date."
        )
    column = Column(problem.probability, required=True, low=0.0, high=1.0)
    form = SampleFormat.of(problem)
    return _read(problem.samples, parameters, "samples", problem.read_options, column, form)


def probabilities_of_tests(
    source: Samples,
    parameters: Parameters,
    options: ReadOptions | None,
    name: str | None,
    form: SampleFormat = PLAIN,
) -> Floats | None:
    """Test samples may have that column too."""
    if not name:
        return None
    return _read(source, parameters, "test samples", options, Column(name, low=0.0, high=1.0), form)


def _read(
    source: Samples,
    parameters: Parameters,
    label: str,
    options: ReadOptions | None,
    column: Column,
    form: SampleFormat,
) -> Floats | None:
    optional = parameters.deviation > 0
    table = sample_table(
        source, parameters, label, options, optional=optional, probability=column, form=form
    )
    values = table.numbers([column.name])[:, 0]
    if np.isnan(values).all():
        return None
    if not abs(values.sum() - 1) <= ROUNDED_PROBABILITY:
        raise DataError(
            f"{label}: the probabilities in the column {column.name!r} sum to {values.sum():.6g}. "
            "Make them sum to 1, or leave problem.probability out for equal ones."
        )
    return np.asarray(values / values.sum())

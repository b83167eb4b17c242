"""Reading observations of the uncertain parameters."""

import numpy as np

from ..arrays import Floats
from ..errors import ModelError
from ..model.problem import Problem, Samples
from ..model.uncertain_model import Parameters
from ..tables import Faults, ReadOptions, read_table
from ..tables.reader import samples_schema


def sample_values(
    source: Samples, parameters: Parameters, label: str, options: ReadOptions | None = None
) -> Floats:
    """The samples as an array with a column for each parameter, all within the support."""
    if not parameters.names:
        raise ModelError(
            f"There are {label}, but nothing is uncertain. List the Params in uncertain."
        )
    columns = dict(zip(parameters.names, parameters.aliases, strict=True))
    table = read_table(source, samples_schema(label, columns), options)
    values: Floats = table.to_frame().to_numpy(dtype=float)
    outside = (values < parameters.lower) | (values > parameters.upper)
    if outside.any():
        faults = Faults()
        for number, row in enumerate(table):
            for column in np.flatnonzero(outside[number]).tolist():
                faults.add(
                    f"{row.place()}, observation {number + 1}",
                    f"{parameters.names[column]} is {values[number, column]:.12g}, outside its "
                    f"support [{parameters.lower[column]:g}, {parameters.upper[column]:g}]. "
                    "Correct the value, or widen the support.",
                )
        faults.check()
    return values


def read_observations(problem: Problem, parameters: Parameters) -> list[Floats | None]:
    """The problem's samples and its test samples, each None where it has none."""
    sources = {"samples": problem.samples, "test samples": problem.test_samples}
    return [
        None if source is None else sample_values(source, parameters, label, problem.read_options)
        for label, source in sources.items()
    ]

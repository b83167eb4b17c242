"""Reading observations of the uncertain parameters."""

import numpy as np

from ..arrays import Floats
from ..compiler.model import Parameters
from ..errors import DataError, ModelError
from ..problem.problem import Samples
from ..tables import read_samples


def sample_values(source: Samples, parameters: Parameters, label: str) -> Floats:
    """The samples as an array with a column for each parameter, all within the support."""
    if not parameters.names:
        raise ModelError(
            f"There are {label}, but nothing is uncertain. List the Params in uncertain."
        )
    columns = dict(zip(parameters.names, parameters.aliases, strict=True))
    values: Floats = read_samples(source, columns, label=label).to_numpy(dtype=float)
    if not len(values):
        raise DataError(f"The {label} have no rows. Give a row for each observation.")
    if len(outside := np.argwhere((values < parameters.lower) | (values > parameters.upper))):
        row, column = outside[0]
        raise DataError(
            f"{label}, observation {row + 1}: {parameters.names[column]} is "
            f"{values[row, column]:.12g}, outside its support "
            f"[{parameters.lower[column]:g}, {parameters.upper[column]:g}]. "
            "Correct the value, or widen the support."
        )
    return values

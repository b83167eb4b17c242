from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hedgerow.framework import Floats, Forecast, History, OptionError, option


@dataclass(kw_only=True)
class Given(Forecast):
    """Your own forecasts: columns of the samples, or else the model's own values.

    Without `columns`, each sample is an error: what was observed, less what was forecast.
    """

    columns: Sequence[str] | Mapping[str, str] | str | None = option(
        None,
        "The column that holds each parameter's forecast: a list in their order, or a dict by "
        "name. Without it, the samples are errors about the model's own values.",
    )

    @property
    def reads_errors(self) -> bool:
        return self.columns is None

    def column_names(self, parameters: Sequence[str]) -> Sequence[str]:
        if self.columns is None:
            return ()
        given = [self.columns] if isinstance(self.columns, str) else self.columns
        names = list(map(str, given))
        if isinstance(given, Mapping):
            by_name = {str(name): str(column) for name, column in given.items()}
            indices = [name.partition("[")[2].removesuffix("]") for name in parameters]
            pairs = zip(parameters, indices, strict=True)
            names = [by_name.get(name) or by_name.get(index, "") for name, index in pairs]
        if len(given) != len(parameters) or not all(names):
            listed = ", ".join(parameters[:8]) + ", …" * (len(parameters) > 8)
            raise OptionError(
                f"forecast.columns is {self.columns!r}. Give one column for each of the "
                f"{len(parameters):,} uncertain parameters: {listed}."
            )
        return names

    def predict(self, history: History) -> Floats:
        if self.columns is None:
            return np.tile(history.stated, (len(history.values), 1))
        return history.columns

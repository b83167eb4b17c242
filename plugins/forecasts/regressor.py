from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from hedgerow.framework import Floats, Forecast, History, OptionError, option


@dataclass(kw_only=True)
class Regressor(Forecast):
    """Any regressor with scikit-learn's `fit` and `predict`, on the features of `ridge`."""

    estimator: Any = option(
        "sklearn.ensemble.HistGradientBoostingRegressor",
        "Its class, as module.Class. In Python, the regressor itself will do.",
    )
    options: dict[str, Any] = option({}, "Passed to that class as they are.")

    def __post_init__(self) -> None:
        super().__post_init__()
        self._built()

    def predict(self, history: History) -> Floats:
        return self.regress(history, self._built())

    def _built(self) -> Any:
        found = self.estimator
        try:
            found = resolve_name(found) if isinstance(found, str) else found
            is_regressor = all(callable(getattr(found, name, None)) for name in ("fit", "predict"))
            if is_regressor and isinstance(found, type):
                return found(**self.options)
        except Exception as error:
            raise OptionError(
                f"forecast.estimator={self.estimator} cannot be built: {type(error).__name__}: "
                f"{error}. Give module.Class, and its arguments in forecast.options."
            ) from error
        if not is_regressor:
            raise OptionError(
                f"forecast.estimator is {self.estimator!r}, which lacks `fit` or `predict`. Give a "
                "regressor, such as sklearn.linear_model.Lasso."
            )
        if self.options:
            raise OptionError(
                "forecast.options is given, but forecast.estimator is built already. Give its "
                "class instead, or leave the options out."
            )
        return found

from dataclasses import dataclass

from hedgerow.framework import Floats, Forecast, History, check_number, option


@dataclass(kw_only=True)
class Ridge(Forecast):
    """Ridge regression of each parameter on its lags, the calendar and the covariates.

    It minimises ‖y − Xβ − b‖² + penalty · ‖β‖² over standardised features X (Hoerl and Kennard
    1970).
    """

    penalty: float = option(1.0, "The weight of the squared coefficients.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("forecast.penalty", self.penalty, strict=True)

    def predict(self, history: History) -> Floats:
        from sklearn import linear_model  # slow to import, and most runs make no forecast

        return self.regress(history, linear_model.Ridge(alpha=self.penalty))

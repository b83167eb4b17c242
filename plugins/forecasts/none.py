from dataclasses import dataclass, field

from hedgerow.framework import Floats, Forecast, History


@dataclass(kw_only=True)
class NoForecast(Forecast):
    """No forecast: the set is fitted to the samples as they are, around their mean."""

    forecasts = False

    # They are no options here. A backtest has its own.
    window: int = field(default=Forecast.window, init=False)
    refit: int = field(default=Forecast.refit, init=False)
    decay: float = field(default=Forecast.decay, init=False)

    def predict(self, history: History) -> Floats:
        raise NotImplementedError("There is no forecast to make.")

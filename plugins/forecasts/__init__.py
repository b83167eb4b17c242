"""The built-in forecasts."""

from .given import Given
from .none import NoForecast
from .regressor import Regressor
from .ridge import Ridge

__all__ = ["Given", "NoForecast", "Regressor", "Ridge"]

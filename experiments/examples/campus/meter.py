"""Write meter.csv in the current folder: a campus's synthetic hourly load, on the local clock."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

rng = np.random.default_rng(0)
times = pd.date_range("2023-09-01 13:00", "2024-11-01 23:00", freq="h", tz="Europe/Berlin")
hour, day = times.hour.to_numpy(), times.day_of_year.to_numpy()


def drift(memory: float) -> np.ndarray:
    """Noise with a variance of 1, in which each hour is like the last."""
    return np.asarray(lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=len(times))))


season, daylight = -np.cos(2 * np.pi * (day - 15) / 365), -np.cos(2 * np.pi * (hour - 3) / 24)
temperature = 10 + 9 * season + 4 * daylight + 3 * drift(0.98)
at_work = np.exp(-(((hour - 13) / 5) ** 4)) * np.where(times.day_of_week < 5, 1.0, 0.3)
load = 480 + 300 * at_work - 9 * temperature + 15 * drift(0.9)
table = pd.DataFrame(
    {
        "Time": times.strftime("%Y-%m-%d %H:%M"),
        "Load (kW)": load.round(1),
        "Temperature": temperature.round(1),
    }
)
table.loc[table.index[-24:], "Load (kW)"] = np.nan  # the last day is still to come
table.to_csv("meter.csv", index=False)

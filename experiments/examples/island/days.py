"""Write synthetic days beside this file. A windy day tends to be cloudy, and to need more power."""

from pathlib import Path

import numpy as np
import pandas as pd

COLUMNS = ["demand[day]", "demand[evening]", "demand[night]", "share[wind]", "share[sun]"]

rng = np.random.default_rng(0)
for name, count in [("history.csv", 300), ("recent.csv", 1000)]:
    weather, activity = rng.normal(size=(2, count, 1))
    noise = rng.normal(size=(count, 5))
    demand = np.array([40, 55, 25]) * np.exp(0.05 * weather + 0.1 * activity + 0.05 * noise[:, :3])
    odds = np.array([0.5, 1.0]) * np.exp(weather * [0.6, -0.5] + 0.4 * noise[:, 3:])
    table = pd.DataFrame(np.hstack([demand, odds / (1 + odds)]), columns=COLUMNS)
    table.round(3).to_csv(Path(__file__).with_name(name), index=False)

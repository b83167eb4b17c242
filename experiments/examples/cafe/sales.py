"""Write a café's synthetic demand beside this file. It grows, and follows week and weather."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(0)
dates = pd.date_range("2023-01-01", "2024-12-31")
day, count = np.arange(len(dates)), len(dates)
temperature = 11 - 8 * np.cos(2 * np.pi * (day - 15) / 365) + 3 * rng.normal(size=count)
week = np.array([0.9, 0.9, 0.95, 1.0, 1.15, 1.5, 0.7])[dates.day_of_week]
guests = np.exp(day / 1500) * week * np.exp(0.06 * rng.normal(size=count))
table = pd.DataFrame({"date": dates.strftime("%d/%m/%Y")})
for dish, usual, warmth in [("soup", 60, -0.03), ("salad", 45, 0.035), ("sandwich", 110, 0.0)]:
    noise = 0.05 * rng.normal(size=count)
    demand = usual * guests * np.exp(warmth * (temperature - 11) + noise)
    table[dish] = pd.Series(demand.round()[:-1], dtype="Int64")  # the last day is still to come
table["temperature"] = temperature.round(1)
closed = dates.strftime("%m-%d").isin(["12-25", "12-26"])
table[~closed].to_csv(Path(__file__).with_name("demand.csv"), index=False)

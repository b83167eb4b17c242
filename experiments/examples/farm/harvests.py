"""Write synthetic harvests beside this file. Rain helps maize, and harms barley."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(0)
for name, count in [("history.csv", 600), ("recent.csv", 1000)]:
    rain = rng.normal(size=(count, 1))
    noise = rng.normal(size=(count, 3))
    yields = [6, 5, 10] * np.exp(rain * [0.03, -0.08, 0.12] + 0.04 * noise)
    table = pd.DataFrame(yields, columns=["wheat", "barley", "maize"])
    table.round(3).to_csv(Path(__file__).with_name(name), index=False)

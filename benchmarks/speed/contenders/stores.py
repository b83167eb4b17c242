"""Synthetic stores that stock up, and then move stock to meet demands in a budget set."""

from typing import Any

import numpy as np

PRICE, ROOM, DEMAND = 20.0, 20.0, 10.0  # a demand may be 0, or twice as large


def distances(count: int) -> Any:
    places = 10 * np.random.default_rng(5).random((count, 2))
    return np.linalg.norm(places[:, None] - places, axis=2).round(2)

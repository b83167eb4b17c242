"""The outlines of the world's countries, from Natural Earth. Plotly's own would need a network."""

import math
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Points: TypeAlias = NDArray[np.float64]  # rows of longitude and latitude

# It has the `sizes` of the rings, and their points as whole `steps` from the one before.
FILE = Path(__file__).with_name("outlines.npz")
STEP = 0.01  # degrees
_DETAIL = 700  # the most points that a line across the window keeps


def outlines(low: Points, high: Points) -> Points:
    """The rings that show in a window, with a row of NaN after each.

    The window may reach beyond 180°. A point outside it is moved to just beyond its edge, which
    leaves the land inside as it is.
    """
    with np.load(FILE, allow_pickle=False) as stored:
        world, sizes = np.cumsum(stored["steps"].T, axis=0) * STEP, stored["sizes"]
    starts = np.cumsum(sizes) - sizes
    least, most = np.minimum.reduceat(world, starts), np.maximum.reduceat(world, starts)
    width = high[0] - low[0]
    cell = STEP * math.ceil(width / _DETAIL / STEP)
    parts = [np.empty((0, 2))]
    for turn in np.array([[-360, 0], [0, 0], [360, 0]]):
        visible = ((most + turn > low) & (least + turn < high)).all(axis=1)
        for at in np.flatnonzero(visible):
            ring = world[starts[at] : starts[at] + sizes[at]] + turn
            ring = np.rint(ring.clip(low - width / 10, high + width / 10) / cell)
            # A point level with both its neighbours, as along the window's edge, adds nothing.
            ring = ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)]
            level = (ring == np.roll(ring, 1, axis=0)) & (ring == np.roll(ring, -1, axis=0))
            ring = ring[~level.any(axis=1)]
            if len(ring) >= 3:
                parts += [ring * cell, ring[:1] * cell, np.full((1, 2), math.nan)]
    return np.vstack(parts).round(2)

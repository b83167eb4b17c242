"""The size of a grid, and the order in which to visit it."""

from collections.abc import Iterator

import numpy as np

from hedgerow.framework import Floats, OptionError

_MOST_CELLS = 100_000


def check_cells(cells: int) -> None:
    if cells > _MOST_CELLS:
        raise OptionError(
            f"scalarizer.grid gives {cells:,} cells for these objectives, and the limit is "
            f"{_MOST_CELLS:,}. Lower it."
        )


def coarse_to_fine(cells: Floats, visited: Floats) -> Iterator[int]:
    """The index of each cell, always the one farthest from those visited.

    A front that is cut short is then well spread.
    """
    distances = np.linalg.norm(cells[:, None, :] - visited, axis=2).min(axis=1)
    for _ in cells:
        yield (index := int(np.argmax(distances)))
        distances = np.minimum(distances, np.linalg.norm(cells - cells[index], axis=1))
        distances[index] = -1.0

"""What an LP's duals prove, whatever the solver's tolerances (Neumaier and Shcherbina 2004)."""

import numpy as np

from ..arrays import Floats
from ..solver.tolerances import MARGIN, ROUND_OFF_IN_TERMS


def overlooked(
    reduced: Floats, terms: Floats, values: Floats, lower: Floats, upper: Floats
) -> Floats:
    """What moving each variable could still gain. Each array may have a row for each of many LPs.

    A reduced cost is a gain for as far as its variable can move, which is taken to be at most
    `MARGIN` times the largest of the `values`. One that is round-off beside its `terms` is 0.
    """
    room = np.where(reduced < 0, upper - values, values - lower)
    farthest = MARGIN * np.abs(values).max(axis=-1, initial=1.0, keepdims=True)
    sizes = np.abs(reduced)
    gains = np.where(sizes > ROUND_OFF_IN_TERMS * terms, sizes, 0.0) * np.minimum(room, farthest)
    return np.asarray(gains.sum(axis=-1))

"""The levels of a subproblem that follow its first, as the scalar solver has them."""

import numpy as np

from ...arrays import Floats
from ...solver.tolerances import FEASIBILITY, SAME_VALUE
from ...subproblem.answers import Candidate, Scalarization
from ...subproblem.objective_space import ObjectiveSpace


def caps_that_keep(level: Scalarization, point: Candidate, caps: Floats) -> Floats:
    """ε-bounds within `caps` that the point meets, and under which this level cannot get worse."""
    values, used = point.verification.values, level.weights > 0
    held = np.where(used, values, np.inf)
    if level.reference is not None:
        held[used] = level.reference[used] + level.value(values) / level.weights[used]
    return np.asarray(np.maximum(np.minimum(caps, held), values))


def efficiency_test(
    space: ObjectiveSpace, level: Scalarization, point: Candidate, bound: float, gap: float
) -> Scalarization | None:
    """The level that looks for a dominating plan (Benson 1978), unless the bound rules one out.

    A sum hides an objective whose weight is small. Here each counts by its own size.
    """
    used, sizes = level.weights > 0, point.resolution / SAME_VALUE
    if used.sum() < 2 or space.denominator(level).whole:
        return None
    noticeable = np.maximum(max(2 * used.sum() * gap, FEASIBILITY) * sizes, space.steps / 2)
    if level.value(point.verification.values) - bound <= (level.weights * noticeable)[used].min():
        return None
    return Scalarization(used / sizes, float(used.sum()))

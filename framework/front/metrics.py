"""The figures that describe a front."""

import math

import numpy as np

from ..arrays import Floats
from ..model.uncertain_model import Objective

_MOST_OBJECTIVES_FOR_HYPERVOLUME = 6  # the work grows exponentially beyond


def front_metrics(
    objectives: tuple[Objective, ...],
    values: Floats,
    chosen: int,
    solved_alone: list[bool],
    nominal: Floats,
) -> dict[str, float]:
    """`values` has a row for each point, and like `nominal` is turned to be minimised.

    An objective's ideal is given only where its own solve ended in a proof.
    """
    metrics = {}
    ideal = values.min(axis=0)
    for at, objective in enumerate(objectives):
        figures = {"objective": values[chosen, at]}
        if solved_alone[at]:
            figures["ideal"] = ideal[at]
        if math.isfinite(nominal[at]):
            figures["nominal"] = nominal[at]
        for kind, figure in figures.items():
            metrics[f"{kind}.{objective.name}"] = float(objective.sign * figure) + 0.0
        if len(figures) == 3 and abs(nominal[at]) > 1e-12 * abs(ideal[at]):
            price = (ideal[at] - nominal[at]) / abs(nominal[at])
            metrics[f"price_of_robustness.{objective.name}"] = float(price)
    if 1 < len(objectives) <= _MOST_OBJECTIVES_FOR_HYPERVOLUME:
        metrics["hypervolume"] = _hypervolume(values)
    return metrics


def _hypervolume(values: Floats) -> float:
    """The volume that the points dominate, with each objective scaled to [0, 1] over them.

    The reference point is 1.1 in each. It belongs to this front, so the figure says how well the
    front is filled, and does not compare one set with another.
    """
    import moocore

    spread = np.ptp(values, axis=0)
    scaled = (values - values.min(axis=0)) / np.where(spread > 0, spread, 1.0)
    return float(moocore.hypervolume(scaled, ref=np.full(values.shape[1], 1.1)))

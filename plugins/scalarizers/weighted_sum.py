from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from hedgerow.framework import (
    Candidate,
    Floats,
    Gateway,
    ObjectiveScalarizer,
    OptionError,
    check_number,
    option,
)

_DEFAULT_GRID = 4


@dataclass(kw_only=True)
class WeightedSum(ObjectiveScalarizer):
    """Minimise weighted sums of the objectives, each scaled by its range.

    It finds only supported points, those on the convex hull of the front.
    """

    weights: Any = option(None, "One weight for each objective, or several such lists.")
    grid: int | None = option(None, "Values from 0 to 1 for each weight, where none are given.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("scalarizer.grid", self.grid, 2, whole=True)
        if self.weights is not None and self.grid is not None:
            raise OptionError(
                "scalarizer.weights and scalarizer.grid are both given. Give one of them."
            )

    def check(self, gateway: Gateway) -> None:
        if self.weights is not None:
            self._given(gateway)

    def preferred(self, gateway: Gateway) -> list[Candidate]:
        if self.weights is None:
            return super().preferred(gateway)
        scales = gateway.payoff_table().scales
        answers = [gateway.weighted(weights / scales) for weights in self._given(gateway)]
        return [answer.point for answer in answers if answer.point]

    def trace(self, gateway: Gateway) -> None:
        table = gateway.payoff_table()
        if self.weights is not None or not table.ranges.any():
            return
        for weights in _simplex_grid(len(gateway.objectives), self.grid or _DEFAULT_GRID):
            if np.count_nonzero(weights) > 1:  # the payoff table has the others
                gateway.weighted(weights / table.scales)

    def _given(self, gateway: Gateway) -> Floats:
        names = [objective.name for objective in gateway.objectives]
        try:
            weights = np.array(self.weights, dtype=float, ndmin=2)
        except (ValueError, TypeError):
            weights = np.zeros((0, 0))
        usable = weights.shape[1:] == (len(names),) and np.isfinite(weights).all()
        if not (usable and (weights >= 0).all() and weights.any(axis=1).all()):
            raise OptionError(
                f"scalarizer.weights is {self.weights}. Give a weight of at least 0 for each of "
                f"{', '.join(names)}, not all 0; or a list of such lists."
            )
        return weights


def _simplex_grid(count: int, grid: int) -> Floats:
    """Every way to share a total of 1 among `count` weights, in `grid` − 1 equal parts."""
    slots = grid + count - 2
    bars = np.array(list(combinations(range(slots), count - 1)))
    return np.asarray((np.diff(bars, prepend=-1, append=slots) - 1) / (grid - 1))

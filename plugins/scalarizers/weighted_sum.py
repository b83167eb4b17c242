import heapq
import math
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

from .grids import check_cells, coarse_to_fine

_DEFAULT_GRID = 4
# Of the ranges: the least bulge that splits a segment where the gap is closed. A curve has corners
# without end, and each hundredth of the bulge takes ten times the solves.
_LEAST_BULGE, _LEAST_ON_A_CURVE = 1e-7, 1e-4


@dataclass(kw_only=True)
class WeightedSum(ObjectiveScalarizer):
    """The weighted-sum method, with each objective scaled by its range.

    It finds only supported points, those on the convex hull of the front. With two objectives
    and neither weights nor a grid, a dichotomic search finds every corner of that hull.
    """

    weights: Any = option(None, "One weight for each objective, or several such lists.")
    grid: int | None = option(
        None, "Values from 0 to 1 for each weight; 4 by default, beyond two objectives."
    )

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
        count = len(gateway.objectives)
        check_cells(math.comb((self.grid or _DEFAULT_GRID) + count - 2, count - 1))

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
        count = len(gateway.objectives)
        if count == 2 and self.grid is None:
            _dichotomic(gateway)
            return
        grid = _simplex_grid(count, self.grid or _DEFAULT_GRID)
        grid = grid[np.count_nonzero(grid, axis=1) > 1]  # the payoff table has the others
        order = coarse_to_fine(grid, np.eye(count)) if self.has_budget else range(len(grid))
        gateway.side_by_side(Gateway.weighted, [grid[index] / table.scales for index in order])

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


def _dichotomic(gateway: Gateway) -> None:
    """Weigh by the normal of the segment between two points, and split it at any point beyond.

    This is the search of Aneja and Nair (1979). The longest segments go first.
    """
    table = gateway.payoff_table()
    scales, integral = table.scales, bool(gateway.steps.all())
    flat = max(gateway.gap, _LEAST_BULGE)
    flat_on_a_curve = gateway.gap if gateway.gap > _LEAST_BULGE else _LEAST_ON_A_CURVE
    segments: list[tuple[float, list[float], list[float]]] = []  # a heap

    def add(left: Floats, right: Floats) -> None:
        length = float(np.linalg.norm((left - right) / scales))
        heapq.heappush(segments, (-length, left.tolist(), right.tolist()))

    if table.ranges.all():
        add(table.values[0], table.values[-1])
    while segments:
        batch = [np.array(heapq.heappop(segments)[1:]) for _ in segments[: gateway.workers]]
        normals = [np.abs(left - right)[::-1] for left, right in batch]
        normals = [np.round(normal) if integral else normal for normal in normals]
        answers = gateway.side_by_side(Gateway.weighted, normals)
        for (left, right), normal, answer in zip(batch, normals, answers, strict=True):
            if answer.point is None:
                continue
            middle = answer.point.values
            bulge = flat_on_a_curve if answer.point.verification.curved else flat
            round_off = 1e-9 * normal @ np.abs(middle) + bulge * normal @ scales
            least_gain = 0.5 if integral else round_off
            between = left[0] < middle[0] < right[0] and right[1] < middle[1] < left[1]
            if between and normal @ (left - middle) > least_gain:
                add(left, middle)
                add(middle, right)


def _simplex_grid(count: int, grid: int) -> Floats:
    """Every way to share a total of 1 among `count` weights, in `grid` − 1 equal parts."""
    slots = grid + count - 2
    bars = np.array(list(combinations(range(slots), count - 1)))
    return np.asarray((np.diff(bars, prepend=-1, append=slots) - 1) / (grid - 1))

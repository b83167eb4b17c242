"""A piecewise sum in its own coordinates, where its worst case has a closed form."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Sparse
from ..cancellation import checkpoint
from .ellipsoid import safe_inverse
from .piecewise import PiecewiseSum

_ROUND_OFF = 1e-11  # beside the largest entry of a normal


@dataclass(frozen=True)
class SeparableSum:
    """The points z = inverse · η with Σⱼ fⱼ(ηⱼ) ≤ limit, within bounds on η.

    The bounds come from those of a set's half-spaces that limit one ηⱼ alone.
    Each fⱼ is least at `start`, and from there it rises at `rates` over `lengths`: upwards in
    the first of their two blocks, and downwards in the second. `room` is what the limit leaves.
    """

    inverse: Floats
    start: Floats
    rates: Floats
    lengths: Floats
    room: float

    @classmethod
    def of(cls, total: PiecewiseSum, normals: Sparse, offsets: Floats) -> "SeparableSum | None":
        """None unless η determines z, and the set is bounded and holds the origin."""
        slopes, intercepts = total.slopes, total.intercepts
        rising = (slopes.max(axis=1) > 0) & (slopes.min(axis=1) < 0)
        if not rising.all() or (offsets < 0).any() or intercepts.max(axis=1).sum() > total.limit:
            return None
        if (inverse := safe_inverse(total.transform)) is None:
            return None
        lower, upper = _sides(normals, offsets, inverse)
        count, pieces = slopes.shape
        start, (rates, lengths) = np.zeros(count), np.zeros((2, 2, count, pieces))
        for j in range(count):
            rises, knots = _envelope(slopes[j], intercepts[j])
            knots = knots.clip(lower[j], upper[j])
            start[j] = knots[np.argmax(rises >= 0)]
            rates[:, j, : len(rises)] = np.abs(rises)
            lengths[:, j, : len(rises)] = np.diff(
                [knots.clip(min=start[j]), knots.clip(max=start[j])]
            )
        room = max(total.limit - (slopes * start[:, None] + intercepts).max(axis=1).sum(), 0.0)
        affordable = np.divide(room, rates, out=np.full_like(rates, math.inf), where=rates > 0)
        return cls(inverse, start, rates, np.minimum(lengths, affordable), room)

    def maximiser(self, direction: Floats) -> Floats:
        """The η that maximises direction · η.

        This is a continuous knapsack: take the pieces that use the least room for their gain first.
        """
        moving = np.flatnonzero(direction)
        side = (direction[moving] < 0).astype(int)
        rates, lengths = self.rates[side, moving], self.lengths[side, moving]
        prices, costs = rates / np.abs(direction[moving, None]), rates * lengths
        # No piece is reached beyond one that takes all of the room.
        dearest = prices[costs > self.room * (1 - 1e-14)].min(initial=math.inf)
        pieces = np.flatnonzero((prices <= dearest) & (lengths > 0))
        pieces = pieces[np.argsort(prices.ravel()[pieces])]
        costs = costs.ravel()[pieces]
        left = self.room - (np.cumsum(costs) - costs)
        shares = np.divide(left, costs, out=np.ones_like(costs), where=costs > 0).clip(0, 1)
        owners = moving[pieces // rates.shape[1]]
        steps = np.bincount(owners, shares * lengths.ravel()[pieces], len(direction))
        return np.asarray(self.start + np.sign(direction) * steps)


def _sides(normals: Sparse, offsets: Floats, inverse: Floats) -> tuple[Floats, Floats]:
    """The bounds on η that the half-spaces give."""
    lower, upper = np.full(len(inverse), -math.inf), np.full(len(inverse), math.inf)
    for first in range(0, len(offsets), 256):
        checkpoint()
        for at, normal in enumerate(normals[first : first + 256].toarray() @ inverse, first):
            axes = np.flatnonzero(np.abs(normal) > _ROUND_OFF * np.abs(normal).max())
            if len(axes) == 1:
                j = axes[0]
                if normal[j] > 0:
                    lower[j] = max(lower[j], -offsets[at] / normal[j])
                else:
                    upper[j] = min(upper[j], -offsets[at] / normal[j])
    return lower, upper


def _envelope(slopes: Floats, intercepts: Floats) -> tuple[Floats, Floats]:
    """The slopes of the highest of some lines from left to right, and the knots around them."""
    lines: list[tuple[float, float, float]] = []  # slope, intercept and where it begins
    for slope, intercept in sorted(zip(slopes.tolist(), intercepts.tolist(), strict=True)):
        begins = -math.inf
        while lines:
            last_slope, last_intercept, last_begins = lines[-1]
            if slope > last_slope:
                begins = (last_intercept - intercept) / (slope - last_slope)
                if begins > last_begins:
                    break
            lines.pop()
        lines.append((slope, intercept, begins if lines else -math.inf))
    rises, _, knots = np.array(lines).T
    return rises, np.append(knots, math.inf)

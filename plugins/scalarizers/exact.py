import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hedgerow.framework import (
    Answer,
    Candidate,
    Floats,
    Gateway,
    ObjectiveScalarizer,
    OptionError,
    Status,
)

from .grids import coarse_to_fine

_COARSE_CELLS = 64
_LARGEST_VALUE = 1e8  # past this, one weighted solve cannot tell two integers apart


@dataclass(kw_only=True)
class Exact(ObjectiveScalarizer):
    """The exact Pareto front: every nondominated point, for integer-valued objectives.

    The search region is a union of zones {f < u}, which each new point splits (Klamroth, Lacour
    and Vanderpooten 2015). A zone is explored by minimising one objective with the others below u.
    That finds a point, or shows that this zone and others are empty (Tamby and Vanderpooten 2021).
    It takes no bound from the payoff table but the ideal, and closes every gap.
    """

    exact = True

    def check(self, gateway: Gateway) -> None:
        for objective, step in zip(gateway.objectives, gateway.steps, strict=True):
            if not step and len(gateway.objectives) > 1:
                raise OptionError(
                    f"scalarizer=exact needs integer-valued objectives, and {objective.name} is "
                    "not: it has a continuous variable, or a coefficient or worst case that is not "
                    "an integer. Use scalarizer=epsilon_constraint, or multiply it up to integers."
                )

    def preferred(self, gateway: Gateway) -> list[Candidate]:
        return super().preferred(gateway) if self.has_budget else []

    def trace(self, gateway: Gateway) -> None:
        table = gateway.payoff_table()
        if len(gateway.objectives) == 1 or not table.proven:
            return
        region = SearchRegion(table.ideal, gateway.steps)
        for point in table.points:
            region.split(point.values)
        if self.has_budget:
            for corner in _spread_corners(gateway):
                _explore(gateway, region, [(corner, 0)])
        while len(region.zones):
            _explore(gateway, region, region.largest(gateway.workers))


class SearchRegion:
    """The part of objective space that may still hold a nondominated point.

    It is a union of zones {f < u}, kept as their corners u, the oldest first.
    """

    def __init__(self, ideal: Floats, steps: Floats) -> None:
        self.zones: Floats = np.full((1, len(ideal)), math.inf)
        self._ideal = ideal
        self._slack = steps / 2  # values on a lattice compare safely at half steps
        self._empty: Floats = np.where(np.eye(len(ideal), dtype=bool), ideal, math.inf)

    def split(self, point: Floats) -> None:
        """Take out what the point weakly dominates: a zone around it becomes one for each axis."""
        around = (point < self.zones - self._slack).all(axis=1)
        axes = np.eye(len(point), dtype=bool)
        pieces = np.where(axes, point, self.zones[around, None, :]).reshape(-1, len(point))
        kept = self.zones[~around]
        for at, piece in enumerate(pieces):
            others = np.vstack([kept, pieces[at + 1 :], self._empty])
            if not (piece <= others + self._slack).all(axis=1).any():
                kept = np.vstack([kept, piece])
        self.zones = kept

    def close(self, corner: Floats) -> None:
        """Record that nothing more is to be found below this corner."""
        self._empty = np.vstack([self._empty, corner])
        self.zones = self.zones[~(self.zones <= corner + self._slack).all(axis=1)]

    def largest(self, count: int) -> list[tuple[Floats, int]]:
        """Zones, each with an axis to minimise along: those with the largest projections."""
        sides = np.log(np.minimum(self.zones - self._ideal, 1e30))
        volumes = sides.sum(axis=1, keepdims=True) - sides  # as logarithms
        volumes[np.isinf(self.zones)] = -math.inf
        # A zone's second axis is used only where there are too few zones.
        volumes[np.arange(volumes.shape[1]) != volumes.argmax(axis=1)[:, None]] -= 1e6
        order = np.argsort(-volumes, axis=None, kind="stable")
        best = order[: min(count, np.isfinite(volumes).sum())]
        zones, axes = np.unravel_index(best, volumes.shape)
        return [(self.zones[zone], int(axis)) for zone, axis in zip(zones, axes, strict=True)]


def _explore(gateway: Gateway, region: SearchRegion, tasks: list[tuple[Floats, int]]) -> None:
    for (zone, axis), answer in zip(tasks, gateway.side_by_side(_project, tasks), strict=True):
        if answer.status == Status.OPTIMAL and answer.point:
            region.split(answer.point.values)
            region.close(_with(zone, axis, answer.point.values[axis]))
        elif answer.status == Status.INFEASIBLE:
            region.close(_with(zone, axis, math.inf))
        elif math.isfinite(zone[axis]):  # nothing is proven, and the front is marked partial
            region.close(zone)


def _spread_corners(gateway: Gateway) -> Iterator[Floats]:
    """A coarse grid to explore first, so that a front that is cut short is well spread."""
    table, count = gateway.payoff_table(), len(gateway.objectives) - 1
    side = round(_COARSE_CELLS ** (1 / count))
    cells = (np.array(list(np.ndindex((side,) * count))) + 1) / side
    for index in coarse_to_fine(cells, ((table.values - table.ideal) / table.scales)[:, 1:]):
        steps = np.ceil(np.append(math.inf, (table.scales / gateway.steps)[1:] * cells[index]))
        yield table.ideal + steps * gateway.steps


def _project(gateway: Gateway, task: tuple[Floats, int]) -> Answer:
    """The least value of one objective with the others in the zone, and then the least sum."""
    zone, axis = task
    table = gateway.payoff_table()
    bounds = _with(zone - gateway.steps, axis, math.inf)
    others = _with(np.ones(len(zone)), axis, 0.0)
    # One step along the axis outweighs all that the others can change, so one solve does both.
    most_change = np.delete(bounds - table.ideal, axis).sum()
    weight = math.floor(min(most_change / gateway.steps[axis], _LARGEST_VALUE)) + 1
    if weight * np.abs(table.values).max() < _LARGEST_VALUE:
        return gateway.lexicographic([_with(others, axis, weight)], bounds)
    return gateway.lexicographic([axis, others], bounds)


def _with(vector: Floats, axis: int, value: float) -> Floats:
    return np.where(np.arange(len(vector)) == axis, value, vector)

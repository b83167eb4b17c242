"""The payoff table, and the dominance between points. Every objective is minimised."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..subproblem.answers import Candidate


@dataclass(frozen=True)
class PayoffTable:
    """Each objective's best point, with the others optimised in turn behind it.

    `worst` is not a bound on the front where there are three objectives or more.
    """

    points: tuple[Candidate, ...]

    @property
    def proven(self) -> bool:
        """Whether every objective has its point, and each of those its proof."""
        return sum(point.proven for point in self.points) == len(self.points[0].values)

    @cached_property
    def values(self) -> Floats:
        return np.array([point.values for point in self.points])

    @cached_property
    def ideal(self) -> Floats:
        return np.asarray(self.values.min(axis=0))

    @cached_property
    def worst(self) -> Floats:
        return np.asarray(self.values.max(axis=0))

    @property
    def ranges(self) -> Floats:
        """worst − ideal, and exactly 0 where that is round-off."""
        spread = self.worst - self.ideal
        round_off = np.max([point.tolerance for point in self.points], axis=0)
        return np.where(spread > round_off, spread, 0.0)

    @property
    def scales(self) -> Floats:
        """What to divide each objective by to compare them: its range, or else its size, or 1."""
        sizes = self.points[0].verification.terms[: len(self.ideal)]
        return np.where(self.ranges > 0, self.ranges, np.where(sizes > 0, sizes, 1.0))

    def most_balanced(self, points: list[Candidate]) -> Candidate:
        """The point whose worst scaled objective is least, with ties broken by the sum."""
        levels = (np.array([point.values for point in points]) - self.ideal) / self.scales
        largest = levels.max(axis=1)
        sums = np.where(largest <= largest.min() + 1e-9, levels.sum(axis=1), math.inf)
        return points[int(np.argmin(sums))]


def nondominated(points: list[Candidate]) -> list[Candidate]:
    """The points that no other matches or beats, sorted. Of equal ones, the best proven stays."""
    ranked = sorted(points, key=lambda point: (not point.proven, point.gap))
    values = np.array([point.values for point in ranked])
    alive = np.ones(len(ranked), dtype=bool)
    for at, point in reversed(list(enumerate(ranked))):
        alive[at] = False
        alive[at] = not (values[alive] <= point.values + point.tolerance).all(axis=1).any()
    kept = [point for point, stays in zip(ranked, alive, strict=True) if stays]
    return sorted(kept, key=lambda point: point.values.tolist())

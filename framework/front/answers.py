"""What the gateway tells a scalarizer. Every objective is turned to be minimised."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..algorithms.verification import Verification
from ..arrays import Floats
from ..solver.base import Status


@dataclass(frozen=True, eq=False)
class Candidate:
    """A plan that has passed the worst-case check. `values`, `gap` and `proven` are public.

    Attributes:
        values: Each objective's worst value over the set; a maximised one is negated.
        gap: The relative gap of the subproblem that it answers.
        proven: Whether every solve behind it ended within the gap allowed.
    """

    values: Floats
    gap: float
    proven: bool
    plan: Floats = field(repr=False)
    verification: Verification = field(repr=False)


@dataclass(frozen=True)
class Answer:
    """The answer to one question.

    Attributes:
        status: `OPTIMAL` and `INFEASIBLE` are proofs. Any other status proves nothing.
        point: The best plan found, if any.
        bound: A proven lower bound on the first thing that the question minimises.
    """

    status: Status
    point: Candidate | None = None
    bound: float = -math.inf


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
        return np.where(spread > 1e-8 * np.abs(self.ideal), spread, 0.0)

    @property
    def scales(self) -> Floats:
        """What to divide each objective by to compare them: its range, or else its size, or 1."""
        size = np.where(self.ideal != 0, np.abs(self.ideal), 1.0)
        return np.where(self.ranges > 0, self.ranges, size)

    def most_balanced(self, points: list[Candidate]) -> Candidate:
        """The point whose worst scaled objective is least, with ties broken by the sum."""
        levels = (np.array([point.values for point in points]) - self.ideal) / self.scales
        largest = levels.max(axis=1)
        sums = np.where(largest <= largest.min() + 1e-9, levels.sum(axis=1), math.inf)
        return points[int(np.argmin(sums))]

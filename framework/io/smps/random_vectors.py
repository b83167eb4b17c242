"""The random data of a program, as vectors that are independent of each other."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ...arrays import Floats
from .elements import Element


@dataclass
class DiscreteVector:
    """An INDEP element, a block, or all the SCENARIOS."""

    elements: list[Element]
    stages: list[int]  # when each element becomes known
    values: Floats  # outcomes × elements
    probabilities: Floats
    names: list[str] | None = None

    def at(self, levels: Floats) -> Floats:
        """The outcome at each level of the cumulative probability."""
        ends = self.probabilities.cumsum()[:-1]
        return self.values[np.searchsorted(ends, levels, side="right")]

    def mean(self) -> Floats:
        return self.probabilities @ self.values


@dataclass
class ContinuousVector:
    """Each element is offset + factor × ζ, where ζ is uniform on [0, 1] or standard normal."""

    elements: list[Element]
    stages: list[int]
    is_normal: bool
    offsets: Floats
    factors: Floats

    def at(self, levels: Floats) -> Floats:
        standard = ndtri(levels) if self.is_normal else levels
        return self.offsets + np.outer(standard, self.factors)

    def mean(self) -> Floats:
        return self.offsets if self.is_normal else self.offsets + self.factors / 2


RandomVector = DiscreteVector | ContinuousVector


def all_outcomes(vectors: Sequence[DiscreteVector]) -> tuple[Floats, Floats]:
    """The values and the probability of each combination. The last vector changes fastest."""
    count = math.prod(len(vector.values) for vector in vectors)
    columns: list[Floats] = [np.empty((count, 0))]
    probabilities, repeats = np.ones(count), count
    for vector in vectors:
        repeats //= len(vector.values)
        outcomes = np.arange(count) // repeats % len(vector.values)
        columns.append(vector.values[outcomes])
        probabilities *= vector.probabilities[outcomes]
    return np.hstack(columns), probabilities

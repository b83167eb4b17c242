"""How an objective is valued over the scenarios, and that value for given outcomes."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats


@dataclass(frozen=True)
class Measure:
    """ρ(Z) = min over τ of E[maxₖ (aₖ · Z + bₖ · τ)], with a row (aₖ, bₖ) of `pieces` for each k.

    With a `radius`, it is the worst such value over a `WassersteinBall`.
    """

    pieces: Floats
    radius: float = 0.0

    @classmethod
    def mean(cls) -> "Measure":
        return cls(np.array([[1.0, 0.0]]))

    @classmethod
    def cvar(cls, tail: float) -> "Measure":
        """The mean of the worst share `tail` (Rockafellar and Uryasev 2000)."""
        return cls(np.array([[0, 1], [1 / tail, 1 - 1 / tail]]))

    def value(self, outcomes: Floats, probabilities: Floats) -> float:
        """Its value with a radius of 0."""
        return self.least_over_threshold(outcomes[:, None] * self.pieces[:, 0], probabilities)[0]

    def threshold(self, outcomes: Floats, probabilities: Floats) -> float:
        """The τ that attains `value`."""
        return self.least_over_threshold(outcomes[:, None] * self.pieces[:, 0], probabilities)[1]

    def least_over_threshold(self, gains: Floats, probabilities: Floats) -> tuple[float, float]:
        """The least Σᵢ pᵢ · maxₖ (gains[i, k] + bₖ · τ), and the τ that attains it."""
        rates = self.pieces[:, 1]
        first, second = np.nonzero(rates[:, None] < rates)
        kinks = np.unique((gains[:, first] - gains[:, second]) / (rates[second] - rates[first]))
        low, high = 0, len(kinks) - 1
        while low < high:  # the first kink beyond which the sum no longer falls
            middle = (low + high) // 2
            active = (gains + rates * kinks[middle : middle + 2].mean()).argmax(axis=1)
            falling = probabilities @ rates[active] < 0
            low, high = (middle + 1, high) if falling else (low, middle)
        threshold = float(kinks[low]) if len(kinks) else 0.0
        return float(probabilities @ (gains + rates * threshold).max(axis=1)), threshold

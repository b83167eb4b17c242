"""The worst value of a measure over the distributions that are near the samples."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .measure import Measure
from .scenario_set import ScenarioSet

_TERNARY_STEPS = 90


@dataclass(frozen=True)
class WorstDistribution:
    """The optimum of a `WassersteinBall`'s program: its value, λ, τ, and sᵢ for each sample."""

    value: float
    price: float
    threshold: float
    bounds: Floats


class WassersteinBall:
    """The distributions within type-1 Wasserstein distance r of the samples, on a box support.

    The worst value of a measure over them is (Mohajerin Esfahani and Kuhn 2018)

        min  λ · r + Σᵢ pᵢ · sᵢ   with   sᵢ ≥ aₖ · Z(u) + bₖ · τ − λ · ‖u − uᵢ‖₁  for every k and u.
    """

    def __init__(
        self, measure: Measure, scenarios: ScenarioSet, lower: Floats, upper: Floats
    ) -> None:
        self._measure, self._scenarios, self._lower, self._upper = measure, scenarios, lower, upper
        self._sampled = scenarios.sampled
        self.samples = scenarios.values[self._sampled]
        self.probabilities = scenarios.probabilities[self._sampled]

    def worst_if_affine(self, outcomes: Floats, slopes: Floats) -> WorstDistribution:
        """For an outcome that has these values in the scenarios, and these slopes everywhere."""
        weights, outcomes = self._measure.pieces[:, 0], outcomes[self._sampled]
        room = np.where(slopes > 0, self._upper - self.samples, self.samples - self._lower)
        endless = np.isinf(room[0])
        rates, room = np.abs(slopes), np.where(endless, 0.0, room)

        def gains(price: float) -> Floats:
            profitable = np.maximum(rates[:, None] * weights - price, 0.0)
            return np.asarray(outcomes[:, None] * weights + room @ profitable)

        steepest = weights.max() * rates
        return self._least(gains, steepest[endless].max(initial=0.0), steepest.max(initial=0.0))

    def worst_over_scenarios(self, outcomes: Floats) -> WorstDistribution:
        """For an outcome that is known only in the scenarios."""
        distances, weights = self.distances(), self._measure.pieces[:, 0]
        moved, reachable = np.isfinite(distances) & (distances > 0), np.isfinite(distances)
        lengths = np.where(reachable, distances, 0.0)

        def gains(price: float) -> Floats:
            values = outcomes[:, None] * weights - price * lengths[:, :, None]
            return np.asarray(np.where(reachable[:, :, None], values, -np.inf).max(axis=1))

        rises = (outcomes - outcomes[self._sampled, None])[moved] / distances[moved]
        return self._least(gains, 0.0, weights.max() * rises.max(initial=0.0))

    def distances(self) -> Floats:
        """From each sample to each scenario that can be its worst; infinite for the others.

        A convex outcome is worst where each parameter stays at the sample or moves to a bound.
        """
        distances = np.zeros((len(self.samples), len(self._scenarios)))
        columns = self.samples.T, self._scenarios.values.T, self._lower, self._upper
        for own, values, low, high in zip(*columns, strict=True):
            steps, round_off = np.abs(values - own[:, None]), 1e-12 * (high - low)
            at_bound = np.minimum(values - low, high - values) <= round_off
            distances += np.where(steps <= round_off, 0.0, np.where(at_bound, steps, np.inf))
        return distances

    def _least(
        self, gains: Callable[[float], Floats], low: float, high: float
    ) -> WorstDistribution:
        """Search for λ. `gains(λ)` has the worst aₖ · Z − λ · ‖u − uᵢ‖₁ for each i and k."""
        measure = self._measure

        def total(price: float) -> float:
            value, _ = measure.least_over_threshold(gains(price), self.probabilities)
            return price * measure.radius + value

        for _ in range(_TERNARY_STEPS):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            low, high = (low, right) if total(left) <= total(right) else (left, high)
        _, threshold = measure.least_over_threshold(gains(high), self.probabilities)
        bounds = (gains(high) + measure.pieces[:, 1] * threshold).max(axis=1)
        return WorstDistribution(total(high), high, threshold, bounds)

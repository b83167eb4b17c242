"""How an objective is judged over the samples, and that value for given outcomes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Sparse

_TERNARY_STEPS = 90


@dataclass(frozen=True)
class Outcomes:
    """An objective in each of `scenarios`, as a row over [1, x]. Any samples come first."""

    rows: Sparse
    scenarios: Floats


@dataclass(frozen=True)
class Measure:
    """ρ(Z) = min over τ of E[maxₖ (aₖ · Z + bₖ · τ)], with a row (aₖ, bₖ) of `pieces` for each k.

    With a `radius` r, it is the worst such value over the distributions within type-1 Wasserstein
    distance r of the samples (Mohajerin Esfahani and Kuhn 2018):

        min  λ · r + Σᵢ pᵢ · sᵢ   with   sᵢ ≥ aₖ · Z(u) + bₖ · τ − λ · ‖u − uᵢ‖₁  for every k and u.
    """

    pieces: Floats
    radius: float
    samples: Floats
    probabilities: Floats

    def value(self, outcomes: Floats) -> float:
        """Of the outcome at each sample, with a radius of 0."""
        return self.least_over_threshold(outcomes[:, None] * self.pieces[:, 0])[0]

    def least_over_threshold(self, gains: Floats) -> tuple[float, float]:
        """The least Σᵢ pᵢ · maxₖ (gains[i, k] + bₖ · τ), and the τ that attains it."""
        rates = self.pieces[:, 1]
        first, second = np.nonzero(rates[:, None] < rates)
        kinks = np.unique((gains[:, first] - gains[:, second]) / (rates[second] - rates[first]))
        low, high = 0, len(kinks) - 1
        while low < high:  # the first kink beyond which the sum no longer falls
            middle = (low + high) // 2
            active = (gains + rates * kinks[middle : middle + 2].mean()).argmax(axis=1)
            falling = self.probabilities @ rates[active] < 0
            low, high = (middle + 1, high) if falling else (low, middle)
        threshold = float(kinks[low]) if len(kinks) else 0.0
        return float(self.probabilities @ (gains + rates * threshold).max(axis=1)), threshold

    def least_over_price(
        self, gains: Callable[[float], Floats], low: float, high: float
    ) -> tuple[float, float]:
        """The value with the radius, and its λ. `gains(λ)` has the worst aₖ · Z − λ · ‖u − uᵢ‖₁."""

        def total(price: float) -> float:
            return price * self.radius + self.least_over_threshold(gains(price))[0]

        for _ in range(_TERNARY_STEPS):
            left, right = (2 * low + high) / 3, (low + 2 * high) / 3
            low, high = (low, right) if total(left) <= total(right) else (left, high)
        return total(high), high

    def gains_by_slopes(
        self, outcomes: Floats, slopes: Floats, lower: Floats, upper: Floats
    ) -> tuple[Callable[[float], Floats], float, float]:
        """The arguments of `least_over_price` for an outcome that is affine within the support."""
        weights = self.pieces[:, 0]
        room = np.where(slopes > 0, upper - self.samples, self.samples - lower)
        endless = np.isinf(room[0])
        rates, room = np.abs(slopes), np.where(endless, 0.0, room)

        def gains(price: float) -> Floats:
            profitable = np.maximum(rates[:, None] * weights - price, 0.0)
            return np.asarray(outcomes[:, None] * weights + room @ profitable)

        steepest = weights.max() * rates
        return gains, steepest[endless].max(initial=0.0), steepest.max(initial=0.0)

    def gains_by_scenarios(
        self, outcomes: Floats, scenarios: Floats, lower: Floats, upper: Floats
    ) -> tuple[Callable[[float], Floats], float, float]:
        """The same, where the outcome is known only in these scenarios."""
        distances, weights = self.distances(scenarios, lower, upper), self.pieces[:, 0]
        moved, reachable = np.isfinite(distances) & (distances > 0), np.isfinite(distances)
        lengths = np.where(reachable, distances, 0.0)

        def gains(price: float) -> Floats:
            values = outcomes[:, None] * weights - price * lengths[:, :, None]
            return np.asarray(np.where(reachable[:, :, None], values, -np.inf).max(axis=1))

        rises = (outcomes - outcomes[: len(self.samples), None])[moved] / distances[moved]
        return gains, 0.0, weights.max() * rises.max(initial=0.0)

    def distances(self, scenarios: Floats, lower: Floats, upper: Floats) -> Floats:
        """From each sample to each scenario that can be its worst; infinite for the others.

        A convex outcome is worst where each parameter stays at the sample or moves to a bound.
        """
        distances = np.zeros((len(self.samples), len(scenarios)))
        for own, values, low, high in zip(self.samples.T, scenarios.T, lower, upper, strict=True):
            steps, round_off = np.abs(values - own[:, None]), 1e-12 * (high - low)
            at_bound = np.minimum(values - low, high - values) <= round_off
            distances += np.where(steps <= round_off, 0.0, np.where(at_bound, steps, np.inf))
        return distances

"""How an objective is valued over the scenarios, and that value for given outcomes."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats

NO_PIECES: Floats = np.zeros((0, 2))


class Measure(ABC):
    """The value ρ(Z) of a cost that has an outcome Z in each scenario. It never falls as Z rises.

    Attributes:
        pieces: Those of a `PiecewiseMeasure`. Any other measure has none.
        radius: Of the Wasserstein ball in which the scenarios may move.
    """

    pieces: Floats = NO_PIECES
    radius: float = 0.0

    @staticmethod
    def mean() -> "PiecewiseMeasure":
        return PiecewiseMeasure(np.array([[1.0, 0.0]]))

    @staticmethod
    def cvar(tail: float) -> "PiecewiseMeasure":
        """The mean of the worst share `tail` (Rockafellar and Uryasev 2000)."""
        return PiecewiseMeasure(np.array([[0, 1], [1 / tail, 1 - 1 / tail]]))

    @property
    @abstractmethod
    def description(self) -> str:
        """A few words that can follow `judged by the`."""

    @abstractmethod
    def worst_weights(self, outcomes: Floats, probabilities: Floats) -> Floats:
        """The worst of the reweightings that it allows, with a radius of 0."""

    def value(self, outcomes: Floats, probabilities: Floats) -> float:
        """Its value with a radius of 0."""
        return float(self.worst_weights(outcomes, probabilities) @ outcomes)

    def size(self, magnitudes: Floats, probabilities: Floats) -> float:
        """The size of the terms behind its value, from that of the terms of each outcome."""
        return self.value(magnitudes, probabilities)

    @property
    def needs_cuts(self) -> bool:
        """Whether it is known only by `worst_weights`, and has no linear program."""
        return False

    @property
    def counts_every_scenario(self) -> bool:
        """Whether it is sure to rise with the outcome of any one scenario."""
        return bool(len(self.pieces) and self.pieces[:, 0].min())

    def threshold(self, outcomes: Floats, probabilities: Floats) -> float:
        """The τ that attains the value of its pieces."""
        return self.least_over_threshold(outcomes[:, None] * self.pieces[:, 0], probabilities)[1]

    def least_over_threshold(self, gains: Floats, probabilities: Floats) -> tuple[float, float]:
        """The least Σᵢ pᵢ · maxₖ (gains[i, k] + bₖ · τ) of its pieces, and the τ that gives it."""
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


@dataclass(frozen=True)
class PiecewiseMeasure(Measure):
    """ρ(Z) = min over τ of E[maxₖ (aₖ · Z + bₖ · τ)], with a row (aₖ, bₖ) of `pieces` for each k.

    With a `radius`, it is the worst such value over a `WassersteinBall`.
    """

    pieces: Floats = field()
    radius: float = 0.0

    @property
    def description(self) -> str:
        """Any measure with two pieces is a mix of the mean and a CVaR."""
        slopes = np.unique(self.pieces[:, 0])
        text = "risk-adjusted mean"
        if 1.0 in (slopes[0], slopes[-1]):
            text = "mean"
        elif len(slopes) == 2:
            weight = 1 - slopes[0]
            text = f"CVaR of the worst {100 * weight / (slopes[1] - slopes[0]):.3g}%"
            if weight < 1:
                text = f"mix of {1 - weight:.3g} × mean and {weight:.3g} × {text}"
        return f"{text} within a Wasserstein radius of {self.radius:g}" if self.radius else text

    def value(self, outcomes: Floats, probabilities: Floats) -> float:
        return self.least_over_threshold(outcomes[:, None] * self.pieces[:, 0], probabilities)[0]

    def worst_weights(self, outcomes: Floats, probabilities: Floats) -> Floats:
        """Each probability may be multiplied by anything from the least a to the greatest."""
        least, most = self.pieces[:, 0].min(), self.pieces[:, 0].max()
        worst_first = np.argsort(-outcomes, kind="stable")
        room = (most - least) * probabilities[worst_first]
        weights = least * probabilities
        weights[worst_first] += np.clip(1 - least - (np.cumsum(room) - room), 0.0, room)
        return np.asarray(weights)


@dataclass(frozen=True)
class Reweighting(Measure):
    """ρ(Z) = max of q · Z over a convex set of distributions q. `reweight` finds the worst.

    A saved result holds no code, so there `reweight` is None.
    """

    name: str
    reweight: Callable[[Floats, Floats], Floats] | None = None

    @property
    def description(self) -> str:
        return self.name

    @property
    def needs_cuts(self) -> bool:
        return True

    def worst_weights(self, outcomes: Floats, probabilities: Floats) -> Floats:
        assert self.reweight is not None
        weights, sampled = np.zeros(len(outcomes)), probabilities > 0
        weights[sampled] = self.reweight(outcomes[sampled], probabilities[sampled])
        return weights


@dataclass(frozen=True)
class WorstRegret(Measure):
    """ρ(Z) = max of (Z − Z*) / scale, where Z* is a scenario's own optimum (Savage 1951).

    The scale is 1, or |Z*| for a `relative` regret. `optima` has Z* for the samples, which are the
    first scenarios, once they have been solved.
    """

    relative: bool
    optima: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def description(self) -> str:
        return "worst relative regret" if self.relative else "worst regret"

    @property
    def scales(self) -> Floats:
        return np.abs(self.optima) if self.relative else np.ones(len(self.optima))

    def regrets(self, outcomes: Floats) -> Floats:
        return np.asarray((outcomes[: len(self.optima)] - self.optima) / self.scales)

    def value(self, outcomes: Floats, probabilities: Floats) -> float:
        return float(self.regrets(outcomes).max())

    def size(self, magnitudes: Floats, probabilities: Floats) -> float:
        return float(((magnitudes[: len(self.optima)] + np.abs(self.optima)) / self.scales).max())

    def worst_weights(self, outcomes: Floats, probabilities: Floats) -> Floats:
        weights = np.zeros(len(outcomes))
        weights[np.argmax(self.regrets(outcomes))] = 1.0
        return weights


@dataclass(frozen=True)
class WorstInGroups(Measure):
    """The measure `outer` of the worst outcome in each group of `count` consecutive scenarios."""

    outer: Measure
    count: int

    @property
    def description(self) -> str:
        return self.outer.description

    @property
    def needs_cuts(self) -> bool:
        return self.outer.needs_cuts

    def worst_weights(self, outcomes: Floats, probabilities: Floats) -> Floats:
        groups = outcomes.reshape(-1, self.count)
        worst = groups.argmax(axis=1) + self.count * np.arange(len(groups))
        weights = np.zeros(len(outcomes))
        weights[worst] = self.outer.worst_weights(outcomes[worst], self.of_groups(probabilities))
        return weights

    def of_groups(self, probabilities: Floats) -> Floats:
        return np.asarray(probabilities.reshape(-1, self.count).sum(axis=1))

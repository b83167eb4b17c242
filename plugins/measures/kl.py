from dataclasses import dataclass

import numpy as np

from hedgerow.framework import Floats, ReweightingMeasure, check_number, option

_STEEPEST = 1e15  # beyond this tilt, only round-off tells the outcomes apart


@dataclass(kw_only=True)
class Kl(ReweightingMeasure):
    """The worst mean within a Kullback-Leibler divergence of the samples' probabilities.

    ρ(Z) = max of q · Z over Σ qᵢ ln(qᵢ / pᵢ) ≤ divergence. The worst q is proportional to
    p · exp(θZ), for the θ ≥ 0 that reaches the divergence (Ben-Tal and others 2013).
    """

    divergence: float = option(0.1, "The greatest divergence from the samples' probabilities.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("measure.divergence", self.divergence)

    def describe(self) -> str:
        return f"worst mean within a Kullback-Leibler divergence of {self.divergence:g}"

    def reweight(self, outcomes: Floats, probabilities: Floats) -> Floats:
        from scipy.optimize import brentq
        from scipy.special import rel_entr

        if not (self.divergence and np.ptp(outcomes)):
            return probabilities
        below_worst = (outcomes - outcomes.max()) / np.ptp(outcomes)

        def tilted(rate: float) -> Floats:
            weights = probabilities * np.exp(rate * below_worst)
            return np.asarray(weights / weights.sum())

        def room(rate: float) -> float:
            return self.divergence - float(rel_entr(tilted(rate), probabilities).sum())

        low, high = 0.0, 1.0
        while room(high) > 0:
            if high > _STEEPEST:
                return tilted(high)
            low, high = high, 10 * high
        return tilted(brentq(room, low, high, xtol=1e-14) if room(low) > 0 else low)

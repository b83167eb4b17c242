from dataclasses import dataclass

from hedgerow.framework import Floats, ReweightingMeasure, check_number, option


@dataclass(kw_only=True)
class Semideviation(ReweightingMeasure):
    """The mean, plus a weight times the mean excess over the mean.

    ρ(Z) = E[Z] + weight · E[max(Z − E[Z], 0)] (Ogryczak and Ruszczyński 1999). With a weight above
    1, it could fall as a cost rises.
    """

    weight: float = option(0.5, "The weight of the mean excess over the mean, from 0 to 1.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("measure.weight", self.weight, 0, 1)

    def describe(self) -> str:
        return f"mean plus {self.weight:g} × the semideviation"

    def reweight(self, outcomes: Floats, probabilities: Floats) -> Floats:
        is_above = outcomes > probabilities @ outcomes
        weights: Floats = probabilities * (1 + self.weight * (is_above - probabilities @ is_above))
        return weights

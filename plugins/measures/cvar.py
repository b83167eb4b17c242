from dataclasses import dataclass

from hedgerow.framework import OptionError, RiskMeasure, check_number, option


@dataclass(kw_only=True)
class Cvar(RiskMeasure):
    """Conditional value at risk: the mean of the worst share of outcomes.

    For the share α, CVaR(Z) = min over τ of τ + E[max(Z − τ, 0)] / α (Rockafellar and Uryasev
    2000). The measure is weight · CVaR + (1 − weight) · mean.
    """

    tail: float = option(0.1, "The worst share of outcomes that counts.")
    weight: float = option(1.0, "The weight of CVaR against the mean.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("measure.tail", self.tail, 0, 1)
        check_number("measure.weight", self.weight, 0, 1)
        if self.tail == 0:
            raise OptionError("measure.tail is 0. Give a share above 0, or measure=worst_case.")

    def pieces(self) -> list[tuple[float, float]]:
        slopes = 1 - self.weight, 1 - self.weight + self.weight / self.tail
        return [(slope, 1 - slope) for slope in dict.fromkeys(slopes)]

from dataclasses import dataclass

from hedgerow.framework import RiskMeasure, option


@dataclass(kw_only=True)
class Mean(RiskMeasure):
    """The expected value over the samples."""

    values_of_information: bool = option(
        False,
        "Also report the value of the stochastic solution, and that of perfect information, which "
        "takes a solve for each sample.",
    )

    def pieces(self) -> list[tuple[float, float]]:
        return [(1.0, 0.0)]

from dataclasses import dataclass, field

from hedgerow.framework import RiskMeasure


@dataclass(kw_only=True)
class WorstCase(RiskMeasure):
    """The worst value over the uncertainty set."""

    radius: float = field(default=0.0, init=False)  # it has no distribution to move

    def pieces(self) -> None:
        return None

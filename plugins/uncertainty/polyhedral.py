from dataclasses import dataclass

from hedgerow.framework import Evidence, Region, UncertaintySet, check_number, option


@dataclass(kw_only=True)
class Polyhedral(UncertaintySet):
    """The 1-norm ball: the deviations share one total, which a single parameter may use up.

    U = {ξ : ‖ξ‖₁ ≤ Γ}, equation 65 of Gilani and Sahebi (2022).
    """

    gamma: float | None = option(
        None, "Γ, the total. By default the least that holds every sample, or √L without samples."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("uncertainty.gamma", self.gamma)

    def region(self, evidence: Evidence) -> Region:
        return Region.ball(evidence.radius(norm=1) if self.gamma is None else self.gamma, norm=1)

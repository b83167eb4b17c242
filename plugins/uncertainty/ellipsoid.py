from dataclasses import dataclass

from hedgerow.framework import Evidence, Region, UncertaintySet, check_number, option


@dataclass(kw_only=True)
class Ellipsoid(UncertaintySet):
    """An ellipsoid that follows the samples' correlations, or without samples a ball.

    U = {ξ : ‖Σ^-½ ξ‖₂ ≤ radius}, with Σ the samples' covariance (Ben-Tal and Nemirovski 1999).
    """

    radius: float | None = option(
        None, "In standard deviations. By default the least that holds every sample, or else √L."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("uncertainty.radius", self.radius)

    def region(self, evidence: Evidence) -> Region:
        whitening = evidence.whitening()
        radius = evidence.radius(2, whitening) if self.radius is None else self.radius
        return Region.ball(radius, 2, whitening)

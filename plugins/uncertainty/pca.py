from dataclasses import dataclass

import numpy as np

from hedgerow.framework import Evidence, Floats, Region, UncertaintySet, check_number, option

# Standard deviations. With rare spikes a quantile can lie below the mean, which must stay inside.
_NEAREST_SIDE, _UNSEEN_SIDE = 0.1, 2.0


@dataclass(kw_only=True)
class Pca(UncertaintySet):
    """A budget set along the samples' principal axes, with each side at its own quantile.

    With ηⱼ the position along axis j, and sⱼ = max(ηⱼ / highⱼ, −ηⱼ / lowⱼ),
    U = {ξ : every sⱼ ≤ 1, Σsⱼ ≤ Γ}, after Ning and You (2018). Without samples it is `budget`.
    """

    tail: float = option(0.025, "The share of the samples beyond each side; 0 holds them all.")
    gamma: float | None = option(
        None, "Γ, the budget. By default the most that any sample spends, or √L without samples."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("uncertainty.tail", self.tail, 0, 0.5)
        check_number("uncertainty.gamma", self.gamma)

    def region(self, evidence: Evidence) -> Region:
        if not evidence.samples.any():
            return Region.box() & Region.ball(self._budget(evidence.radius(1)), norm=1)
        axes, spreads = evidence.principal_axes()
        positions = evidence.samples @ axes.T
        low, high = self._sides(-positions, spreads), self._sides(positions, spreads)
        spent = np.maximum(positions / high, -positions / low).clip(max=1).sum(axis=1)
        sides = Region.halfspaces(np.vstack([axes, -axes]), np.append(low, high))
        slopes = np.column_stack([-1 / low, 1 / high])
        return sides & Region.piecewise(axes, slopes, 0, self._budget(spent.max()))

    def _sides(self, positions: Floats, spreads: Floats) -> Floats:
        quantiles = np.quantile(positions, 1 - self.tail, axis=0)
        # The spreads differ from the samples' own only where those are collinear or too few.
        own = positions.std(axis=0, ddof=1)
        seen = own > spreads / 100
        depths = np.where(seen, quantiles / np.where(seen, own, 1.0), _UNSEEN_SIDE)
        return np.maximum(depths, _NEAREST_SIDE) * spreads

    def _budget(self, default: float) -> float:
        return default if self.gamma is None else self.gamma

"""A box around the best point, which damps the master's swings (Linderoth and Wright 2003)."""

import numpy as np

from ...arrays import Floats
from .endings import Unreliable

_SMALL_RADIUS, _LARGEST_RADIUS = 0.03, 1e9
_GOOD_SHARE, _MOST_SHRINKING = 0.5, 4.0


class TrustRegion:
    """Each variable may move by `radius` times its value, or times its `scale` if that is more."""

    def __init__(self, scales: Floats, radius: float) -> None:
        self._scales, self._radius = scales, radius

    def within(self, centre: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        centre, reach = np.clip(centre, lower, upper), self._reach(centre)
        return np.maximum(lower, centre - reach), np.minimum(upper, centre + reach)

    def widen(self) -> None:
        self._radius *= 2
        if self._radius > _LARGEST_RADIUS:
            raise Unreliable("the cuts do not bound the first stage")

    def update(self, centre: Floats, point: Floats, promised: float, gained: float) -> None:
        """Double after a good step to the edge. Shrink after a loss above the promised gain."""
        if promised <= 0:
            return
        is_at_edge = (np.abs(point - centre) >= 0.999 * self._reach(centre)).any()
        if gained >= _GOOD_SHARE * promised and is_at_edge:
            self.widen()
        # At a kink, a step is as bad in any small box. There only further cuts help.
        loss = -gained / promised * min(1.0, self._radius / _SMALL_RADIUS)
        if loss > 1:
            self._radius /= min(loss, _MOST_SHRINKING)

    def _reach(self, centre: Floats) -> Floats:
        return np.asarray(self._radius * np.maximum(self._scales, np.abs(centre)))

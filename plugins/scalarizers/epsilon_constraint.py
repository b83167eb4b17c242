import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from hedgerow.framework import Gateway, ObjectiveScalarizer, Status, check_number, option

_REWARD = 1e-3


@dataclass(kw_only=True)
class EpsilonConstraint(ObjectiveScalarizer):
    """Optimise the first objective under a grid of caps on the others.

    Each cell minimises f₁ + 10⁻³ · range₁ · Σ fₖ / rangeₖ subject to fₖ ≤ εₖ, which rewards slack
    as AUGMECON2 does (Mavrotas and Florios 2013). The caps run evenly from an objective's worst
    value in the payoff table towards its ideal, which is left out; the loosest stays open. The
    gateway answers from memory each cell that an earlier answer settles.
    """

    grid: int = option(
        4, "Caps on each objective; 0 gives only the payoff table and the balanced plan."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("scalarizer.grid", self.grid, whole=True)

    def trace(self, gateway: Gateway) -> None:
        table = gateway.payoff_table()
        if self.grid < 2 or not table.ranges[1:].any():
            return
        weights = _REWARD * table.scales[0] / table.scales
        weights[0] = 1.0
        shares = np.arange(1, self.grid) / self.grid
        levels = [
            [math.inf, *(worst - shares * spread if spread else [])]
            for worst, spread in zip(table.worst[1:], table.ranges[1:], strict=True)
        ]
        for outer in product(*levels[1:]):
            for inner in levels[0]:
                caps = np.array([math.inf, inner, *outer])
                if np.isinf(caps).all():
                    continue  # the payoff table has this point
                if gateway.weighted(weights, caps).status == Status.INFEASIBLE:
                    break

from dataclasses import dataclass

import numpy as np

from hedgerow.framework import Gateway, ObjectiveScalarizer, check_number, option


@dataclass(kw_only=True)
class Rays(ObjectiveScalarizer):
    """The points where random rays from the ideal meet the front."""

    points: int = option(8, "How many rays to follow.")
    seed: int = option(0, "The seed of their directions.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("scalarizer.points", self.points, whole=True)
        check_number("scalarizer.seed", self.seed, whole=True)

    def trace(self, gateway: Gateway) -> None:
        table = gateway.payoff_table()
        rng = np.random.default_rng(self.seed)
        for weights in rng.dirichlet(np.ones(len(gateway.objectives)), self.points):
            gateway.min_max(table.ideal, weights / table.scales)

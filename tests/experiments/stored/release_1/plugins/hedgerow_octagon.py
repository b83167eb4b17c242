from dataclasses import dataclass

import numpy as np

from hedgerow.framework import Evidence, Region, UncertaintySet, check_number, option


@dataclass(kw_only=True)
class Octagon(UncertaintySet):
    """A box, less the corners where two parameters are extreme together, as no sample was."""

    margin: float = option(0.1, "Room beyond the farthest sample, in deviations.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("uncertainty.margin", self.margin)

    def region(self, evidence: Evidence) -> Region:
        if not len(evidence.samples) or evidence.dimension < 2:
            return Region.box()
        axes = np.eye(evidence.dimension)
        first, second = (axes[at] for at in np.triu_indices(evidence.dimension, 1))
        pairs = np.vstack([first + second, first - second, second - first, -first - second])
        reach = (evidence.samples @ pairs.T).max(axis=0) + self.margin
        return Region.box() & Region.halfspaces(-pairs, reach)  # pairs · ξ ≤ reach

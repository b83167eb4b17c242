from dataclasses import dataclass

import numpy as np

from hedgerow.framework import Evidence, Region, UncertaintySet, option


@dataclass(kw_only=True)
class Box(UncertaintySet):
    """Every parameter may be at its worst at once.

    U = {ξ : ‖ξ‖∞ ≤ 1} (Soyster 1973), or the smallest box that holds the samples.
    """

    symmetric: bool = option(
        True,
        "As far below the samples' mean as above. false: from the least sample to the greatest.",
    )

    def region(self, evidence: Evidence) -> Region:
        if self.symmetric:
            return Region.box()
        least = evidence.samples.min(axis=0, initial=0.0)
        greatest = evidence.samples.max(axis=0, initial=0.0)
        stated = least == greatest  # its width is a deviation, which has no lopsidedness
        return Region.bounds(np.where(stated, -1.0, least), np.where(stated, 1.0, greatest))

from dataclasses import dataclass

from hedgerow.framework import Evidence, Region, UncertaintySet


@dataclass(kw_only=True)
class Box(UncertaintySet):
    """The box: every parameter may be at its worst at once.

    U = {ξ : ‖ξ‖∞ ≤ 1} (Soyster 1973).
    """

    def region(self, evidence: Evidence) -> Region:
        return Region.box()

from dataclasses import dataclass

from hedgerow.framework import Evidence, Region, UncertaintySet


@dataclass(kw_only=True)
class Nominal(UncertaintySet):
    """The nominal model: no protection, and the parameters stay at their centre.

    U = {0}. It ignores `scale` and `risk`, so that a sweep can cross them with it.
    """

    protects = False

    def region(self, evidence: Evidence) -> Region:
        return Region.box(0.0)

from dataclasses import dataclass

from hedgerow.framework import Evidence, Region

from .polyhedral import Polyhedral


@dataclass(kw_only=True)
class Budget(Polyhedral):
    """The budget set: at most Γ parameters are at their worst at once.

    U = {ξ : ‖ξ‖∞ ≤ 1, ‖ξ‖₁ ≤ Γ} (Bertsimas and Sim 2004).
    """

    def region(self, evidence: Evidence) -> Region:
        return Region.box() & super().region(evidence)

"""A plan's regret in new scenarios, each of which is solved for its own optimum."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import note
from ..model.measure import WorstRegret
from ..model.uncertain_model import UncertainModel
from ..subproblem.known_optima import known_optima
from ..subproblem.recourse import RecourseSolver


@dataclass(frozen=True)
class Regrets:
    """`model` has a regret as the measure of some of its objectives."""

    model: UncertainModel

    def of(self, realised: Floats, scenarios: Floats, solver: RecourseSolver) -> Floats:
        """The realised objectives, a row each, with the regret in place of each of those."""
        realised = realised.copy()
        for k in range(len(realised)):
            if not isinstance(measure := self.model.measure(k), WorstRegret):
                continue
            optima = known_optima(self.model, k, scenarios, solver, "each sample's optimum")
            realised[k] -= optima
            realised[:, np.isnan(optima)] = np.nan
            if not measure.relative:
                continue
            if (is_zero := optima == 0).any():
                note(
                    f"The optimum of {self.model.objectives[k].name} is 0 in some test samples. "
                    "They have no relative regret, and count in no mean or worst."
                )
            realised[k] /= np.where(is_zero, 1.0, np.abs(optima))
            realised[:, is_zero & ~np.isnan(realised[k])] = np.inf
        return realised

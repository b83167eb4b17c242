"""The best plan for one objective, under as much of a set as has a plan."""

from dataclasses import dataclass, replace
from functools import partial

from ...algorithms.diagnosis import explain_no_front
from ...algorithms.limits import Budget, LimitReached
from ...algorithms.pilot import solve_pilots
from ...arrays import Floats
from ...front.base import ObjectiveScalarizer
from ...front.gateway import Gateway, NoFront
from ...front.tracing import Tracing
from ...model.uncertain_model import UncertainModel
from ...solver.base import Solver, Status
from ...uncertainty.base import UncertaintySet
from ...uncertainty.fit import fit
from ...uncertainty.fitted import FittedSet

_HALVINGS = 7  # so the scale found is within 1% of the one asked for from the largest


@dataclass(frozen=True)
class Decision:
    """A plan, the scale of the set that it withstands, and whether a larger one was asked for."""

    plan: Floats
    scale: float
    fallback: bool = False


class _OptimumAlone(ObjectiveScalarizer):
    def trace(self, gateway: Gateway) -> None:
        """With one objective, the payoff table is the whole front."""


class Planner:
    """Every plan that it gives has passed the same check as those of `solve`."""

    def __init__(self, uncertainty: UncertaintySet, solver: Solver, budget: Budget) -> None:
        self._uncertainty, self._solver, self._budget = uncertainty, solver, budget
        self._ending: NoFront | None = None

    def fit(self, model: UncertainModel, samples: Floats | None) -> FittedSet:
        pilot = partial(solve_pilots, model, self._solver, self._budget.interrupted.is_set)
        return fit(self._uncertainty, model.parameters, samples, pilot)

    def best(self, model: UncertainModel, fitted: FittedSet) -> Decision | None:
        tracing = Tracing(model, fitted, self._solver, self._budget)
        tracing.run(_OptimumAlone())
        if self._budget.interrupted.is_set():
            raise LimitReached
        self._ending, points = tracing.no_front, tracing.points()
        return Decision(points[0].plan, fitted.scale) if points else None

    def safest(self, model: UncertainModel, fitted: FittedSet) -> Decision | None:
        """The best plan under the set, or else under the largest scale of it that has one."""
        found = self.best(model, fitted)
        infeasible = self._ending and self._ending.status == Status.INFEASIBLE
        if found or not infeasible or fitted.canonical.is_point:
            return found
        if not (found := self.best(model, replace(fitted, scale=0.0))):
            return None
        too_large = fitted.scale
        for _ in range(_HALVINGS):
            middle = (found.scale + too_large) / 2
            if safer := self.best(model, replace(fitted, scale=middle)):
                found = safer
            else:
                too_large = middle
        return replace(found, fallback=True)

    def explain(self, model: UncertainModel, fitted: FittedSet) -> str | None:
        """Why the last solve had no plan, where that was proven."""
        if self._ending is None:
            return None
        return explain_no_front(self._ending, model, fitted, self._solver, self._budget, False)[0]

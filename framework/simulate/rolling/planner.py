"""The best plan for one objective, under as much of a set as has a plan."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...arrays import Floats
from ...cancellation import LimitReached
from ...errors import ModelError, SolverError
from ...front.diagnosis import explain_infeasible, explain_unbounded, largest_scale
from ...model.uncertain_model import UncertainModel
from ...planning.pilot import solve_pilots
from ...solver.interface import Status
from ...subproblem.scalar_solver import Setup
from ...uncertainty.fit import fit
from ...uncertainty.fitted import FittedSet
from ...uncertainty.uncertainty_set import UncertaintySet

_HALVINGS = 7  # so the scale found is within 1% of the one asked for from the largest


@dataclass(frozen=True)
class Decision:
    """A plan, the scale of the set that it withstands, and whether a larger one was asked for."""

    plan: Floats
    scale: float
    fallback: bool = False


class Planner:
    """Every plan that it gives has passed the same verification as those of `solve`."""

    def __init__(self, uncertainty: UncertaintySet, setup: Setup) -> None:
        self._uncertainty, self._setup = uncertainty, setup
        self._ending = Status.OPTIMAL  # of the last solve

    def fit(self, model: UncertainModel, samples: Floats | None) -> FittedSet:
        pilot = partial(solve_pilots, model, self._setup)
        return fit(self._uncertainty, model.parameters, samples, pilot)

    def best(self, model: UncertainModel, fitted: FittedSet) -> Decision | None:
        answer = self._setup.minimise(model, fitted, np.eye(len(model.objective_rows))[0])
        if self._setup.limits.interrupted.is_set():
            raise LimitReached
        self._ending = answer.status
        return Decision(answer.point.plan, fitted.scale) if answer.point else None

    def safest(self, model: UncertainModel, fitted: FittedSet) -> Decision | None:
        """The best plan under the set, or else under the largest scale of it that has one."""
        found = self.best(model, fitted)
        if found or self._ending != Status.INFEASIBLE or fitted.canonical.is_point:
            return found
        plans: dict[float, Decision] = {}

        def has_plan(smaller: FittedSet) -> bool:
            if decision := self.best(model, smaller):
                plans[smaller.scale] = replace(decision, fallback=True)
            return decision is not None

        if not has_plan(replace(fitted, scale=0.0)):
            return None
        return plans[largest_scale(fitted, has_plan, _HALVINGS)]

    def first(self, model: UncertainModel, fitted: FittedSet) -> Decision:
        """As `safest`, where having no plan is an error."""
        if found := self.safest(model, fitted):
            return found
        if self._ending == Status.INFEASIBLE:
            cause = explain_infeasible(model, fitted, self._setup)[0]
        elif self._ending == Status.UNBOUNDED:
            cause = explain_unbounded(model, 0)
        else:
            raise SolverError(
                "The solver found no plan to start from. Raise solver.time_limit or solver.gap, "
                "or try another solver."
            )
        raise ModelError(f"There is no plan to start from. {cause}")

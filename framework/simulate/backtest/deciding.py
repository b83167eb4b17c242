"""One period's decision, as `solve` would make it, with what does not change kept between them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...cancellation import LimitReached
from ...front.scalarizer import ObjectiveScalarizer
from ...front.tracing import Front
from ...model.uncertain_model import UncertainModel
from ...planning.moving_limits import MovingLimits, has_fixed_directions
from ...planning.pilot import solve_pilots
from ...solver.interface import Status
from ...subproblem.answers import Candidate
from ...subproblem.limits import Limits
from ...subproblem.scalar_solver import Setup
from ...uncertainty.evidence import PilotPlan, WorstScenarios
from ...uncertainty.fitted import FittedSet
from ...uncertainty.region import Region
from ..policy import Policy, policy_of


@dataclass(frozen=True)
class Decision:
    """The chosen point if there is one, the status that `solve` would give, and its message."""

    status: str
    message: str = ""
    fitted: FittedSet | None = None
    point: Candidate | None = None
    policy: Policy | None = None
    rise: Floats | None = None  # the support function along the rows, where it is known


class Decider:
    """`model` has no measures, since those are over each period's own samples."""

    def __init__(
        self, model: UncertainModel, scalarizer: ObjectiveScalarizer, choose: str, setup: Setup
    ) -> None:
        self.model, self._scalarizer, self._choose, self._setup = model, scalarizer, choose, setup
        self._loaded = MovingLimits(model, setup) if MovingLimits.suits(model, setup) else None
        self._pilots: dict[tuple[bool, bytes], tuple[Floats, list[PilotPlan]]] = {}
        self._keeps_pilots, self._explained = has_fixed_directions(model), False

    def of(self, model: UncertainModel) -> "Decider":
        """This one, or a new one where the model has changed."""
        if model is self.model:
            return self
        self.close()
        return Decider(model, self._scalarizer, self._choose, self._setup)

    def pilot(
        self, placed: FittedSet, protection: Region | WorstScenarios | None
    ) -> list[PilotPlan]:
        """Where no plan can turn the rows' directions, a pilot serves until `forget_pilots`."""
        if isinstance(protection, Region) or not self._keeps_pilots:
            return solve_pilots(self.model, self._setup, placed, protection)
        key, widths = (protection is None, placed.varying.tobytes()), placed.widths[placed.varying]
        if key not in self._pilots or not self._pilots[key][1]:
            self._pilots[key] = widths, solve_pilots(self.model, self._setup, placed, protection)
        earlier, plans = self._pilots[key]
        return [replace(plan, directions=plan.directions / earlier * widths) for plan in plans]

    def forget_pilots(self) -> None:
        self._pilots.clear()

    def decide(self, judged: UncertainModel, fitted: FittedSet, calibrated: bool) -> Decision:
        """`judged` is the model with the period's measures."""
        if self._loaded and MovingLimits.suits(judged, self._setup):
            rise = fitted.worst_case(self._loaded.slopes)[0]
            if point := self._loaded.solve(fitted.centre_values, rise):
                return Decision(
                    "optimal", "", fitted, point, policy_of(judged, fitted, point), rise
                )
        whole = self._setup.limits
        limits = Limits(self._scalarizer.max_seconds, self._scalarizer.max_solves)
        limits.interrupted = whole.interrupted
        front = Front(judged, fitted, self._scalarizer, replace(self._setup, limits=limits))
        front.trace()
        whole.solves += limits.solves
        if front.no_front and not self._explained:  # it takes many solves, so once is enough
            self._explained = True
            front.explain(calibrated, None)
        self._stop_if_interrupted()
        points = front.points()
        if not points:
            return Decision(*front.status(has_plan=False), fitted)
        point = points[front.choose(points, self._choose)]
        policy = policy_of(judged, fitted, point, self._setup.solver, whole.aside())
        return Decision(*front.status(has_plan=True), fitted, point, policy)

    def hindsight(self, fitted: FittedSet, observed: Floats) -> Floats:
        """Each objective's optimum had the observation been known; NaN where none is proven."""
        if self._loaded and (point := self._loaded.solve(observed)):
            return point.values
        known = replace(fitted, centre_values=observed, scale=0.0, lists_samples=False)
        model = self.model.nominal()
        optima = np.full(len(model.objectives), math.nan)
        for at, axis in enumerate(np.eye(len(optima))):
            answer = self._setup.aside().minimise(model, known, axis)
            if answer.status == Status.OPTIMAL and answer.point:
                optima[at] = answer.point.values[at]
        self._stop_if_interrupted()
        return optima

    def close(self) -> None:
        if self._loaded:
            self._loaded.close()

    def _stop_if_interrupted(self) -> None:
        if self._setup.limits.interrupted.is_set():
            raise LimitReached

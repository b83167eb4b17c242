"""Tracing one Pareto front: running the scalarizer, and choosing the plan."""

import numpy as np

from ..arrays import Floats
from ..cancellation import LimitReached
from ..errors import ModelError, OptionError
from ..methods.method import Method
from ..methods.task import Task
from ..methods.verified import start_sessions
from ..model.uncertain_model import UncertainModel
from ..solver.interface import Status
from ..subproblem.answers import Candidate
from ..subproblem.parallel import cores_for
from ..subproblem.setup import Setup
from ..uncertainty.fitted import FittedSet
from .diagnosis import explain_infeasible, explain_unbounded
from .gateway import Gateway, NoFront, SharedFront
from .nominal import Cache, nominal_optima
from .payoff import PayoffTable, nondominated
from .preference import Preference
from .scalarizer import ObjectiveScalarizer

_MOST_WORKERS = 8  # each holds a copy of the program
_MOST_STEPS = 1e7


class Front:
    """One front under way. `points` and `choose` work at any moment, also after an interruption."""

    def __init__(
        self,
        model: UncertainModel,
        fitted: FittedSet,
        scalarizer: ObjectiveScalarizer,
        method: Method,
        preference: Preference,
        setup: Setup,
    ) -> None:
        # Workers would race for the last solves of a limit, and the run would not repeat.
        alone = scalarizer.max_solves is not None or len(model.objectives) == 1
        # The preferred plan is often the longest solve, so it gets a worker of its own.
        self._overlaps = scalarizer.overlaps and not scalarizer.has_budget
        most = 1 if alone else _MOST_WORKERS
        self.task = Task.of(model, fitted, setup)
        sessions = start_sessions(method, self.task, most, spare=self._overlaps)
        self._shared = SharedFront(sessions, setup.limits, cores_for(setup.solver))
        self.solved_alone = self._shared.solved_alone
        self.no_front: NoFront | None = None
        self.model, self.fitted, self.limits = model, fitted, setup.limits
        self.nominal: Floats = np.full(len(model.objectives), np.nan)
        self.metrics: dict[str, float] = {}
        self._scalarizer, self.setup, self._cause = scalarizer, setup, ""
        self._preference, self._rule = preference, preference.rule(model.objectives)
        self._preferred: list[Candidate] = []

    @property
    def is_nominal(self) -> bool:
        """Whether its ideal values are the nominal optima."""
        uses_samples = any(self.model.measures) or bool(self.model.chance)
        return self.fitted.canonical.is_point and not uses_samples

    @property
    def method_name(self) -> str:
        """Of the method that solved its subproblems."""
        return self._shared.sessions[0].method_name

    def trace(self) -> None:
        gateway, scalarizer = Gateway(self._shared), self._scalarizer
        try:
            scalarizer.check(gateway)
            if scalarizer.exact and len(gateway.objectives) > 1:
                self._check_resolution(gateway)
            gateway.payoff_table()
            if self._overlaps and gateway.workers > 1:
                self._shared.waiting.append(self._prefer)
            else:
                self._prefer(gateway)
            self.limits.begin("front")
            scalarizer.trace(gateway)
            for task in self._shared.waiting:
                task(gateway)
            self._solve_for_preference(gateway)
        except NoFront as ending:
            self.no_front = ending
        except LimitReached:
            pass
        finally:
            for session in self._shared.sessions:
                session.close()

    def _prefer(self, gateway: Gateway) -> None:
        self._preferred = list(self._scalarizer.preferred(gateway))

    def _solve_for_preference(self, gateway: Gateway) -> None:
        """The best point for the user's weights or goals may lie between those of a grid."""
        table, objectives = gateway.payoff_table(), gateway.objectives
        if self._rule not in ("weights", "goals") or self._scalarizer.exact:
            return
        if not table.ranges.any():
            return
        weights = self._preference.weights_of(objectives) / table.scales
        if self._rule == "weights":
            gateway.weighted(weights)
        else:
            goals = self._preference.goals_of(objectives)
            is_given = np.isfinite(goals)
            if not is_given.all() and gateway.weighted(~is_given / table.scales, goals).point:
                return
            gateway.min_max(np.where(is_given, goals, 0.0), weights * is_given)

    def explain(self, calibrated: bool, cache: Cache | None) -> None:
        """Find why there is no front, or else the nominal optima that give its price."""
        model, fitted, setup = self.model, self.fitted, self.setup
        if self.limits.interrupted.is_set():
            return
        if self.no_front and self.no_front.status == Status.UNBOUNDED:
            self._cause = explain_unbounded(model, self.no_front.objective)
        elif self.no_front:
            self._cause = "The model is infeasible. The run ended before the cause was found."
            self.limits.begin("looking for the cause")
            try:
                self._cause, self.metrics = explain_infeasible(model, fitted, setup, calibrated)
            except ModelError as error:  # decomposition takes models that the search cannot
                self._cause = f"The model is infeasible, and the cause was not found. {error}"
        elif not self.is_nominal and any(self.solved_alone):
            self.limits.begin("nominal optima")
            self.nominal = nominal_optima(model, fitted, setup, cache)

    def status(self, has_plan: bool) -> tuple[str, str]:
        if self.no_front:
            return str(self.no_front.status), self._cause
        return self.limits.status(has_plan)

    def _check_resolution(self, gateway: Gateway) -> None:
        """Refuse an exact front whose points a solver could not tell apart."""
        largest = self.task.space.largest_costs
        for objective, step, term in zip(gateway.objectives, gateway.steps, largest, strict=False):
            if step and term > _MOST_STEPS * step:
                raise OptionError(
                    f"{objective.name} has a term of about {term / step:.0e} times the step "
                    f"between its values, and past {_MOST_STEPS:.0e} a solver may miss a point of "
                    "an exact front. Round its coefficients, or use epsilon_constraint."
                )

    def points(self) -> list[Candidate]:
        found = [point for points in self._shared.points for point in points]
        found = [point for point in found if point.proven or not self._scalarizer.exact]
        return nondominated(found) if found and not self.no_front else []

    def choose(self, points: list[Candidate]) -> int:
        """The point that suits the preference. The balanced one is among the scalarizer's own."""
        if self._rule != "balanced":
            values = np.array([point.values for point in points])
            return self._preference.best(values, self.model.objectives)
        # A preferred point may have been matched or beaten by a later one.
        eligible = [
            point for point in points if any(point.matches(liked) for liked in self._preferred)
        ]
        table = self._shared.table or PayoffTable(tuple(points))
        return points.index(table.most_balanced(eligible or points))

"""From samples to a decision: fit the set, check the model over it, trace the front, choose."""

from dataclasses import dataclass, replace

from ..arrays import Floats
from ..cancellation import checkpoint, listening
from ..data.next_period import NextPeriod
from ..front.nominal import Cache
from ..front.preference import Preference
from ..front.scalarizer import ObjectiveScalarizer
from ..front.tracing import Front
from ..methods.method import Method
from ..model.uncertain_model import UncertainModel
from ..solver.interface import Status
from ..subproblem.answers import Candidate
from ..subproblem.limits import Limits
from ..subproblem.setup import Setup
from ..uncertainty.evidence import PilotPlan, WorstScenarios
from ..uncertainty.fit import fit, risk_of, with_probabilities
from ..uncertainty.fitted import FittedSet
from ..uncertainty.region import Region
from ..uncertainty.risk_measure import RiskMeasure, with_measures
from ..uncertainty.set_warnings import warn_about_set
from ..uncertainty.uncertainty_set import UncertaintySet
from .decision import Decision
from .pilot import solve_pilots
from .rebuild_check import Reader, RebuildCheck
from .tree_sampling import check_tree


@dataclass(frozen=True)
class Plugins:
    """The user's choices of how to decide."""

    uncertainty: UncertaintySet
    scalarizer: ObjectiveScalarizer
    measure: RiskMeasure
    method: Method
    preference: Preference


class Planner:
    """Decides on one compiled model, as often as it is asked."""

    def __init__(self, reader: Reader, plugins: Plugins, setup: Setup) -> None:
        self.reader, self.plugins, self.setup = reader, plugins, setup
        self.check = RebuildCheck(reader, setup.limits)

    def decide(self, period: NextPeriod) -> Decision:
        """The model is checked wherever it is used, which includes the period's test samples."""
        unchecked = self.measured(self.reader.model, period)
        check_tree(unchecked)
        fitted = self.fit(self.reader.model, period)
        as_read = self.reader.model
        model = self.check.over(unchecked, fitted, period.test_samples)
        model = unchecked if model is as_read else self.measured(model, period)
        decision = self.optimise(model, fitted)
        with listening(lambda _: None):  # the front must not be lost to a limit now
            self._confirm(decision)
        return decision

    def measured(self, model: UncertainModel, period: NextPeriod) -> UncertainModel:
        """The model with the period's samples, and a measure for each objective."""
        model = with_measures(model, self.plugins.measure, period.samples, period.probabilities)
        self.plugins.preference.rule(model.objectives)  # an error should not wait for the fit
        return model

    def fit(self, model: UncertainModel, period: NextPeriod) -> FittedSet:
        uncertainty, samples = self.plugins.uncertainty, period.samples

        def pilot(placed: FittedSet, protection: Region | WorstScenarios | None) -> list[PilotPlan]:
            return self._pilots(model, placed, protection)

        checkpoint("fitting the set")
        fitted = self.setup.limits.run(
            lambda: fit(uncertainty, model.parameters, samples, pilot, forecast=period.is_forecast)
        )
        return with_probabilities(uncertainty, fitted, samples, period.probabilities)

    def optimise(self, model: UncertainModel, fitted: FittedSet) -> Decision:
        """Trace the front of a model that has its measures, and choose a point on it."""
        return self._trace(model, fitted, self.setup.limits)

    def optimise_one_of_many(self, model: UncertainModel, fitted: FittedSet) -> Decision:
        """As `optimise`, with a status of its own. Only an interruption ends the whole run."""
        limits = self.limits_of_one_decision()
        decision = self._trace(model, fitted, limits)
        self.setup.limits.add(limits)
        limits.stop_if_interrupted()
        return decision

    def limits_of_one_decision(self) -> Limits:
        scalarizer = self.plugins.scalarizer
        return self.setup.limits.for_one_decision(scalarizer.max_seconds, scalarizer.max_solves)

    def explain(self, decision: Decision, period: NextPeriod, cache: Cache | None = None) -> None:
        """Find why the decision has no plan, or else the price of its protection."""
        warn_about_set(
            self.reader.model, decision.fitted, period.samples, forecast=period.is_forecast
        )
        if decision.front:
            decision.front.explain(risk_of(self.plugins.uncertainty) is not None, cache)

    def hindsight(
        self, model: UncertainModel, fitted: FittedSet, observed: Floats
    ) -> list[Candidate | None]:
        """Each objective's optimum, had the observation been known; None where none is proven."""
        setup = self.setup.aside()
        count = len(model.objectives)
        answers = [setup.with_known_data(model, fitted, observed, k) for k in range(count)]
        setup.limits.stop_if_interrupted()
        return [answer.point if answer.status == Status.OPTIMAL else None for answer in answers]

    def _trace(self, model: UncertainModel, fitted: FittedSet, limits: Limits) -> Decision:
        plugins, setup = self.plugins, replace(self.setup, limits=limits)
        checkpoint("reformulating")
        choices = plugins.scalarizer, plugins.method, plugins.preference
        front = limits.run(lambda: Front(model, fitted, *choices, setup))
        limits.run_solves(front.trace)
        points = front.points()
        chosen = front.choose(points) if points else None
        return Decision(model, fitted, points, chosen, front)

    def _pilots(
        self, model: UncertainModel, placed: FittedSet, protection: Region | WorstScenarios | None
    ) -> list[PilotPlan]:
        return solve_pilots(model, self.setup, placed, protection)

    def _confirm(self, decision: Decision) -> None:
        self.check.at_worst_scenarios(decision.fitted, decision.points)

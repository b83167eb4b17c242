"""Pricing the points of a decision: from the duals of compiled rows to those of constraints."""

from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...cancellation import checkpoint
from ...errors import ModelError, SolverError
from ...io.pyomo.constraints import Constraints
from ...model.scenario_set import ScenarioSet
from ...model.uncertain_model import UncertainModel
from ...options import check_choice
from ...planning.decision import Decision
from ...reformulate.extensive_form import size_per_scenario
from ...subproblem.answers import Candidate
from ...subproblem.setup import Setup
from ...uncertainty.risk_measure import described
from .point_duals import RowDuals, known_duals, solved_duals
from .prices import PointPrices, Prices

# A decomposition is far quicker than an extensive form with more coefficients than this.
_MOST_ENTRIES_UNASKED = 50_000
_WHOLE_METHODS = "direct", "extensive"


def check_prices(wanted: str) -> None:
    check_choice("prices", wanted, ["auto", "chosen", "all", "none"])


class Pricer:
    """Prices the points that are `wanted`. What it has found outlasts an error or a time limit.

    Attributes:
        points: The indices of those points, with the chosen one first.
        prices: None until a point is priced.
    """

    def __init__(self, decision: Decision, setup: Setup, sample_count: int, wanted: str) -> None:
        self.prices: Prices | None = None
        self._omission = ""
        self._decision, self._setup = decision, setup
        self._sample_count, self._wanted = sample_count, wanted
        self.points = self._points()

    @property
    def notes(self) -> list[str]:
        if self.prices and self.prices.integers_fixed:
            return ["The duals are those with the integer variables fixed as in the plan."]
        return [self._omission] if self._omission else []

    @property
    def metrics(self) -> dict[str, float]:
        if self.prices is None:
            return {}
        return self.prices.points[self.points[0]].metrics(self._decision.model.objectives)

    def run(self) -> None:
        decision, model = self._decision, self._decision.model
        for at in self.points:
            checkpoint("prices")
            point = decision.points[at]
            found = known_duals(model, point, decision.points) or self._solved(point)
            prices = self.prices or _without_points(model)
            scenarios = point.recourse.scenarios if point.recourse else None
            priced = self._point_prices(prices, found, scenarios)
            self.prices = replace(prices, points={**prices.points, at: priced})

    def _solved(self, point: Candidate) -> RowDuals:
        decision = self._decision
        try:
            return solved_duals(
                decision.model, decision.fitted, point, decision.points, self._setup
            )
        except ModelError as error:  # its extensive form is too large
            raise SolverError(str(error)) from None

    def _points(self) -> list[int]:
        decision, variables = self._decision, self._decision.model.variables
        is_continuous = ~variables.integer & (variables.lower < variables.upper)
        if self._wanted == "none" or decision.chosen is None or not is_continuous.any():
            return []
        assert decision.front is not None
        task = decision.front.task
        if task.coupling or task.moved_costs:
            cause = task.coupling or "uncertain costs of the recourse over this set"
            self._omission = f"The duals are left out, because they are not computed for {cause}."
            return []
        if self._wanted == "auto" and self._is_costly():
            self._omission = (
                "The duals are left out, because they need the extensive form, which may take "
                "longer than the whole run has. To get them, give prices=chosen."
            )
            return []
        others = range(len(decision.points)) if self._wanted == "all" else ()
        return list(dict.fromkeys([decision.chosen, *others]))

    def _is_costly(self) -> bool:
        front, point = self._decision.front, self._decision.point
        assert front is not None and point is not None
        if point.recourse is None or front.method_name in _WHOLE_METHODS:
            return False
        entries = len(point.recourse.scenarios) * size_per_scenario(self._decision.model)
        return entries > _MOST_ENTRIES_UNASKED

    def _point_prices(
        self, prices: Prices, found: RowDuals, scenarios: ScenarioSet | None
    ) -> PointPrices:
        model = self._decision.model
        by_row = found.duals if scenarios is None else _shared_out(model, found.duals, scenarios)
        duals = in_users_terms(by_row, prices.constraints, model)
        if scenarios is None:
            scenarios = _no_scenarios(model)
        # A method lists all the samples first, or else has only members of the set.
        samples = sum(map(bool, scenarios.names))
        samples = samples if samples == self._sample_count else 0
        members = scenarios.values[samples:]
        return PointPrices(
            rates=found.rates,
            first=duals[:, ~prices.is_later].sum(axis=0),
            later=duals[: len(scenarios), prices.is_later],
            scenarios=np.append(np.arange(samples), self._sample_count + np.arange(len(members))),
            probabilities=scenarios.probabilities,
            members=members,
        )


def in_users_terms(by_row: Floats, constraints: Constraints, model: UncertainModel) -> Floats:
    """The change in the first objective for each unit more on a constraint's right-hand side."""
    return np.asarray(-model.objectives[0].sign * (by_row @ constraints.sides.T) + 0.0)


def _without_points(model: UncertainModel) -> Prices:
    constraints = Constraints.of(model.row_names, model.equality)
    stages = model.stages_of(model.rows) if model.has_recourse else np.zeros(model.height)
    variables = model.variables
    return Prices(
        constraints=constraints,
        is_later=abs(constraints.sides) @ stages > 0,
        is_mean=described(model.measure(0)) == "mean",
        integers_fixed=bool((variables.integer & (variables.lower < variables.upper)).any()),
    )


def _no_scenarios(model: UncertainModel) -> ScenarioSet:
    nothing, values = np.zeros(0), np.zeros((0, len(model.parameters.names)))
    return ScenarioSet(values, nothing, nothing > 0, [], np.zeros((0, 1), dtype=int))


def _shared_out(model: UncertainModel, duals: Floats, scenarios: ScenarioSet) -> Floats:
    """Scenarios that share a node have one copy of a row, and share its dual by probability."""
    shared, stages = np.zeros_like(duals), model.stages_of(model.rows)
    for stage in range(model.stage_count):
        first, rows = scenarios.first_in_node(stage), np.flatnonzero(stages == stage)
        has_probability = np.bincount(first, scenarios.probabilities)[first] > 0
        weights = np.where(has_probability, scenarios.probabilities, 1.0)
        shares = weights / np.bincount(first, weights)[first]
        shared[:, rows] = duals[np.ix_(first, rows)] * shares[:, None]
    return shared

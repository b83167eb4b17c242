"""Solutions as they pass back from the solver's model to the user's."""

from dataclasses import dataclass

from ..arrays import Floats
from .scenario_set import ScenarioSet


@dataclass(frozen=True)
class PrimalDual:
    """A value for each variable of a model and, where an LP gave them, a dual for each row.

    A dual is the rate at which the minimum falls as the row is relaxed, so that of an inequality
    is at least 0.
    """

    primal: Floats
    dual: Floats | None = None


@dataclass(frozen=True)
class ScenarioPlans:
    """What a plan with recourse does in each of `scenarios`.

    Attributes:
        scenarios: Those that it was solved in.
        plans: A row for each scenario, with every variable of the model.
        duals: A row for each scenario, with a dual for each constraint, or None. Where scenarios
            share a copy of a constraint, the first has its dual and the others have 0.
    """

    scenarios: ScenarioSet
    plans: Floats
    duals: Floats | None = None

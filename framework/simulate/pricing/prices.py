"""The prices that a result holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...arrays import Floats, Indices, Mask
from ...io.pyomo.constraints import Constraints
from ...model.uncertain_model import Objective

RATE = "rate_of_trade."


@dataclass(frozen=True, kw_only=True, eq=False)
class PointPrices:
    """The duals of one point. Those of a static model have no scenarios.

    Attributes:
        rates: For each objective, by how much the first worsens for each unit that it improves.
        first: A dual for each constraint that is the same in all scenarios.
        later: A row for each scenario, with a dual for each of the other constraints.
        scenarios: The place of each among the samples, which `members` follow.
        probabilities: Of each scenario.
        members: The scenarios that come from the uncertainty set and are not samples.
    """

    rates: Floats
    first: Floats
    later: Floats
    scenarios: Indices
    probabilities: Floats
    members: Floats

    def rates_by_name(self, objectives: Sequence[Objective]) -> dict[str, float]:
        pairs = zip(objectives[1:], self.rates[1:].tolist(), strict=True)
        return {objective.name: rate for objective, rate in pairs}

    def metrics(self, objectives: Sequence[Objective]) -> dict[str, float]:
        return {RATE + name: rate for name, rate in self.rates_by_name(objectives).items()}


@dataclass(frozen=True, kw_only=True, eq=False)
class Prices:
    """The duals of some points of a front.

    Attributes:
        constraints: Those that have a dual.
        is_later: Which of them have one in each scenario.
        is_mean: Whether the first objective is a mean, so that probabilities weigh the scenarios.
        integers_fixed: Whether the model has integers.
        points: By their index on the front.
    """

    constraints: Constraints
    is_later: Mask
    is_mean: bool
    integers_fixed: bool
    points: Mapping[int, PointPrices] = field(default_factory=dict)

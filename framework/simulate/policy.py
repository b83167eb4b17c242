"""What a plan does in a scenario, and the one way to simulate it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Sparse
from ..cancellation import checkpoint
from ..model.uncertain_model import Objective
from ..subproblem.recourse import RecourseSolver
from ..uncertainty.fitted import FittedSet
from .regrets import Regrets


@dataclass(frozen=True)
class Outcomes:
    """How a plan fared, with a column for each scenario.

    Attributes:
        rows: The names of the constraints that can fail, and of the objectives with a worst case.
        excess: By how much each of those fails, or 0.
        objectives: Each one's realised value, in the user's sense; NaN where there is no recourse.
    """

    rows: Sequence[str]
    excess: Sparse
    objectives: Floats

    @property
    def failed(self) -> Mask:
        return np.asarray(self.excess.sum(axis=0) > 0)


@dataclass(frozen=True)
class ChanceLevel:
    """The promise of a chance constraint: its `constraints` fail with at most this probability."""

    name: str
    level: float
    constraints: Sequence[str]


@dataclass(frozen=True, kw_only=True)
class Policy(ABC):
    """The plan behind one point of a front.

    Attributes:
        fitted: The set that it withstands.
        objectives: In order of priority.
        reported: The point's values, turned to be minimised.
        guaranteed: Which of those are worst cases, so that to do worse is a failure.
        plan: Each variable that is decided at the start, and 0 for the others.
        chance: The constraints that may fail.
        regrets: Where some objectives are regrets, what finds those.
    """

    fitted: FittedSet
    objectives: tuple[Objective, ...]
    reported: Floats
    guaranteed: Mask
    plan: Floats
    chance: tuple[ChanceLevel, ...] = ()
    regrets: Regrets | None = None

    @abstractmethod
    def decisions(self, scenarios: Floats, solver: RecourseSolver) -> Floats:
        """All the variables, with a row for each row of parameter values in `scenarios`."""

    @abstractmethod
    def outcomes(self, scenarios: Floats, solver: RecourseSolver) -> Outcomes:
        """Those of a few scenarios. `simulate` takes any number."""

    def may_fail(self, rows: Sequence[str]) -> Mask:
        """Which of these constraints belong to a chance constraint."""
        return np.isin(rows, [name for each in self.chance for name in each.constraints])

    def chance_rates(self, outcomes: Outcomes, probabilities: Floats) -> dict[str, float]:
        """Each chance constraint's level, and the share of these scenarios in which it fails."""
        rates = {}
        for chance in self.chance:
            rows = np.flatnonzero(np.isin(outcomes.rows, chance.constraints))
            failed = (outcomes.excess[rows].sum(axis=0) > 0) | np.isnan(outcomes.objectives[0])
            rates[f"chance_level.{chance.name}"] = chance.level
            rates[f"chance_violation_rate.{chance.name}"] = float(
                probabilities[failed].sum() / probabilities.sum()
            )
        return rates

    @property
    def scenarios_at_once(self) -> int:
        return 500

    @property
    def signs(self) -> Floats:
        """A column that turns minimised values into the user's sense, and back."""
        return np.array([[objective.sign] for objective in self.objectives])


def simulate(
    policy: Policy, scenarios: Floats, solver: RecourseSolver, activity: str | None = None
) -> Outcomes:
    """Follow a policy in each scenario. `activity` names the work in the progress display."""
    parts, step = [], policy.scenarios_at_once
    for start in range(0, len(scenarios), step):
        checkpoint(activity and f"{activity}: {start:,} of {len(scenarios):,}")
        some = scenarios[start : start + step]
        part = policy.outcomes(some, solver)
        if policy.regrets:
            part = replace(part, objectives=policy.regrets.of(part.objectives, some, solver))
        parts.append(part)
    if len(parts) == 1:
        return parts[0]
    excess = sparse.hstack([part.excess for part in parts], format="csr")
    return Outcomes(parts[0].rows, excess, np.hstack([part.objectives for part in parts]))

"""What is asked of the scalar solver, and what it answers. Every objective is minimised."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Mask
from ..model.primal_dual import ScenarioPlans
from ..solver.interface import Status
from ..solver.tolerances import CANCELLATION
from ..verify.verification import Verification


@dataclass(frozen=True)
class Scalarization:
    """Minimise weights · f, or with a `reference` the largest weights[k] · (f[k] − reference[k]).

    Here f has the objectives and then any tie-breaker, without their constants. The gap is a
    share of `least_size` where that is larger than the value. With a `target`, it is enough to
    learn on which side of it the optimum lies.
    """

    weights: Floats
    least_size: float = 0.0
    reference: Floats | None = None
    target: float | None = None

    def value(self, objectives: Floats) -> Floats:
        """Its value at one vector of objectives, or at each row of several."""
        if self.reference is None:
            return np.asarray(objectives @ self.weights)
        shortfalls = (objectives - self.reference) * self.weights
        return np.asarray(shortfalls[..., self.weights > 0].max(axis=-1))


@dataclass(frozen=True, eq=False)
class Candidate:
    """A verified point. `values`, `gap` and `proven` are public.

    Attributes:
        values: Each objective's value under its measure; a maximised one is negated.
        gap: The relative gap of the subproblem that it answers.
        proven: Whether every level behind it, tie-breaks too, was solved to the gap allowed.
        resolution: The differences from each of `values`, and any tie-breaker, that mean nothing.
        plan: The variables of the model, and then the slopes of any decision rules.
        solution: The same in the solver's variables, from which a later solve can start.
        duals: Of the model's rows, in the first level of its subproblem and never in a tie-break.
            They are known where an LP, with the integers fixed, gave the plan.
        multipliers: Weights of the objectives under which the plan is optimal with no ε-bounds.
        fixed_by_reduced_cost: The solver's variables that no plan as good, with its integers, uses.
        recourse: Of a model with recourse, the whole plan in each scenario.
    """

    values: Floats
    gap: float
    proven: bool
    resolution: Floats = field(repr=False)
    plan: Floats = field(repr=False)
    verification: Verification = field(repr=False)
    solution: Floats = field(repr=False)
    duals: Floats | None = field(default=None, repr=False)
    multipliers: Floats | None = field(default=None, repr=False)
    fixed_by_reduced_cost: Mask | bool = field(default=False, repr=False)
    recourse: ScenarioPlans | None = field(default=None, repr=False)

    @property
    def tolerance(self) -> Floats:
        """`resolution` for `values`, whose constants bring round-off of their own."""
        return self.resolution[: len(self.values)] + CANCELLATION * np.abs(self.values)

    def matches(self, other: "Candidate") -> bool:
        """Whether it is as good as the other in every objective."""
        return bool((self.values <= other.values + other.tolerance).all())


@dataclass(frozen=True)
class Answer:
    """The answer to one subproblem.

    Attributes:
        status: `OPTIMAL` and `INFEASIBLE` are proofs. Any other status proves nothing.
        point: The best plan found, if any.
        bound: A proven lower bound on the first thing that the subproblem minimises.
        message: The cause, where it has failed.
    """

    status: Status
    point: Candidate | None = None
    bound: float = -math.inf
    message: str = ""

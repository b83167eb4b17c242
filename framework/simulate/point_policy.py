"""The policy of a point that has been solved."""

import numpy as np

from ..arrays import Floats, Indices
from ..model.primal_dual import ScenarioPlans
from ..model.uncertain_model import UncertainModel
from ..reformulate.decision_rules import DecisionRules
from ..solver.tolerances import SAME_VALUE
from ..subproblem.answers import Candidate
from ..uncertainty.fitted import FittedSet
from .affine_policy import AffinePolicy
from .policy import Policy
from .recourse_policy import RecoursePolicy
from .recourse_rule import with_tie_weights
from .tree_policy import TreePolicy


def policy_of(model: UncertainModel, fitted: FittedSet, point: Candidate) -> Policy:
    count, plan = len(model.objectives), point.plan[: model.width]
    guaranteed = np.array([model.measure(k) is None for k in range(count)])
    if not model.has_recourse:
        return AffinePolicy(
            fitted=fitted,
            objectives=model.objectives,
            reported=point.values,
            guaranteed=guaranteed,
            plan=plan,
            rules=DecisionRules.of(model, ~fitted.fixed),
            slopes=point.plan[model.width :],
            residuals=point.verification.residuals,
        )
    model, sizes = model.without_tie_breaker(), point.resolution[:count] / SAME_VALUE
    competing = model.measured_recourse_objectives()
    assert point.recourse is not None
    solved = None
    if model.has_tree:
        solved = _in_scenarios(point.recourse, np.arange(len(point.recourse.plans)), model.width)
    elif len(competing) > 1:
        solved = _in_scenarios(point.recourse, point.recourse.scenarios.sampled, model.width)
    kind = TreePolicy if model.has_tree else RecoursePolicy
    return kind(
        fitted=fitted,
        objectives=model.objectives,
        reported=point.values,
        guaranteed=guaranteed,
        plan=np.where(model.first_stage, plan, 0.0),
        model=model,
        weights=with_tie_weights(_weights(point, competing, sizes), sizes),
        sizes=sizes,
        solved=solved,
    )


def _weights(point: Candidate, competing: list[int], sizes: Floats) -> Floats:
    """A worst case is held by its guarantee, so it needs no weight beside a measure."""
    rates = 1 / sizes if point.multipliers is None else point.multipliers[: len(sizes)]
    if not competing:
        return rates
    weights = np.zeros(len(sizes))
    is_priced = len(competing) > 1 and rates[competing].any()
    weights[competing] = rates[competing] if is_priced else 1 / sizes[competing]
    return weights


def _in_scenarios(solved: ScenarioPlans, chosen: Indices, width: int) -> ScenarioPlans:
    return ScenarioPlans(solved.scenarios.take(chosen), solved.plans[chosen, :width])

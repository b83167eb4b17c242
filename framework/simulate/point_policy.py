"""The policy of a point that has been solved."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Floats
from ..model.chance import ChanceConstraint
from ..model.primal_dual import ScenarioPlans
from ..model.substitution import without_sums
from ..model.uncertain_model import UncertainModel
from ..reformulate.decision_rules import DecisionRules
from ..solver.tolerances import SAME_VALUE
from ..subproblem.answers import Candidate
from ..uncertainty.fitted import FittedSet
from ..verify.violations import values_of
from .affine_policy import AffinePolicy
from .policy import ChanceLevel, Policy
from .recourse_policy import RecoursePolicy
from .recourse_rule import with_tie_weights
from .regrets import Regrets
from .tree_policy import TreePolicy


def policy_of(model: UncertainModel, fitted: FittedSet, point: Candidate) -> Policy:
    count, plan = len(model.objectives), point.plan[: model.width]
    shared: dict[str, Any] = {
        "fitted": fitted,
        "objectives": model.objectives,
        "reported": point.values,
        "guaranteed": np.array([model.measure(k) is None for k in range(count)]),
        "chance": tuple(_chance_level(model, chance) for chance in model.chance),
        "regrets": Regrets(model.without_tie_breaker()) if model.is_regret.any() else None,
    }
    if not model.has_recourse:
        policy = AffinePolicy(
            **shared,
            plan=plan,
            rules=DecisionRules.of(model, ~fitted.fixed),
            slopes=point.plan[model.width :],
            residuals=point.verification.residuals,
        )
        return policy.with_sums(model.sums) if model.sums else policy
    model, sizes = model.without_tie_breaker(), point.resolution[:count] / SAME_VALUE
    competing, solved = model.measured_recourse_objectives(), None
    if model.has_tree or model.chance or len(competing) > 1:
        assert point.recourse is not None
        solved = _own_plans(model, point.recourse)
    kind = TreePolicy if model.has_tree else RecoursePolicy
    return kind(
        **shared,
        plan=np.where(model.first_stage, plan, 0.0),
        model=replace(model, chance=()),
        weights=with_tie_weights(_weights(point, competing, sizes), sizes),
        sizes=sizes,
        solved=solved,
    )


def _chance_level(model: UncertainModel, chance: ChanceConstraint) -> ChanceLevel:
    names = dict.fromkeys(model.place(row) for row in chance.rows.tolist())
    return ChanceLevel(chance.name, chance.level, list(names))


def _weights(point: Candidate, competing: list[int], sizes: Floats) -> Floats:
    """A worst case is held by its guarantee, so it needs no weight beside a measure."""
    rates = 1 / sizes if point.multipliers is None else point.multipliers[: len(sizes)]
    if not competing:
        return rates
    weights = np.zeros(len(sizes))
    is_priced = len(competing) > 1 and rates[competing].any()
    weights[competing] = rates[competing] if is_priced else 1 / sizes[competing]
    return weights


def _own_plans(model: UncertainModel, solved: ScenarioPlans) -> ScenarioPlans:
    """The plans on the whole tree, or in the samples, with any sums that a method left out."""
    chosen = np.arange(len(solved.plans)) if model.has_tree else solved.scenarios.sampled
    scenarios, plans = solved.scenarios.take(chosen), solved.plans[chosen, : model.width]
    if sums := without_sums(model, ~model.first_stage).sums:
        plans[:, sums.variables] = values_of(sums.rows, plans, scenarios.values).T
    return ScenarioPlans(scenarios, plans)

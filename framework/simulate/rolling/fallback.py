"""A plan under as much of a set as has one."""

from dataclasses import dataclass, replace

from ...arrays import Floats
from ...errors import ModelError, SolverError
from ...front.diagnosis import largest_scale
from ...model.uncertain_model import UncertainModel
from ...planning.decision import Decision
from ...planning.planner import Planner
from ...uncertainty.fitted import FittedSet

_HALVINGS = 7  # so the scale found is within 1% of the one asked for from the largest


@dataclass(frozen=True)
class PlanInForce:
    """A plan, the scale of the set that it withstands, and whether a larger one was asked for."""

    plan: Floats
    scale: float
    fallback: bool = False


def safest_plan(
    planner: Planner, model: UncertainModel, fitted: FittedSet
) -> tuple[PlanInForce | None, Decision]:
    """The best plan under the largest scale that has one, or None; and the decision behind it."""
    plans: dict[float, PlanInForce] = {}
    tried: list[Decision] = []

    def has_plan(scaled: FittedSet) -> bool:
        tried.append(planner.optimise_one_of_many(model, scaled))
        if point := tried[-1].point:
            plans[scaled.scale] = PlanInForce(point.plan, scaled.scale, len(tried) > 1)
        return point is not None

    scale = fitted.scale
    may_shrink = not has_plan(fitted) and tried[0].is_infeasible and not fitted.canonical.is_point
    if may_shrink and has_plan(replace(fitted, scale=0.0)):
        scale = largest_scale(fitted, has_plan, _HALVINGS)
    return plans.get(scale), tried[0] if tried[-1].is_infeasible else tried[-1]


def first_plan(planner: Planner, model: UncertainModel, fitted: FittedSet) -> PlanInForce:
    """As `safest_plan`, where having no plan is an error."""
    found, decision = safest_plan(planner, model, fitted)
    if found:
        return found
    if not (decision.front and decision.front.no_front):
        raise SolverError(
            "The solver found no plan to start from. Raise solver.time_limit or solver.gap, or "
            "try another solver."
        )
    decision.front.explain(calibrated=False, cache=None)
    raise ModelError(f"There is no plan to start from. {decision.status()[1]}")

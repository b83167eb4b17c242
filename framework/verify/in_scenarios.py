"""The verification of a plan with recourse: the model itself, in each scenario in turn.

It takes nothing from the extensive form, or from any other method.
"""

import numpy as np
from scipy import sparse

from ..model.definitions import WorstCost
from ..model.primal_dual import ScenarioPlans
from ..model.uncertain_model import UncertainModel
from ..solver.tolerances import FEASIBILITY
from .verification import Residuals, Verification, measured, worst_bound
from .violations import chance_violation, excess_and_sizes, magnitudes_of, values_of

_ENTRIES_AT_ONCE = 2_000_000


def verify_in_scenarios(model: UncertainModel, solved: ScenarioPlans) -> Verification:
    """Its `slack` has a row for each scenario where there are duals, and is empty otherwise."""
    scenarios, plans = solved.scenarios, solved.plans
    faults, slack = [_anticipation(model, solved), worst_bound(model.variables, plans)], []
    faults += [_understated(model, cost, solved) for cost in model.worst_costs]
    in_chance = np.zeros((len(model.chance), len(scenarios)))
    step = max(1, _ENTRIES_AT_ONCE // (1 + model.height + model.width + len(model.rows.term_row)))
    for start in range(0, len(scenarios) if model.height else 0, step):
        part = slice(start, start + step)
        excess, sizes = excess_and_sizes(model, plans[part], scenarios.values[part])
        for group, chance in enumerate(model.chance):
            in_chance[group, part] = (excess / sizes)[chance.rows].max(axis=0)
            excess[chance.rows] = 0.0
        row, at = np.unravel_index(np.argmax(excess / sizes), excess.shape)
        scenario = scenarios.describe(start + int(at), model.parameters.names)
        faults.append((excess[row, at] / sizes[row, at], f"{model.place(int(row))} in {scenario}"))
        if solved.duals is not None:
            slack.append(np.maximum(-excess - FEASIBILITY * sizes, 0.0).T)
    for chance, shares in zip(model.chance, in_chance, strict=True):
        faults.append(chance_violation(chance, shares, scenarios.probabilities))

    outcomes = values_of(model.objective_rows, plans, scenarios.values)
    magnitudes = magnitudes_of(model.objective_rows, plans, scenarios.values)
    values, terms = outcomes[:, 0].copy(), magnitudes[:, 0].copy()
    for k in np.flatnonzero(model.varying_objectives).tolist():
        values[k], terms[k] = measured(model, k, scenarios, outcomes[k], magnitudes[k])
    violation, worst_row = max(faults, key=lambda fault: np.nan_to_num(fault[0], nan=np.inf))
    return Verification(
        values,
        terms,
        float(violation),
        worst_row,
        np.vstack(slack) if slack else np.zeros(0),
        Residuals.none(len(model.parameters.names)),
    )


def _understated(
    model: UncertainModel, bound: WorstCost, solved: ScenarioPlans
) -> tuple[float, str]:
    """The largest share by which a variable is below the worst cost that it stands for."""
    cost, plans = bound.cost.widened(model.width), solved.plans
    slopes = np.zeros((len(plans), len(model.parameters.names)))
    slopes[:, cost.term_parameter] = np.column_stack([np.ones(len(plans)), plans]) @ cost.terms.T
    worst, claimed = bound.worst(sparse.csr_array(slopes)), plans[:, bound.variable]
    sizes = magnitudes_of(cost, plans, solved.scenarios.values)[0] + np.abs(worst) + np.abs(claimed)
    shares = (worst - claimed) / (sizes + np.finfo(float).tiny)
    return float(shares.max()), model.variables.names[bound.variable]


def _anticipation(model: UncertainModel, solved: ScenarioPlans) -> tuple[float, str]:
    """A decision must be the same in all scenarios that cannot be told apart when it is made."""
    for stage in range(model.stage_count):
        own = np.flatnonzero(model.variables.stage == stage)
        decided = solved.plans[:, own]
        differs = (decided != decided[solved.scenarios.first_in_node(stage)]).any(axis=0)
        if differs.any():
            return 1.0, f"the stage of {model.variables.names[own[np.argmax(differs)]]}"
    return 0.0, ""

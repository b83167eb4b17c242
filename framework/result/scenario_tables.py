"""The scenarios of a point, and its recourse in each. Scenarios count from 1, as in messages."""

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import ModelError, note
from ..io.pyomo.expansion.collector import is_auxiliary
from ..simulate.recourse_policy import RecoursePolicy
from ..subproblem.recourse import RecourseSolver
from .record import Record


def scenario_values(result: Record, point: int) -> Floats:
    """The samples, and then the members of the set that the point has duals in."""
    fitted, prices = result.uncertainty, result._prices
    parts: list[Floats] = [np.zeros((0, len(fitted.names)))]
    if result.samples is not None:
        samples = result.samples.to_numpy()
        parts.append(np.where(np.isnan(samples), fitted.centre_values, samples))
    if prices and point in prices.points:
        parts.append(prices.points[point].members[:, : len(fitted.names)])
    return np.vstack(parts)


def scenario_table(result: Record, point: int) -> pd.DataFrame:
    values = scenario_values(result, point)
    numbers = pd.RangeIndex(1, len(values) + 1, name="scenario")
    return pd.DataFrame(values, numbers, list(result.uncertainty.names))


def recourse_table(result: Record, point: int, solver: RecourseSolver) -> pd.DataFrame:
    """Fixed variables are data, and are left out. A scenario with no recourse has no values."""
    policy, scenarios = result._plans.policies[point], scenario_values(result, point)
    if not isinstance(policy, RecoursePolicy):
        raise ModelError(
            "The model has no recourse. Name the variables that are decided first in "
            "problem.first_stage, or read the whole plan with `plan`."
        )
    if not len(scenarios):
        raise ModelError(
            "The result has no scenarios to give the recourse in. Solve with problem.samples, or "
            "give one scenario to `plan`, as `at`."
        )
    present = np.ones((len(scenarios), policy.model.width), dtype=bool)
    if result._plans.built:
        followed = result._plans.follow(point, scenarios, result.uncertainty.names, result.samples)
        scenarios, present = followed.scenarios, followed.present
    variables, step = policy.model.variables, policy.scenarios_at_once
    names = np.array(variables.names, dtype=object)
    shown = ~policy.model.first_stage & (variables.lower < variables.upper)
    shown &= [not is_auxiliary(name) for name in names]
    parts = []
    for batch in np.split(scenarios, range(step, len(scenarios), step)):
        plans = policy.decisions(batch, solver)
        has_none = np.isnan(policy.outcomes_of(plans, batch).objectives[0])
        parts.append(np.where(has_none[:, None], np.nan, plans[:, shown]))
    values = np.vstack(parts)
    if failed := np.count_nonzero(np.isnan(values).any(axis=1)):
        note(f"The plan has no recourse in {failed:,} of the scenarios, so those have no values.")
    table = pd.DataFrame(
        {
            "scenario": np.repeat(np.arange(1, len(values) + 1), values.shape[1]),
            "variable": np.tile(names[shown], len(values)),
            "value": values.ravel() + 0.0,
        }
    )
    return table[present[:, shown].ravel()].reset_index(drop=True)

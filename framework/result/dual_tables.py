"""The duals of a point, as the tables that the user reads."""

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import HedgerowError, SolverError
from ..simulate.pricing.pricer import in_users_terms
from ..simulate.pricing.prices import PointPrices, Prices
from ..simulate.pricing.recourse_duals import recourse_duals
from ..simulate.recourse_policy import RecoursePolicy, find_rows
from ..subproblem.recourse import RecourseSolver
from .new_scenarios import Followed
from .record import Record
from .scenario_tables import scenario_values


def has_duals(result: Record, point: int | None) -> bool:
    return result._prices is not None and point in result._prices.points


def prices_of(result: Record, point: int) -> tuple[Prices, PointPrices]:
    if (prices := result._prices) is None:
        raise HedgerowError(
            "The result has no duals. A model with only integer variables has none. For any "
            "other, see the result's notes, or solve again with prices=chosen."
        )
    if point not in prices.points:
        raise HedgerowError(f"Point {point} has no duals. Solve again with prices=all.")
    return prices, prices.points[point]


def rates_of_trade(result: Record, point: int) -> dict[str, float]:
    return prices_of(result, point)[1].rates_by_name(result.objectives)


def dual_table(result: Record, point: int) -> pd.DataFrame:
    """A line for each constraint of the first stage, and then for each other in each scenario."""
    prices, own = prices_of(result, point)
    names = np.array(prices.constraints.names, dtype=object)
    if not result._plans.has_recourse:
        return pd.DataFrame({"row": names, "value": own.first})
    count, width = own.later.shape
    numbers = np.append(np.zeros(len(own.first), dtype=int), np.repeat(own.scenarios + 1, width))
    return pd.DataFrame(
        {
            "row": np.append(names[~prices.is_later], np.tile(names[prices.is_later], count)),
            "scenario": pd.arrays.IntegerArray(numbers, numbers == 0),
            "value": np.append(own.first, own.later),
            "price": np.append(own.first, _per_unit(prices, own)),
        }
    )


def first_stage_duals(result: Record, point: int) -> pd.DataFrame:
    """Of a static model, these are all."""
    prices, own = prices_of(result, point)
    names = np.array(prices.constraints.names, dtype=object)
    return pd.DataFrame({"row": names[~prices.is_later], "value": own.first})


def duals_at(
    result: Record, point: int, followed: Followed, plan: Floats, solver: RecourseSolver
) -> pd.DataFrame:
    """Each constraint's price in one scenario, where `plan` is what the point does there."""
    prices, own = prices_of(result, point)
    policy, scenario = followed.policy, followed.scenarios[0]
    if not isinstance(policy, RecoursePolicy):
        return first_stage_duals(result, point)
    values = np.zeros(len(prices.is_later))
    values[~prices.is_later] = own.first
    likely = np.flatnonzero((own.probabilities > 0) & prices.is_mean)
    known = scenario_values(result, point)[own.scenarios[likely]]
    if len(known) and (at := find_rows(known, scenario[None, : known.shape[1]])[0]) >= 0:
        values[prices.is_later] = _per_unit(prices, own)[likely[at]]
    elif policy.model.has_tree:
        raise HedgerowError(
            "A scenario tree has prices only under the mean, and only along its own paths. Read "
            "the duals of all its scenarios, without `at`."
        )
    elif policy is not result._plans.policies[point]:  # it may have other constraints
        raise HedgerowError(
            "The model is built in each scenario, so it has prices only in those that it was "
            "solved with. Solve again with this scenario among problem.test_samples."
        )
    elif (by_row := recourse_duals(policy, plan, scenario, own.rates, solver)) is None:
        raise SolverError("The LP of the recourse gave no duals there. Try another scenario.")
    else:
        later = in_users_terms(by_row, prices.constraints, policy.model)
        values[prices.is_later] = later[prices.is_later]
    return pd.DataFrame({"row": list(prices.constraints.names), "value": values})


def _per_unit(prices: Prices, own: PointPrices) -> Floats:
    """Only under the mean is a scenario's probability its weight in the objective."""
    is_weighed = (own.probabilities > 0) & prices.is_mean
    return own.later / np.where(is_weighed, own.probabilities, np.nan)[:, None]

"""Checks of a method, on a newsvendor with two suppliers whose orders can all be tried."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from ..api import load_plugin, solve
from ..arrays import Floats
from ..errors import OptionError
from ..io.pyomo.problem import Problem
from ..methods.method import Method
from ..result.result import Result

_DEMANDS = np.array([3.0, 5.0, 6.0, 9.0, 10.0, 14.0, 15.0, 19.0])
_COSTS, _EMISSIONS, _SHORTFALL, _MOST = np.array([2.0, 3.0]), np.array([4.0, 1.0]), 9.0, 10
_ORDERS = np.array(list(product(range(_MOST + 1), repeat=2)), dtype=float)


def finds_the_best_mean(method: Method) -> None:
    _check_optimum(_solved(method, "mean"), _costs(_ORDERS).mean(axis=1).min())


def finds_the_best_tail(method: Method) -> None:
    worst_quarter = np.sort(_costs(_ORDERS), axis=1)[:, -2:]
    _check_optimum(_solved(method, "cvar", tail=0.25), worst_quarter.mean(axis=1).min())


def finds_the_best_worst_case(method: Method) -> None:
    _check_optimum(_solved(method, "worst_case"), _costs(_ORDERS).max(axis=1).min())


def keeps_to_the_bounds_of_a_front(method: Method) -> None:
    """No order dominates a point, and each point's order gives its values."""
    result = _solved(method, "mean", objectives=("cost", "emissions"))
    assert result.status == "optimal", f"The front is {result.status}. {result.message}"
    every = np.column_stack([_costs(_ORDERS).mean(axis=1), _ORDERS @ _EMISSIONS])
    for at, point in enumerate(result.points):
        order, values = result.plan(at).to_numpy(), np.array(list(point.objectives.values()))
        own = [_costs(order[None]).mean(), order @ _EMISSIONS]
        assert np.allclose(own, values), f"The order {order} gives {own}, and not {values}."
        is_better = (every <= values + 1e-6).all(axis=1) & (every < values - 1e-3).any(axis=1)
        assert not is_better.any(), f"{every[is_better][0]} dominates its point {values}."


def reports_an_infeasible_model(method: Method) -> None:
    result = _solved(method, "worst_case", most_short=0.0, most_ordered=5)
    assert result.status == "infeasible", f"It is {result.status}. {result.message}"


def takes_some_model(method: Method) -> None:
    refusals = []
    for measure in ("mean", "worst_case"):
        try:
            _result(method, measure)
        except OptionError as error:
            refusals.append(str(error))
    assert len(refusals) < 2, f"It refuses both the mean and the worst case: {refusals}"


CHECKS = (
    takes_some_model,
    finds_the_best_mean,
    finds_the_best_tail,
    finds_the_best_worst_case,
    keeps_to_the_bounds_of_a_front,
    reports_an_infeasible_model,
)


def _costs(orders: Floats) -> Floats:
    """A row for each order, and a column for each demand."""
    short = np.maximum(_DEMANDS - orders.sum(axis=1)[:, None], 0.0)
    return np.asarray((orders @ _COSTS)[:, None] + _SHORTFALL * short)


def _check_optimum(result: Result, best: float) -> None:
    assert result.status == "optimal", f"The model is {result.status}. {result.message}"
    found = result.metrics["objective.cost"]
    assert np.isclose(found, best, rtol=1e-6), f"It finds {found}, and the best is {best}."


def _solved(method: Method, measure: str, **options: Any) -> Result:
    try:
        return _result(method, measure, **options)
    except OptionError as error:
        pytest.skip(f"It refuses this model: {error}")


def _result(
    method: Method,
    measure: str,
    objectives: tuple[str, ...] = ("cost",),
    most_short: float | None = None,
    most_ordered: int = _MOST,
    **measure_options: float,
) -> Result:
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(initialize=10.0, mutable=True)
    m.order = pyo.Var([0, 1], domain=pyo.Integers, bounds=(0, most_ordered))
    m.short = pyo.Var(bounds=(0, most_short))
    m.cover = pyo.Constraint(expr=m.order[0] + m.order[1] + m.short >= m.demand)
    m.cost = pyo.Objective(expr=sum(_COSTS[k] * m.order[k] for k in (0, 1)) + _SHORTFALL * m.short)
    m.emissions = pyo.Objective(expr=sum(_EMISSIONS[k] * m.order[k] for k in (0, 1)))
    samples = pd.DataFrame({"demand": _DEMANDS})
    return solve(
        Problem(m, [m.demand], samples=samples, objectives=objectives, first_stage=[m.order]),
        load_plugin("uncertainty", "scenarios"),
        load_plugin("scalarizer", "epsilon_constraint", grid=3),
        load_plugin("solver", "highs", gap=0, threads=1),
        measure=load_plugin("measure", measure, **measure_options),
        method=method,
    )

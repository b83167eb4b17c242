from typing import Any

import pyomo.environ as pyo

from hedgerow.framework import Problem, solve
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Budget

from .stores import DEMAND, PRICE, ROOM, distances


def run(task: dict[str, Any]) -> float:
    return least_cost(problem(task["stores"], first_stage=["stock"]), task["gamma"])


def problem(count: int, **reaction: Any) -> Problem:
    m, stores, distance = pyo.ConcreteModel(), range(count), distances(count)
    m.demand = pyo.Param(stores, initialize=DEMAND, mutable=True)
    m.stock, m.move = pyo.Var(stores, bounds=(0, ROOM)), pyo.Var(stores, stores, bounds=(0, None))
    m.cover = pyo.Constraint(
        stores, rule=lambda m, i: m.stock[i] + sum(m.move[:, i]) - sum(m.move[i, :]) >= m.demand[i]
    )
    moving = sum(distance[i, j] * m.move[i, j] for i, j in m.move)
    m.cost = pyo.Objective(expr=PRICE * sum(m.stock.values()) + moving)
    return Problem(m, ["demand"], deviation=1.0, **reaction)


def least_cost(stores: Problem, gamma: float) -> float:
    result = solve(stores, Budget(gamma=gamma), solver=Highs(threads=1))
    if result.status != "optimal":
        raise RuntimeError(f"The run is {result.status}. {result.message}")
    return result.metrics["objective.cost"]

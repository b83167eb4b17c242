"""One LP that sizes wind, sun, gas and storage over many hours. Its series are synthetic."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from hedgerow.framework import Problem, solve
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Nominal

from .section import timed


def build(hours: int, storage_cost: float, seed: int = 0) -> Any:
    rng, t = np.random.default_rng(seed), np.arange(hours)
    demand = (100 + 20 * np.sin(np.pi * t / 12 - 2) + rng.normal(0, 4, hours)).tolist()
    weather = np.convolve(rng.normal(size=hours + 23), np.ones(24), "valid") / np.sqrt(24)
    wind = np.clip(0.35 + 0.25 * weather, 0, 1).tolist()
    sun = (np.maximum(0, -np.cos(np.pi * t / 12)) * rng.uniform(0.3, 1, hours)).round(6).tolist()
    costs = {"wind": 14, "sun": 6, "storage": storage_cost, "gas": 7}

    m = pyo.ConcreteModel()
    m.size = pyo.Var(list(costs), bounds=(0, None))
    for name in ("gas", "unmet", "charge", "discharge", "level"):
        m.add_component(name, pyo.Var(range(hours), bounds=(0, None)))
    m.rows = pyo.ConstraintList()
    for h in range(hours):
        supply = wind[h] * m.size["wind"] + sun[h] * m.size["sun"] + m.gas[h] + m.unmet[h]
        m.rows.add(supply + m.discharge[h] - m.charge[h] >= demand[h])
        m.rows.add(m.level[h] == m.level[(h - 1) % hours] + 0.9 * m.charge[h] - m.discharge[h])
        m.rows.add(m.gas[h] <= m.size["gas"])
        m.rows.add(m.level[h] <= m.size["storage"])
        m.rows.add(m.charge[h] <= m.size["storage"] / 4)
        m.rows.add(m.discharge[h] <= m.size["storage"] / 4)
    running = (80 * sum(m.gas.values()) + 2000 * sum(m.unmet.values())) / hours
    m.cost = pyo.Objective(expr=sum(cost * m.size[k] for k, cost in costs.items()) + running)
    return m


def run(task: dict[str, Any]) -> dict[str, Any]:
    problem = Problem(build(task["hours"], task["storage_cost"]))
    solver = Highs(threads=1, accelerate=task["accelerate"])
    result, usage = timed(lambda: solve(problem, Nominal(), solver=solver))
    return {"status": result.status, "cost": result.metrics["objective.cost"], "usage": usage}

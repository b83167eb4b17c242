"""The Pyomo model that Hedgerow and pyaugmecon are both given."""

from typing import Any

import pyomo.environ as pyo


def knapsack(task: dict[str, Any]) -> Any:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(task["weights"][0])), domain=pyo.Binary)
    model.room, model.obj_list = pyo.ConstraintList(), pyo.ObjectiveList()
    for weights, capacity in zip(task["weights"], task["capacities"], strict=True):
        model.room.add(sum(weight * model.x[i] for i, weight in enumerate(weights)) <= capacity)
    for profits in task["objectives"]:
        total = sum(profit * model.x[i] for i, profit in enumerate(profits))
        model.obj_list.add(total, sense=pyo.maximize)
    return model

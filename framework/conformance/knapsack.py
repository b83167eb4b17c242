"""A robust knapsack that is small enough to enumerate."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..api import load_plugin, solve
from ..arrays import Floats
from ..io.pyomo.problem import Problem
from ..result.result import Result

_ITEMS, _DEVIATION, _CAPACITY = 10, 0.25, 242.0


@dataclass(frozen=True)
class Knapsack:
    """Maximise each row of `profits`, whatever the weights in a box of ±25%."""

    profits: Floats
    weights: Floats

    @staticmethod
    def drawn(seed: int, objectives: int) -> "Knapsack":
        """The first objective takes few values, so many plans tie in it, and most are dominated."""
        rng = np.random.default_rng(seed)
        weights = 4.0 * rng.integers(8, 11, _ITEMS)
        first = np.arange(_ITEMS) % 2
        others = rng.integers(1, 30, (objectives - 1, _ITEMS)) + 50 * (1 - first)
        return Knapsack(np.vstack([first, others]).astype(float), weights)

    def solved(self, scalarizer: Any, solver: Any) -> Result:
        m, items = pyo.ConcreteModel(), range(_ITEMS)
        m.x = pyo.Var(items, domain=pyo.Binary)
        m.w = pyo.Param(items, initialize=dict(enumerate(self.weights.tolist())), mutable=True)
        m.room = pyo.Constraint(expr=sum(m.w[i] * m.x[i] for i in items) <= _CAPACITY)
        m.profit = pyo.ObjectiveList()
        for row in self.profits.tolist():
            m.profit.add(sum(row[i] * m.x[i] for i in items), sense=pyo.maximize)
        problem = Problem(m, [m.w], deviation=_DEVIATION)
        return solve(problem, load_plugin("uncertainty", "box"), scalarizer, solver)

    def verify(self, result: Result) -> None:
        """Each plan fits, has the values reported, and is nondominated if it is called proven."""
        plans = binary_plans(_ITEMS)
        reachable = plans[self._fits(plans)] @ self.profits.T
        for at, point in enumerate(result.points):
            plan = result.plan(at)[[f"x[{i}]" for i in range(_ITEMS)]].to_numpy()
            values = self.profits @ plan
            assert self._fits(plan), f"The plan {plan} is too heavy in the worst case."
            assert np.allclose(values, list(point.objectives.values())), (
                f"The plan {plan} is worth {values}, and is reported as {point.objectives}."
            )
            better = (reachable >= values).all(axis=1) & (reachable > values).any(axis=1)
            assert not (point.proven and better.any()), (
                f"The point {values} is dominated by {reachable[better][0]}; all are maximised. "
                "Optimise the other objectives behind the first, as `gateway.weighted` does."
            )

    def _fits(self, plans: Floats) -> Any:
        return (1 + _DEVIATION) * plans @ self.weights <= _CAPACITY


def binary_plans(items: int) -> Floats:
    return np.array(list(product((0.0, 1.0), repeat=items)))

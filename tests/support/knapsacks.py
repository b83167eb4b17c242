"""Multi-objective knapsacks, and their fronts by enumeration."""

from itertools import product

import numpy as np
import pyomo.environ as pyo


def knapsack(profits, weights, capacities):
    """Maximise each row of `profits`. The weights are the mutable Param `w`."""
    m = pyo.ConcreteModel()
    items = range(len(profits[0]))
    m.x = pyo.Var(items, domain=pyo.Binary)
    m.w = pyo.Param(
        range(len(weights)), items, initialize=lambda _, r, i: float(weights[r][i]), mutable=True
    )
    m.room = pyo.Constraint(
        range(len(weights)),
        rule=lambda m, r: sum(m.w[r, i] * m.x[i] for i in items) <= float(capacities[r]),
    )
    m.f = pyo.Objective(
        range(len(profits)),
        rule=lambda m, k: sum(float(profits[k][i]) * m.x[i] for i in items),
        sense=pyo.maximize,
    )
    return m


def random_knapsack(seed, objectives, items=10, largest=60):
    rng = np.random.default_rng(seed)
    weights = rng.integers(5, 60, (1, items))
    return rng.integers(1, largest, (objectives, items)), weights, weights.sum(axis=1) // 2


def plans(items):
    return np.array(list(product((0, 1), repeat=items)))


def feasible_values(profits, weights, capacities):
    every = plans(len(profits[0]))
    return every[(every @ np.transpose(weights) <= capacities).all(axis=1)] @ np.transpose(profits)


def maximal(values):
    """The rows that no other row beats, as a set of tuples."""
    values = np.unique(values, axis=0)
    return {tuple(row) for row in values.tolist() if (values >= row).all(axis=1).sum() == 1}


def found(result):
    return {
        tuple(round(value, 6) for value in point.objectives.values()) for point in result.points
    }

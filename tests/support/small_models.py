"""Models of one variable, in which a = 2 ± 1 and b = 10 ± 2."""

import pyomo.environ as pyo

from hedgerow.framework import Problem, solve
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box


def small_model(row=None, goal=lambda m: m.x, domain=pyo.NonNegativeReals):
    m = pyo.ConcreteModel()
    m.a, m.b = (pyo.Param(initialize=value, mutable=True) for value in (2, 10))
    m.da, m.db = (pyo.Param(initialize=value) for value in (1, 2))
    m.x = pyo.Var(domain=domain)
    if row:
        m.row = pyo.Constraint(rule=row)
    m.goal = pyo.Objective(rule=goal, sense=pyo.maximize)
    return m


def solved(m, uncertain=("a",), uncertainty=None, **stated):
    if "samples" not in stated and "deviation" not in stated:
        stated["deviation"] = [f"d{name}" for name in uncertain]
    return solve(Problem(m, uncertain, **stated), uncertainty or Box(), solver=Highs(gap=0))


def best(result):
    assert result.status == "optimal", result.message
    return result.metrics["objective.goal"]

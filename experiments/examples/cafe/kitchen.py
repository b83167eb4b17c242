"""How much of each dish to prepare in the morning, so that none runs out."""

import pyomo.environ as pyo

COST = {"soup": 1.2, "salad": 2.0, "sandwich": 1.6}  # per portion

model = m = pyo.ConcreteModel()
m.dishes = pyo.Set(initialize=list(COST))
m.demand = pyo.Param(m.dishes, initialize=80, within=pyo.NonNegativeReals, mutable=True)
m.prepare = pyo.Var(m.dishes, bounds=(0, None))

m.enough = pyo.Constraint(m.dishes, rule=lambda m, d: m.prepare[d] >= m.demand[d])
m.cost = pyo.Objective(expr=sum(COST[d] * m.prepare[d] for d in m.dishes))

"""A plant builds capacity, which is cheap and dirty, and later buys the rest, which is clean."""

import pyomo.environ as pyo

model = pyo.ConcreteModel()
model.demand = pyo.Param(initialize=30, mutable=True)
model.build = pyo.Var(bounds=(0, 50))
model.buy = pyo.Var(bounds=(0, None))
model.enough = pyo.Constraint(expr=model.build + model.buy >= model.demand)
model.cost = pyo.Objective(expr=model.build + 3 * model.buy)
model.waste = pyo.Objective(expr=2 * model.build + model.buy)

"""A shop orders once for all three periods, which is cheap, or in each, which wastes less."""

import pyomo.environ as pyo

model = pyo.ConcreteModel()
model.periods = pyo.RangeSet(3)
model.demand = pyo.Param(initialize=30, mutable=True)
model.early = pyo.Var(bounds=(0, None))
model.late = pyo.Var(model.periods, bounds=(0, None))
model.enough = pyo.Constraint(model.periods, rule=lambda m, t: m.early + m.late[t] >= m.demand)
model.cost = pyo.Objective(expr=model.early + sum(model.late.values()))
model.waste = pyo.Objective(expr=2 * model.early + 0.1 * sum(model.late.values()))

exact = model.clone()  # which orders no more than the demand, and so needs rules
exact.enough.deactivate()
exact.balance = pyo.Constraint(exact.periods, rule=lambda m, t: m.early + m.late[t] == m.demand)

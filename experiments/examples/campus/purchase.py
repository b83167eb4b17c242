"""How much power to buy for each hour of tomorrow, with a battery that shifts it in time."""

import pyomo.environ as pyo

PRICE = [0.10] * 7 + [0.22] * 10 + [0.30] * 4 + [0.14] * 3  # per kWh

model = m = pyo.ConcreteModel()
m.hours = pyo.RangeSet(0, 23)
m.demand = pyo.Param(m.hours, initialize=400, within=pyo.NonNegativeReals, mutable=True)
m.buy = pyo.Var(m.hours, bounds=(0, None))
m.charge = pyo.Var(m.hours, bounds=(-150, 150))
m.stored = pyo.Var(m.hours, bounds=(0, 600))

m.battery = pyo.Constraint(
    m.hours, rule=lambda m, h: m.stored[h] == m.stored[(h - 1) % 24] + m.charge[h]
)
m.enough = pyo.Constraint(m.hours, rule=lambda m, h: m.buy[h] - m.charge[h] >= m.demand[h])
m.cost = pyo.Objective(expr=sum(PRICE[h] * m.buy[h] for h in m.hours))

"""The inventory of Ben-Tal, Goryashko, Guslitzer and Nemirovski (2004), with seasonal demand."""

from math import pi, sin

import pyomo.environ as pyo

from hedgerow.framework import Problem

UNIT_COST = {1: 1.0, 2: 1.5, 3: 2.0}
season = {t: 1 + 0.5 * sin(pi * (t - 1) / 12) for t in range(1, 25)}

m = pyo.ConcreteModel()
m.factories, m.periods = pyo.RangeSet(3), pyo.RangeSet(24)
m.demand = pyo.Param(m.periods, initialize=lambda m, t: 1000 * season[t], mutable=True)
m.make = pyo.Var(m.factories, m.periods, bounds=(0, 567))
m.stock = pyo.Expression(
    m.periods,
    rule=lambda m, t: 500 + sum(sum(m.make[:, s]) - m.demand[s] for s in range(1, t + 1)),
)
m.warehouse = pyo.Constraint(m.periods, rule=lambda m, t: (500, m.stock[t], 2000))
m.total = pyo.Constraint(m.factories, rule=lambda m, i: sum(m.make[i, :]) <= 13600)
m.cost = pyo.Objective(expr=sum(UNIT_COST[i] * season[t] * m.make[i, t] for i, t in m.make))

earlier_demand = [(m.make[i, t], [m.demand[s] for s in range(1, t)]) for i, t in m.make]
problem = Problem(m, uncertain=[m.demand], deviation=0.2, adjustable=earlier_demand)

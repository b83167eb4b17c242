"""Which crops to plant, to fill a feed contract at the least cost and with the least water."""

import pyomo.environ as pyo

cost = {"wheat": 620, "barley": 540, "maize": 880}  # per hectare
water = {"wheat": 1.6, "barley": 1.0, "maize": 5.0}  # megalitres per hectare
crop_yield = {"wheat": 6.0, "barley": 5.0, "maize": 10.0}  # tonnes per hectare

model = m = pyo.ConcreteModel()
m.crops = pyo.Set(initialize=list(crop_yield))
m.area = pyo.Var(m.crops, bounds=(0, 150))  # hectares

m.land = pyo.Constraint(expr=sum(m.area.values()) <= 400)
m.contract = pyo.Constraint(expr=sum(crop_yield[c] * m.area[c] for c in m.crops) >= 1500)
m.cost = pyo.Objective(expr=sum(cost[c] * m.area[c] for c in m.crops))
m.water = pyo.Objective(expr=sum(water[c] * m.area[c] for c in m.crops))

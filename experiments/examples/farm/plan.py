"""Which crops to plant, to fill a feed contract at the least cost and with the least water."""

import pyomo.environ as pyo

COST = {"wheat": 620, "barley": 540, "maize": 880}  # per hectare
WATER = {"wheat": 1.6, "barley": 1.0, "maize": 5.0}  # megalitres per hectare
YIELD = {"wheat": 6.0, "barley": 5.0, "maize": 10.0}  # tonnes per hectare

model = m = pyo.ConcreteModel()
m.crops = pyo.Set(initialize=list(YIELD))
m.crop_yield = pyo.Param(m.crops, initialize=YIELD, within=pyo.NonNegativeReals, mutable=True)
m.area = pyo.Var(m.crops, bounds=(0, 150))  # hectares

m.land = pyo.Constraint(expr=sum(m.area.values()) <= 400)
m.contract = pyo.Constraint(expr=sum(m.crop_yield[c] * m.area[c] for c in m.crops) >= 1500)
m.cost = pyo.Objective(expr=sum(COST[c] * m.area[c] for c in m.crops))
m.water = pyo.Objective(expr=sum(WATER[c] * m.area[c] for c in m.crops))

"""Drug production: Ben-Tal, El Ghaoui and Nemirovski (2009), example 1.1.1."""

import pyomo.environ as pyo

from hedgerow.framework import Problem

model = m = pyo.ConcreteModel()
m.raw = pyo.Var([1, 2], within=pyo.NonNegativeReals)  # kg bought
m.drug = pyo.Var([1, 2], within=pyo.NonNegativeReals)  # thousands of packs made

# Grams of active agent in a kg of each raw material, and how far that may be off.
m.content = pyo.Param([1, 2], initialize={1: 0.01, 2: 0.02}, mutable=True)
m.tolerance = pyo.Param([1, 2], initialize={1: 0.00005, 2: 0.0004})

purchases = 100 * m.raw[1] + 199.9 * m.raw[2]
extracted = m.content[1] * m.raw[1] + m.content[2] * m.raw[2]
m.profit = pyo.Objective(expr=5500 * m.drug[1] + 6100 * m.drug[2] - purchases, sense=pyo.maximize)
m.storage = pyo.Constraint(expr=m.raw[1] + m.raw[2] <= 1000)
m.labour = pyo.Constraint(expr=90 * m.drug[1] + 100 * m.drug[2] <= 2000)
m.equipment = pyo.Constraint(expr=40 * m.drug[1] + 50 * m.drug[2] <= 800)
m.budget = pyo.Constraint(expr=purchases + 700 * m.drug[1] + 800 * m.drug[2] <= 100_000)
m.agent = pyo.Constraint(expr=extracted >= 0.5 * m.drug[1] + 0.6 * m.drug[2])

problem = Problem(model, uncertain=[m.content], deviation=[m.tolerance])

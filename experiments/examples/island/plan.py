"""An island builds power plants now, and runs them once it knows the day. Figures are made up."""

import pyomo.environ as pyo

HOURS = {"day": 10, "evening": 5, "night": 9}
DEMAND = {"day": 40.0, "evening": 55.0, "night": 25.0}  # MW
SHARE = {"wind": 0.35, "sun": 0.5}  # of its capacity that a plant can give; the sun only by day
BUILDING = {"wind": 700, "sun": 330, "gas": 380}  # EUR per MW and day
FUEL = {"gas": 70.0, "diesel": 400.0}  # EUR per MWh; diesel sets are hired as they are needed
CO2 = {"gas": 0.4, "diesel": 0.8}  # tonnes per MWh
TURBINE = 5  # MW

model = m = pyo.ConcreteModel()
m.demand = pyo.Param(list(HOURS), initialize=DEMAND, within=pyo.NonNegativeReals, mutable=True)
m.share = pyo.Param(list(SHARE), initialize=SHARE, within=pyo.PercentFraction, mutable=True)
m.capacity = pyo.Var(list(BUILDING), bounds=(0, 120))
m.turbines = pyo.Var(domain=pyo.NonNegativeIntegers)
m.output = pyo.Var([*BUILDING, "diesel"], list(HOURS), bounds=(0, None))

m.whole_turbines = pyo.Constraint(expr=m.capacity["gas"] == TURBINE * m.turbines)


def available(m: pyo.Model, plant: str, time: str) -> object:
    if plant == "sun" and time != "day":
        return m.output[plant, time] <= 0
    share = m.share[plant] if plant in SHARE else 1
    return m.output[plant, time] <= share * m.capacity[plant]


def balance(m: pyo.Model, time: str) -> object:
    return sum(m.output[:, time]) == m.demand[time]


def burnt(rates: dict[str, float]) -> object:
    return sum(rates[fuel] * HOURS[time] * m.output[fuel, time] for fuel in rates for time in HOURS)


m.available = pyo.Constraint(list(BUILDING), list(HOURS), rule=available)
m.balance = pyo.Constraint(list(HOURS), rule=balance)
m.cost = pyo.Objective(expr=pyo.sum_product(BUILDING, m.capacity) + burnt(FUEL))
m.emissions = pyo.Objective(expr=burnt(CO2))

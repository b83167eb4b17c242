"""A small power system with synthetic data, whose right-hand sides can each be shifted."""

import pandas as pd
import pyomo.environ as pyo

from hedgerow.framework import Problem

HOURS = range(3)
SUN = [0.1, 0.9, 0.4]
DAYS = pd.DataFrame(
    [[41, 62, 83, 0.5], [57, 71, 64, 0.3], [73, 96, 118, 0.2]],
    columns=["demand[0]", "demand[1]", "demand[2]", "p"],
)


def power_model(shifts=None, *, whole_units=False, sense=pyo.minimize):
    """`shifts` is added to the right-hand sides of the constraints that it names."""

    def shift(name):
        return (shifts or {}).get(name, 0)

    m = pyo.ConcreteModel()
    m.demand = pyo.Param(HOURS, initialize={0: 50, 1: 70, 2: 80}, mutable=True)
    m.solar = pyo.Var(bounds=(0, None))
    m.turbines = pyo.Var(domain=pyo.NonNegativeIntegers if whole_units else pyo.NonNegativeReals)
    m.pv, m.gas, m.coal, m.bought = (pyo.Var(HOURS, bounds=(0, None)) for _ in range(4))
    m.balance, m.sun, m.capacity, m.band = (pyo.Constraint(HOURS) for _ in range(4))
    for t in HOURS:
        supply = m.pv[t] + m.gas[t] + m.coal[t] + m.bought[t]
        m.balance[t] = supply == m.demand[t] + shift(f"balance[{t}]")
        m.sun[t] = m.pv[t] - SUN[t] * m.solar <= shift(f"sun[{t}]")
        m.capacity[t] = 13 * m.turbines - m.gas[t] >= shift(f"capacity[{t}]")
        m.band[t] = (9 + shift(f"band[{t}]"), m.coal[t], 37 + shift(f"band[{t}]"))
    m.land = pyo.Constraint(expr=m.solar <= 95 + shift("land"))
    running = sum(52 * m.gas[t] + 31 * m.coal[t] + 170 * m.bought[t] for t in HOURS)
    sign = 1 if sense == pyo.minimize else -1
    m.cost = pyo.Objective(
        expr=sign * (9000 + 97 * m.solar + 410 * m.turbines + running), sense=sense
    )
    m.co2 = pyo.Objective(
        expr=7 + sum(0.4 * m.gas[t] + m.coal[t] + 0.55 * m.bought[t] for t in HOURS)
    )
    return m


def power_problem(model=None, days=DAYS, **stated):
    stated = {"probability": "p", "first_stage": ["solar", "turbines"]} | stated
    return Problem(model or power_model(), ["demand"], samples=days, **stated)

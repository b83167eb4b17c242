"""A synthetic power system that is built before its hourly weather and demand are known."""

from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo

_BUILDING = {"wind": 14.0, "sun": 6.0, "storage": 1.6, "gas": 7.0}
_GAS_COST, _UNMET_COST, _EFFICIENCY, _HOURS_TO_FILL = 80.0, 2000.0, 0.9, 4


def weather(hours: int, scenarios: int, seed: int = 0) -> pd.DataFrame:
    rng, t, rows = np.random.default_rng(seed), np.arange(hours), []
    for _ in range(scenarios):
        demand = 100 + 20 * np.sin(np.pi * t / 12 - 2) + rng.normal(0, 4, hours)
        gusts = np.convolve(rng.normal(size=hours + 23), np.ones(24), "valid") / np.sqrt(24)
        wind = np.clip(rng.uniform(0.3, 0.4) + 0.25 * gusts, 0, 1)
        daylight = np.maximum(0, -np.cos(np.pi * t / 12)).round(12)
        rows.append(np.concatenate([demand, wind, daylight * rng.uniform(0.3, 1, hours)]))
    names = [f"{name}[{hour}]" for name in ("demand", "wind", "sun") for hour in range(hours)]
    return pd.DataFrame(rows, columns=names)


def expansion_model(hours: int, with_gas: bool = False) -> Any:
    """`with_gas` makes the mean use of gas a second objective."""
    m, times = pyo.ConcreteModel(), range(hours)
    for name, usual in (("demand", 100.0), ("wind", 0.35), ("sun", 0.2)):
        m.add_component(name, pyo.Param(times, initialize=usual, mutable=True))
    m.build = pyo.Var(list(_BUILDING), bounds=(0, None))
    for name in ("burn", "unmet", "charge", "discharge", "level"):
        m.add_component(name, pyo.Var(times, bounds=(0, None)))
    m.rows = pyo.ConstraintList()
    for t in times:
        renewable = m.wind[t] * m.build["wind"] + m.sun[t] * m.build["sun"]
        supply = renewable + m.burn[t] + m.unmet[t] + m.discharge[t] - m.charge[t]
        before = m.level[(t - 1) % hours]
        m.rows.add(supply >= m.demand[t])
        m.rows.add(m.level[t] == before + _EFFICIENCY * m.charge[t] - m.discharge[t])
        m.rows.add(m.burn[t] <= m.build["gas"])
        m.rows.add(m.level[t] <= m.build["storage"])
        m.rows.add(_HOURS_TO_FILL * m.charge[t] <= m.build["storage"])
        m.rows.add(_HOURS_TO_FILL * m.discharge[t] <= m.build["storage"])
    burnt, unmet = sum(m.burn.values()) / hours, sum(m.unmet.values()) / hours
    building = sum(cost * m.build[name] for name, cost in _BUILDING.items())
    m.cost = pyo.Objective(expr=building + _GAS_COST * burnt + _UNMET_COST * unmet)
    if with_gas:
        m.gas = pyo.Objective(expr=burnt)
    return m

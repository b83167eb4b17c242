"""Synthetic mixed-integer models of common families, as a user writes them in Pyomo.

Each builder gives a model and three objectives to minimise. A front of two takes the first two.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

Built = tuple[Any, list[Any]]


def build(task: dict[str, Any]) -> Any:
    """The model of a task: its `family`, `size`, `seed` and number of `objectives`."""
    model, objectives = FAMILIES[task["family"]](np.random.default_rng(task["seed"]), *task["size"])
    model.objective = pyo.ObjectiveList()
    for objective in objectives[: task["objectives"]]:
        model.objective.add(objective)
    return model


def _total(prices: Any, amounts: Any) -> Any:
    return pyo.quicksum(float(prices[index]) * amounts[index] for index in amounts)


def _location(rng: Any, sites: int, customers: int, capacitated: bool) -> Built:
    """Cost, emissions and risk, each of the sites opened and of the deliveries."""
    m, every_site, every_customer = pyo.ConcreteModel(), range(sites), range(customers)
    distance = np.linalg.norm(rng.random((sites, 1, 2)) - rng.random((customers, 2)), axis=2)
    demand = rng.integers(5, 36, customers)
    m.open = pyo.Var(every_site, domain=pyo.Binary)
    m.share = pyo.Var(every_site, every_customer, bounds=(0, 1))
    m.served = pyo.Constraint(every_customer, rule=lambda m, j: sum(m.share[:, j]) == 1)
    m.if_open = pyo.Constraint(
        every_site, every_customer, rule=lambda m, i, j: m.share[i, j] <= m.open[i]
    )
    if capacitated:
        capacity = rng.uniform(2, 5, sites) * demand.sum() / sites
        m.capacity = pyo.Constraint(
            every_site,
            rule=lambda m, i: (
                sum(demand[j] * m.share[i, j] for j in every_customer) <= capacity[i] * m.open[i]
            ),
        )
    return m, [
        _total(rng.uniform(100, 900, sites), m.open)
        + _total(rng.uniform(2, 18, (sites, 1)) * distance * demand, m.share)
        for _ in range(3)
    ]


def _lot_sizing(rng: Any, items: int, periods: int) -> Built:
    """Items that share a machine with setup times: cost, emissions and overtime."""
    m, every_item, every_period = pyo.ConcreteModel(), range(items), range(periods)
    demand, setup_time = rng.integers(20, 120, (items, periods)), rng.integers(10, 40, items)
    remaining = demand[:, ::-1].cumsum(axis=1)[:, ::-1]
    hours = 1.2 * (demand.sum() / periods + setup_time.sum() / 2)
    m.setup = pyo.Var(every_item, every_period, domain=pyo.Binary)
    m.make = pyo.Var(every_item, every_period, bounds=(0, None))
    m.stock = pyo.Var(every_item, every_period, bounds=(0, None))
    m.overtime = pyo.Var(every_period, bounds=(0, hours))
    m.balance = pyo.Constraint(
        every_item,
        every_period,
        rule=lambda m, i, t: (
            (m.stock[i, t - 1] if t else 0) + m.make[i, t] == demand[i, t] + m.stock[i, t]
        ),
    )
    m.if_set_up = pyo.Constraint(
        every_item,
        every_period,
        rule=lambda m, i, t: m.make[i, t] <= remaining[i, t] * m.setup[i, t],
    )
    m.machine = pyo.Constraint(
        every_period,
        rule=lambda m, t: (
            sum(m.make[i, t] + setup_time[i] * m.setup[i, t] for i in every_item)
            <= hours + m.overtime[t]
        ),
    )
    shape, overtime = (items, periods), sum(m.overtime.values())
    cost = _total(rng.uniform(200, 600, shape), m.setup) + _total(rng.uniform(1, 2, shape), m.stock)
    emissions = _total(rng.uniform(10, 60, shape), m.setup)
    emissions += _total(rng.uniform(0.5, 3, shape), m.stock)
    return m, [cost + 2 * overtime, emissions, overtime]


def _unit_commitment(rng: Any, units: int, hours: int, swing: float = 0.2) -> Built:
    """Generators with least outputs, least up times and a reserve: cost, carbon and water."""
    m, every_unit, every_hour = pyo.ConcreteModel(), range(units), range(hours)
    most, up_time = rng.uniform(50, 300, units), rng.integers(2, 6, units)
    least = most * rng.uniform(0.2, 0.5, units)
    daily = 0.55 + swing * np.sin(2 * np.pi * np.arange(hours) / hours)
    load = most.sum() * (daily + rng.uniform(-0.04, 0.04, hours))
    m.on = pyo.Var(every_unit, every_hour, domain=pyo.Binary)
    m.start = pyo.Var(every_unit, every_hour, bounds=(0, 1))
    m.power = pyo.Var(every_unit, every_hour, bounds=(0, None))
    m.rows = pyo.ConstraintList()
    for t in every_hour:
        m.rows.add(sum(m.power[:, t]) == load[t])
        m.rows.add(sum(most[g] * m.on[g, t] for g in every_unit) >= 1.1 * load[t])
        for g in every_unit:
            m.rows.add(m.power[g, t] <= most[g] * m.on[g, t])
            m.rows.add(m.power[g, t] >= least[g] * m.on[g, t])
            m.rows.add(m.start[g, t] >= m.on[g, t] - (m.on[g, t - 1] if t else 0))
            recent = range(max(0, t - up_time[g] + 1), t + 1)
            m.rows.add(sum(m.start[g, s] for s in recent) <= m.on[g, t])

    def by_unit(low: float, high: float) -> Any:
        return np.repeat(rng.uniform(low, high, (units, 1)), hours, axis=1)

    return m, [
        _total(by_unit(15, 50), m.power)
        + _total(by_unit(100, 600), m.on)
        + _total(by_unit(300, 2000), m.start),
        _total(by_unit(0.2, 1.1), m.power) + _total(by_unit(5, 40), m.start),
        _total(by_unit(0.1, 2.5), m.power) + _total(by_unit(5, 30), m.on),
    ]


def _assignment(rng: Any, count: int) -> Built:
    m, every = pyo.ConcreteModel(), range(count)
    m.does = pyo.Var(every, every, domain=pyo.Binary)
    m.worker = pyo.Constraint(every, rule=lambda m, i: sum(m.does[i, :]) == 1)
    m.task = pyo.Constraint(every, rule=lambda m, j: sum(m.does[:, j]) == 1)
    return m, [_total(rng.integers(1, 101, (count, count)), m.does) for _ in range(3)]


def _covering(rng: Any, elements: int, sets: int) -> Built:
    m = pyo.ConcreteModel()
    m.chosen = pyo.Var(range(sets), domain=pyo.Binary)
    m.covered = pyo.ConstraintList()
    for _ in range(elements):
        holders = rng.choice(sets, rng.integers(4, 16), replace=False)
        m.covered.add(sum(m.chosen[int(j)] for j in holders) >= 1)
    return m, [_total(rng.integers(1, 101, sets), m.chosen) for _ in range(3)]


def _knapsack(rng: Any, items: int) -> Built:
    m, weights = pyo.ConcreteModel(), rng.integers(10, 101, (2, items))
    m.packed = pyo.Var(range(items), domain=pyo.Binary)
    m.room = pyo.Constraint(
        [0, 1], rule=lambda m, k: _total(weights[k], m.packed) <= weights[k].sum() // 2
    )
    return m, [-_total(rng.integers(10, 101, items), m.packed) for _ in range(3)]


FAMILIES: dict[str, Callable[..., Built]] = {
    "capacitated": lambda rng, *size: _location(rng, size[0], size[1], capacitated=True),
    "uncapacitated": lambda rng, *size: _location(rng, size[0], size[1], capacitated=False),
    "lots": _lot_sizing,
    "commitment": _unit_commitment,
    "peak commitment": partial(_unit_commitment, swing=0.27),  # its reserve forces units on
    "assignment": _assignment,
    "covering": _covering,
    "knapsack": _knapsack,
}

"""Synthetic depots that are opened and sized before the towns' demands are known."""

from dataclasses import dataclass
from typing import Any

import numpy as np

UNMET_COST = 60.0


@dataclass(frozen=True)
class Depots:
    shipping: Any  # a row for each depot
    opening: Any
    sizing: Any
    demands: Any  # a row for each sample

    @property
    def largest(self) -> float:
        return 15.0 * len(self.shipping.T)

    @staticmethod
    def drawn(depots: int, towns: int, samples: int, seed: int = 0) -> "Depots":
        rng = np.random.default_rng(seed)
        sites, places = rng.random((depots, 2)), rng.random((towns, 2))
        shipping = 25 * np.linalg.norm(sites[:, None] - places, axis=2)
        opening, sizing = rng.uniform(300, 900, depots), rng.uniform(4, 8, depots)
        usual = rng.uniform(10, 50, towns)
        shocks = 0.2 * rng.normal(size=(samples, 1)) + 0.25 * rng.normal(size=(samples, towns))
        return Depots(shipping, opening, sizing, usual * np.exp(shocks))


def green_model(data: Depots, seed: int = 0) -> Any:
    """With emissions as a second objective."""
    import pyomo.environ as pyo

    m, rng = pyomo_model(data), np.random.default_rng([seed, 1])
    lanes = data.shipping * rng.uniform(0.2, 2, data.shipping.shape)
    openings = rng.uniform(100, 900, len(data.opening))
    building = sum(openings[i] * m.open[i] + m.size[i] for i in m.open)
    running = sum(lanes[i, j] * m.ship[i, j] for i, j in m.ship)
    m.emissions = pyo.Objective(expr=building + running + 40 * sum(m.unmet.values()))
    return m


def pyomo_model(data: Depots) -> Any:
    import pyomo.environ as pyo

    m, (depots, towns) = pyo.ConcreteModel(), map(range, data.shipping.shape)
    m.demand = pyo.Param(towns, initialize=dict(enumerate(data.demands[0].tolist())), mutable=True)
    m.open, m.size = pyo.Var(depots, domain=pyo.Binary), pyo.Var(depots, bounds=(0, None))
    m.ship, m.unmet = pyo.Var(depots, towns, bounds=(0, None)), pyo.Var(towns, bounds=(0, None))
    m.gate = pyo.Constraint(depots, rule=lambda m, i: m.size[i] <= data.largest * m.open[i])
    m.supply = pyo.Constraint(depots, rule=lambda m, i: sum(m.ship[i, :]) <= m.size[i])
    m.need = pyo.Constraint(towns, rule=lambda m, j: sum(m.ship[:, j]) + m.unmet[j] >= m.demand[j])
    building = sum(data.opening[i] * m.open[i] + data.sizing[i] * m.size[i] for i in depots)
    running = sum(data.shipping[i, j] * m.ship[i, j] for i, j in m.ship)
    m.cost = pyo.Objective(expr=building + running + UNMET_COST * sum(m.unmet.values()))
    return m

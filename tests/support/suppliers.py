"""Random models of two suppliers, small enough to try every first stage."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from hedgerow.framework import Problem
from hedgerow.plugins.solvers import Highs

EXACT = Highs(gap=0, threads=1)
SIZE, SHORTFALL, MOST = 4.0, 30.0, 3
PLANS = [np.array(plan, dtype=float) for plan in product(range(MOST + 1), repeat=2)]


@dataclass
class Suppliers:
    """Build whole units of capacity, and then buy from the suppliers that are up, or fall short."""

    build: np.ndarray
    price: np.ndarray
    dirt: np.ndarray
    demands: np.ndarray
    prices: np.ndarray
    probabilities: np.ndarray

    @classmethod
    def random(cls, seed, count=5):
        rng = np.random.default_rng(seed)
        price = rng.uniform(4, 9, 2)
        return cls(
            build=rng.uniform(8, 30, 2),
            price=price,
            dirt=np.array([1.0, 3.0]) * rng.uniform(0.8, 1.2, 2),
            demands=rng.uniform(3, 18, count),
            prices=price * rng.uniform(0.4, 1.6, (count, 2)),
            probabilities=rng.dirichlet(np.full(count, 3.0)),
        )

    def model(self, whole_recourse=False):
        m, both = pyo.ConcreteModel(), [0, 1]
        m.demand = pyo.Param(initialize=10.0, mutable=True)
        m.price = pyo.Param(both, initialize=dict(enumerate(self.price)), mutable=True)
        m.up = pyo.Param(both, initialize=1, mutable=True, domain=pyo.Binary)
        m.units = pyo.Var(both, bounds=(0, MOST), domain=pyo.Integers)
        domain = pyo.Integers if whole_recourse else pyo.Reals
        m.buy, m.short = pyo.Var(both, bounds=(0, None), domain=domain), pyo.Var(bounds=(0, 50))
        m.capacity = pyo.Constraint(both, rule=lambda m, i: m.buy[i] <= SIZE * m.up[i] * m.units[i])
        m.meet = pyo.Constraint(expr=m.buy[0] + m.buy[1] + m.short >= m.demand)
        building = sum(self.build[i] * m.units[i] for i in both)
        m.cost = pyo.Objective(
            expr=building + sum(m.price[i] * m.buy[i] for i in both) + SHORTFALL * m.short
        )
        m.co2 = pyo.Objective(expr=sum(self.dirt[i] * m.buy[i] for i in both))
        return m

    @property
    def samples(self):
        columns = {f"price[{i}]": self.prices[:, i] for i in (0, 1)}
        return pd.DataFrame({"demand": self.demands, **columns, "p": self.probabilities})

    def sampled(self, **stated):
        """Demand and prices come from the samples, and no supplier fails."""
        given = {"samples": self.samples, "probability": "p", "objectives": ["cost"]} | stated
        return Problem(self.model(), ["demand", "price"], first_stage=["units"], **given)

    def cost(self, units, demand, price=None, up=(1, 1), whole_recourse=False):
        """With the best recourse, which buys from the cheaper supplier first."""
        price, room = self.price if price is None else price, SIZE * units * up
        if whole_recourse:
            amounts = product(*(range(int(most) + 1) for most in room))
            best = min(np.dot(price, y) + SHORTFALL * max(demand - sum(y), 0) for y in amounts)
            return self.build @ units + best
        total = self.build @ units
        for i in np.argsort(price):
            bought = min(room[i], demand) * (price[i] < SHORTFALL)
            total, demand = total + price[i] * bought, demand - bought
        return total + SHORTFALL * demand

    def costs(self, units):
        pairs = zip(self.demands, self.prices, strict=True)
        return np.array([self.cost(units, *pair) for pair in pairs])


def value(result, name="cost"):
    assert result.status == "optimal", result.message
    return result.metrics[f"objective.{name}"]


def kl_value(costs, probabilities, divergence):
    """By its dual, min over λ > 0 of λ · ε + λ · ln E[exp(Z / λ)]."""
    from scipy.optimize import minimize_scalar
    from scipy.special import logsumexp

    def dual(log):
        return np.exp(log) * (divergence + logsumexp(costs / np.exp(log), b=probabilities))

    found = minimize_scalar(dual, bounds=(-20, 12), method="bounded", options={"xatol": 1e-9})
    return min(found.fun, costs.max())


def semideviation(costs, probabilities, weight):
    mean = probabilities @ costs
    return mean + weight * probabilities @ np.maximum(costs - mean, 0)


def cvar(costs, probabilities, tail):
    return min(t + probabilities @ np.maximum(costs - t, 0) / tail for t in costs)

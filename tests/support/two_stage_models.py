"""Published two-stage models, each as a `Problem`."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from hedgerow.framework import Problem


def uncertain(values):
    values = dict(enumerate(np.asarray(values, dtype=float).tolist()))
    return pyo.Param(list(values), initialize=values, mutable=True)


def amounts(*shape, most=None, domain=pyo.Reals):
    return pyo.Var(*map(range, shape), bounds=(0, most), domain=domain)


def dot(weights, variables):
    return sum(weight * variables[at] for at, weight in enumerate(weights))


def rows(m, *expressions):
    m.rows = pyo.ConstraintList()
    for expression in expressions:
        m.rows.add(expression)


def farmer(**stated):
    """Birge and Louveaux, Introduction to Stochastic Programming."""
    m = pyo.ConcreteModel()
    m.u, m.acres, m.buy, m.sell = uncertain([2.5, 3, 20]), amounts(3), amounts(2), amounts(4)
    rows(
        m,
        dot([1, 1, 1], m.acres) <= 500,
        m.u[0] * m.acres[0] + m.buy[0] - m.sell[0] >= 200,
        m.u[1] * m.acres[1] + m.buy[1] - m.sell[1] >= 240,
        m.sell[2] + m.sell[3] <= m.u[2] * m.acres[2],
        m.sell[2] <= 6000,
    )
    profit = (
        dot([170, 150, 36, 10], m.sell) - dot([238, 210], m.buy) - dot([150, 230, 260], m.acres)
    )
    m.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
    samples = np.outer([0.8, 1, 1.2], [2.5, 3, 20])
    return Problem(m, ["u"], samples=samples, first_stage=["acres"], **stated)


def shop(probabilities=(0.1, 0.6, 0.3)):
    """Postek and others, Hands-On Mathematical Optimization with Python, 9.2."""
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(initialize=400, mutable=True)
    m.order, m.sold, m.returned = amounts(domain=pyo.Integers), amounts(), amounts()
    rows(m, m.sold <= m.demand, m.sold + m.returned == m.order)
    m.profit = pyo.Objective(expr=40 * m.sold + 2 * m.returned - 12 * m.order, sense=pyo.maximize)
    samples = pd.DataFrame({"demand": [650, 400, 200], "p": probabilities})
    stated = {"probability": "p", "first_stage": ["order"]}
    return Problem(m, ["demand"], samples=samples, test_samples=samples, **stated)


def seats():
    """The same book, 10.1, with integer recourse."""
    m = pyo.ConcreteModel()
    m.u = uncertain([10, 24, 175])
    m.seats, m.sold = amounts(3, domain=pyo.Integers), amounts(3, domain=pyo.Integers)
    limits = [m.sold[k] <= limit[k] for k in range(3) for limit in (m.seats, m.u)]
    rows(m, dot([2, 1.5, 1], m.seats) <= 200, *limits)
    m.profit = pyo.Objective(expr=dot([3, 2, 1], m.sold), sense=pyo.maximize)
    samples = np.array([(20, 50, 200), (10, 24, 175), (6, 10, 150)])
    return Problem(m, ["u"], samples=samples, first_stage=["seats"])


def production():
    """The same book, 10.2, with uncertain recourse coefficients."""

    def drawn(seed):
        rng = np.random.default_rng(seed)
        while np.abs(shares := rng.uniform(-1, 1, 3)).sum() > 2:
            pass
        return shares * [0.15, 0.25, 0.25]

    m = pyo.ConcreteModel()
    m.z, m.x, m.u, m.v = uncertain([0, 0, 0]), amounts(), amounts(), amounts()
    a, b, d = m.z.values()
    rows(
        m,
        m.u >= 20 * (1 + d),
        m.u + (1 + a) * m.v <= 80,
        (2 + 2 * b) * m.u + (1 + b) * m.v <= 100,
        10 * m.u + 9 * m.v <= m.x,
    )
    profit = (140 - 50 * a - 80 * b) * m.u + (120 - 50 * a - 40 * b) * m.v - 10 * m.x
    m.profit = pyo.Objective(expr=profit, sense=pyo.maximize)
    return Problem(m, ["z"], samples=np.array([*map(drawn, range(1000))]), first_stage=["x"])


def location():
    """Zeng and Zhao (2013), with g = 0.5 ± 0.5."""
    m, three = pyo.ConcreteModel(), range(3)
    m.g, m.ship = uncertain([0.5] * 3), amounts(3, 3)
    m.open, m.size = amounts(3, domain=pyo.Binary), amounts(3)
    rows(
        m,
        *(m.size[i] <= 800 * m.open[i] for i in three),
        *(sum(m.ship[i, :]) <= m.size[i] for i in three),
        *(sum(m.ship[:, j]) >= (206, 274, 220)[j] + 40 * m.g[j] for j in three),
    )
    rates = [(22, 33, 24), (33, 23, 30), (20, 25, 27)]
    shipping = sum(rates[i][j] * m.ship[i, j] for i, j in m.ship)
    m.cost = pyo.Objective(expr=dot([400, 414, 326], m.open) + dot([18, 25, 20], m.size) + shipping)
    return Problem(m, ["g"], deviation=1.0, first_stage=["open", "size"])


def stores(count=8):
    places = 10 * np.random.default_rng(5).random((count, 2))
    distance = np.linalg.norm(places[:, None] - places, axis=2).round(2)
    m = pyo.ConcreteModel()
    m.demand, m.stock, m.move = (
        uncertain([10] * count),
        amounts(count, most=20),
        amounts(count, count),
    )
    rows(m, *(m.stock[i] + sum(m.move[:, i]) - sum(m.move[i, :]) >= m.demand[i] for i in m.stock))
    moving = sum(distance[i, j] * m.move[i, j] for i, j in m.move)
    m.cost = pyo.Objective(expr=20 * sum(m.stock.values()) + moving)
    return Problem(m, ["demand"], deviation=1.0, first_stage=["stock"])


def portfolio():
    """After Mohajerin Esfahani and Kuhn (2018), with RSOME's draws."""
    rng, assets = np.random.RandomState(1), np.arange(1, 11)
    shared = 0.02 * rng.normal(size=(30, 10))
    samples = np.maximum(shared + 0.03 * assets + 0.025 * assets * rng.normal(size=(30, 10)), -1)
    m = pyo.ConcreteModel()
    m.u, m.x = uncertain(0.03 * assets), amounts(10)
    rows(m, sum(m.x.values()) == 1)
    m.loss = pyo.Objective(expr=-dot(m.u.values(), m.x))
    return Problem(m, ["u"], samples=samples, support=(-1, None))


def newsvendor():
    """It also gives the top of each demand's support."""
    rng = np.random.RandomState(0)
    prices, top = 1 + 4 * rng.rand(2), 100 * rng.rand(2)
    m = pyo.ConcreteModel()
    m.u, m.x, m.sold = uncertain(top / 2), amounts(2), amounts(2)
    rows(m, m.x[0] + m.x[1] == 100, *(m.sold[k] <= most[k] for k in (0, 1) for most in (m.x, m.u)))
    m.loss = pyo.Objective(expr=-dot(prices, m.sold))
    stated = {"samples": top * rng.rand(50, 2), "support": [(0, end) for end in top.tolist()]}
    return Problem(m, ["u[0]", "u[1]"], first_stage=["x"], **stated), top

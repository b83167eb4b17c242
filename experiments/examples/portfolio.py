"""The portfolio of Bertsimas and Sim (2004): the higher a stock's return, the wider its range."""

from math import sqrt

import pyomo.environ as pyo


def build_model(n: int = 150) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    m.stocks = pyo.RangeSet(n)
    m.gain = pyo.Param(m.stocks, initialize=lambda m, i: 1.15 + 0.05 * i / n, mutable=True)
    m.spread = pyo.Param(
        m.stocks, initialize=lambda m, i: 0.05 / (3 * n) * sqrt(2 * i * n * (n + 1))
    )
    m.share = pyo.Var(m.stocks, within=pyo.NonNegativeReals)
    m.invested = pyo.Constraint(expr=sum(m.share.values()) == 1)
    m.wealth = pyo.Objective(expr=sum(m.gain[i] * m.share[i] for i in m.stocks), sense=pyo.maximize)
    return m

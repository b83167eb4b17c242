"""The shop as a file for mpi-sppy. It imitates that package's nodes, so it runs without it."""

from types import SimpleNamespace

import pyomo.environ as pyo


def scenario_creator(name):
    demand, probability = {"good": (650, 0.1), "fair": (400, 0.6), "poor": (200, 0.3)}[name]
    m = pyo.ConcreteModel()
    m.order = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.sold = pyo.Var(bounds=(0, demand))
    m.stock = pyo.Constraint(expr=m.sold <= m.order)
    m.profit = pyo.Objective(expr=38 * m.sold - 10 * m.order, sense=pyo.maximize)
    m._mpisppy_node_list = [SimpleNamespace(name="ROOT", nonant_vardata_list=[m.order])]
    m._mpisppy_probability = probability
    return m


def scenario_names_creator(_):
    return ["good", "fair", "poor"]

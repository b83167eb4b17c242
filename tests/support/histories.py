"""Small dated problems on synthetic histories."""

import pyomo.environ as pyo

from benchmarks.history.cases import synthetic
from hedgerow.framework import Problem


def demands(rows, kind="growth", seed=0):
    return synthetic(kind, rows, seed)[["date", "a", "b"]]


def stock_model(most=None, domain=pyo.NonNegativeReals):
    """Stock the least that covers two demands."""
    m = pyo.ConcreteModel()
    m.u = pyo.Param(["a", "b"], initialize=100, mutable=True)
    m.x = pyo.Var(["a", "b"], within=domain, bounds=(0, most))
    m.cover = pyo.Constraint(["a", "b"], rule=lambda m, k: m.x[k] >= m.u[k])
    m.cost = pyo.Objective(expr=m.x["a"] + 2 * m.x["b"])
    return m


def dated(table, model=None, **options):
    model = stock_model() if model is None else model
    return Problem(
        model, [model.u], samples=table, **{"support": (0, None), "date": "date"} | options
    )

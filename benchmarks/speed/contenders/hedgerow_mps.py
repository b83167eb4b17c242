"""Hedgerow on a MIP to minimise from an MPS file, timed from the Pyomo model on."""

from typing import Any

import highspy
import pyomo.environ as pyo
from scipy import sparse

from hedgerow.framework import Problem, solve
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Nominal

from .plain_mps import read
from .section import timed


def run(task: dict[str, Any]) -> dict[str, Any]:
    problem = Problem(_model(read(task["file"]).getLp()))
    solver = Highs(threads=1, options={"random_seed": task["seed"]})
    result, usage = timed(lambda: solve(problem, Nominal(), solver=solver))
    if result.status != "optimal":
        raise RuntimeError(f"The run is {result.status}. {result.message}")
    return {"optimum": result.metrics["objective.cost"], "usage": usage}


def _model(lp: Any) -> Any:
    m, entries = pyo.ConcreteModel(), lp.a_matrix_
    m.x, m.rows = pyo.Var(range(lp.num_col_)), pyo.ConstraintList()
    columns = zip(m.x.values(), lp.integrality_, lp.col_lower_, lp.col_upper_, strict=True)
    for x, kind, lower, upper in columns:
        x.domain = pyo.Integers if kind == highspy.HighsVarType.kInteger else pyo.Reals
        x.bounds = lower, upper
    shape = lp.num_row_, lp.num_col_
    rows = sparse.csc_array((entries.value_, entries.index_, entries.start_), shape).tolil()
    for at, values, lower, upper in zip(
        rows.rows, rows.data, lp.row_lower_, lp.row_upper_, strict=True
    ):
        if at:
            body = pyo.quicksum(value * m.x[j] for j, value in zip(at, values, strict=True))
            m.rows.add(body == upper if lower == upper else (lower, body, upper))
    costs = pyo.quicksum(cost * m.x[j] for j, cost in enumerate(lp.col_cost_) if cost)
    m.cost = pyo.Objective(expr=costs + lp.offset_)
    return m

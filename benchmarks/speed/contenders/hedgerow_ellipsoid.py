"""A whole `solve` of one-term rows under an ellipsoid, less its time in the solver."""

from statistics import median
from typing import Any

import numpy as np
import pyomo.environ as pyo

from hedgerow.framework import Floats, Problem, Result, solve
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Ellipsoid

from .section import usage_of

_RADIUS, _DEVIATION = 2.0, 0.1


def run(task: dict[str, Any]) -> dict[str, Any]:
    rng, is_limit = np.random.default_rng(1), task["uncertain"] == "limit"
    values = rng.uniform(5, 10, task["rows"])
    m = _model(values, is_limit)
    if task["samples"]:
        samples = values * (1 + _DEVIATION * rng.standard_normal((task["samples"], len(values))))
        problem = Problem(m, [m.u], samples=samples)
    else:
        problem = Problem(m, [m.u], deviation=_DEVIATION)
    results: list[Result] = []
    usage = usage_of(
        lambda: results.append(solve(problem, Ellipsoid(radius=_RADIUS), solver=Highs(threads=1)))
    )
    inside = median(result.metrics["solver_seconds"] for result in results)
    usage["cpu"] -= inside
    usage["wall"] -= inside

    centre, reach = values, _RADIUS * _DEVIATION * values
    if task["samples"]:  # ‖Tξ‖ ≤ r reaches r · √((TᵀT)⁻¹)ᵢᵢ
        fitted = results[0].uncertainty
        transform = fitted.shape.ellipsoids[0].transform
        spreads = np.sqrt(np.linalg.inv(transform.T @ transform).diagonal())
        centre, reach = fitted.centre_values, _RADIUS * fitted.widths * spreads
    expected = (centre - reach if is_limit else 1 / (centre + reach)).sum()
    optimum = results[0].points[0].objectives["total"]
    return {"usage": usage, "optimum": optimum, "expected": float(expected)}


def _model(values: Floats, is_limit: bool) -> Any:
    m, items = pyo.ConcreteModel(), range(len(values))
    m.x = pyo.Var(items, bounds=(0, None))
    m.u = pyo.Param(items, initialize=dict(enumerate(values.tolist())), mutable=True)
    m.row = pyo.Constraint(
        items, rule=lambda m, i: m.x[i] <= m.u[i] if is_limit else m.u[i] * m.x[i] <= 1
    )
    m.total = pyo.Objective(expr=sum(m.x.values()), sense=pyo.maximize)
    return m

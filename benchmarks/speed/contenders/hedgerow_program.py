"""Hedgerow on the mean of a two-stage program, timed from the Pyomo model on."""

from typing import Any

from hedgerow.framework import solve
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Scenarios

from .hedgerow_front import Recording
from .programs import two_stage_problem
from .section import timed


def run(task: dict[str, Any]) -> dict[str, Any]:
    problem, solver = two_stage_problem(task), Highs(threads=task.get("threads", 1))
    scalarizer = Recording(max_seconds=task.get("max_seconds"))
    result, usage = timed(lambda: solve(problem, Scenarios(), scalarizer, solver, measure=Mean()))
    return {
        "status": result.status,
        "method": result.method,
        "gap": result.metrics.get("gap"),
        "points": [
            [objective.sign * point.objectives[objective.name] for objective in result.objectives]
            for point in result.points
        ],
        "payoff_table": scalarizer.table,
        "grid": scalarizer.grid,
        "usage": usage,
    }

import time
from typing import Any

from hedgerow.framework import Problem, solve
from hedgerow.plugins.scalarizers import Exact
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Nominal

from .knapsack import knapsack


def run(task: dict[str, Any]) -> dict[str, Any]:
    imports = time.process_time()
    result = solve(Problem(knapsack(task)), Nominal(), Exact(), Highs(threads=1))
    points = [list(point.objectives.values()) for point in result.points]
    return {"points": points, "solves": result.metrics["solves"], "imports": imports}

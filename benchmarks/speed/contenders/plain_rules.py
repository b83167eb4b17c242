"""HiGHS's interior points, with crossover, on the LP of the stores' rules: that one solve alone."""

from typing import Any

from hedgerow.plugins.uncertainty import Budget

from .counterpart import counterpart
from .hedgerow_stores import problem
from .plain_highs import loaded, optimum
from .section import timed


def run(task: dict[str, Any]) -> dict[str, Any]:
    ruled = problem(task["stores"], adjustable=[("move", "demand")])
    lp = counterpart(ruled, Budget(gamma=task["gamma"]))
    highs = loaded(lp.cost_scale[0] * lp.objectives[0], lp.bounds, lp.integer, lp.rows, lp.limits)
    highs.setOptionValue("solver", "ipm")
    (_, plan), usage = timed(lambda: optimum(highs))
    return {"optimum": lp.objectives[0] @ plan + lp.constants[0], "usage": usage}

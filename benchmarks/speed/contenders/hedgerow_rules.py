"""The stores under affine rules: the whole of `solve`, with its tie-break and nominal optimum."""

from typing import Any

from .hedgerow_stores import least_cost, problem
from .section import timed


def run(task: dict[str, Any]) -> dict[str, Any]:
    ruled = problem(task["stores"], adjustable=[("move", "demand")])
    value, usage = timed(lambda: least_cost(ruled, task["gamma"]))
    return {"optimum": value, "usage": usage}

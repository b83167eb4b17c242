"""Hedgerow on a vaccine network or an ordinary family, timed from the Pyomo model on."""

import time
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from hedgerow.framework import Gateway, Problem, Progress, solve
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Nominal

from .families import build
from .network import robust_network, tables
from .section import timed


@dataclass(kw_only=True)
class Recording(EpsilonConstraint):
    """Keeps the payoff table, from which the loop makes the same cells."""

    table: list[list[float]] = field(default_factory=list)

    def trace(self, gateway: Gateway) -> None:
        self.table = gateway.payoff_table().values.tolist()
        super().trace(gateway)


class _StageClock:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self._stage, self._since = "compiling", time.process_time()

    def __call__(self, progress: Progress) -> None:
        now = time.process_time()
        self.seconds[self._stage] += now - self._since
        self._stage, self._since = progress.stage, now


def run(task: dict[str, Any]) -> dict[str, Any]:
    if "network" in task:
        problem, uncertainty = robust_network(tables(task["network"]))
    else:
        problem, uncertainty = Problem(build(task)), Nominal()
    solver = Highs(gap=task["gap"], threads=task.get("threads", 1), without=task.get("without", []))
    scalarizer = Recording(grid=task["grid"], max_seconds=task.get("max_seconds"))
    clock = _StageClock()
    result, usage = timed(lambda: solve(problem, uncertainty, scalarizer, solver, progress=clock))
    clock(Progress("", 0, 0))
    return {
        "status": result.status,
        "points": [
            [objective.sign * point.objectives[objective.name] for objective in result.objectives]
            for point in result.points
        ],
        "payoff_table": scalarizer.table,
        "solves": result.metrics["solves"],
        "stages": clock.seconds,
        "usage": usage,
    }

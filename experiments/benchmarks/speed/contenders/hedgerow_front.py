import time
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from hedgerow.framework import Gateway, Progress, solve
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Highs

from .network import robust_network, tables


@dataclass(kw_only=True)
class _Recording(EpsilonConstraint):
    """Keeps the payoff table, from which the textbook loop makes the same cells."""

    table: list[list[float]] = field(default_factory=list)

    def trace(self, gateway: Gateway) -> None:
        self.table = gateway.payoff_table().values.tolist()
        super().trace(gateway)


class _StageClock:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self._stage, self._since = "imports and model", 0.0

    def __call__(self, progress: Progress) -> None:
        now = time.process_time()
        self.seconds[self._stage] += now - self._since
        self._stage, self._since = progress.stage, now


def run(task: dict[str, Any]) -> dict[str, Any]:
    scalarizer, clock = _Recording(grid=task["grid"]), _StageClock()
    solver = Highs(gap=task["gap"], threads=1)
    result = solve(*robust_network(tables(task["network"])), scalarizer, solver, progress=clock)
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
    }

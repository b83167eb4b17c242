"""The loop on a vaccine network, whose counterpart and scaling it takes from Hedgerow.

Unscaled, HiGHS is far slower on these networks, and less reliable.
"""

from typing import Any

from .counterpart import counterpart
from .epsilon_loop import EpsilonLoop
from .network import robust_network, tables
from .section import timed


def run(task: dict[str, Any]) -> dict[str, Any]:
    problem, uncertainty = robust_network(tables(task["network"]))
    answers, usage = timed(lambda: EpsilonLoop(counterpart(problem, uncertainty), task).run())
    return {"answers": answers, "usage": usage}

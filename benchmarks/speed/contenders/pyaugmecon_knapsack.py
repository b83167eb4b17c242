"""pyaugmecon with all its pruning on, and its output off.

The true nadir gives it the smallest grid that holds every point, and spares it the solves that
would bound one. HiGHS's default gap is wider than its reward for slack, so the gap is closed.
"""

import time
from importlib import import_module
from typing import Any

from .knapsack import knapsack


def run(task: dict[str, Any]) -> dict[str, Any]:
    pyaugmecon, imports = import_module("pyaugmecon"), time.process_time()
    config = {
        "mode": "exact",
        "nadir_points": task["nadir"][1:],
        "workers": 1,
        "solver_name": "highs",
        "solver_options": {"threads": 1, "mip_rel_gap": 0.0},
        "write_csv": False,
        "progress_bar": False,
        "log_to_console": False,
    }
    result = pyaugmecon.PyAugmecon(knapsack(task), config).solve()
    points = [[float(value) for value in point] for point in result.points]
    return {"points": points, "solves": result.models_solved, "imports": imports}

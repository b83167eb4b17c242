"""The two-stage program of a task: an SMPS file, the depots, or the expansion model."""

from typing import Any

import pandas as pd

from hedgerow.framework import Problem, read_smps

from .depots import Depots, green_model, pyomo_model
from .expansion import expansion_model, weather


def two_stage_problem(task: dict[str, Any]) -> Problem:
    """With `front`, the synthetic models have their second objective."""
    if "file" in task:
        return read_smps(task["file"]).problem(task.get("samples"))
    if "hours" in task:
        model = expansion_model(task["hours"], with_gas=task.get("front", False))
        samples = weather(task["hours"], task["samples"])
        return Problem(model, ["demand", "wind", "sun"], samples=samples, first_stage=["build"])
    data = Depots.drawn(task["depots"], task["towns"], task["samples"], task.get("seed", 0))
    model = green_model(data) if task.get("front") else pyomo_model(data)
    samples = pd.DataFrame(data.demands).rename(columns="demand[{}]".format)
    return Problem(model, ["demand"], samples=samples, first_stage=["open", "size"])

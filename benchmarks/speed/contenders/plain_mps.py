from typing import Any

import highspy

from .plain_highs import optimum
from .section import timed


def read(file: str) -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    if highs.readModel(file) == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS cannot read {file}.")
    return highs


def run(task: dict[str, Any]) -> dict[str, Any]:
    highs = read(task["file"])
    highs.setOptionValue("random_seed", task["seed"])
    (value, _), usage = timed(lambda: optimum(highs))
    return {"optimum": value, "usage": usage}

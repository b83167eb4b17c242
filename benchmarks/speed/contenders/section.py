"""The usage of one step within a process."""

import gc
import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from statistics import median
from typing import TypeVar

Output = TypeVar("Output")

_MOST_RUNS, _ENOUGH_SECONDS = 9, 5.0


def timed(step: Callable[[], Output]) -> tuple[Output, dict[str, float]]:
    """What one run gives, its times, and the process's peak memory so far."""
    gc.collect()
    started = time.process_time(), time.perf_counter()
    output = step()
    cpu, wall = time.process_time() - started[0], time.perf_counter() - started[1]
    unit = 1 if sys.platform == "darwin" else 1024
    memory = unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return output, {"cpu": cpu, "wall": wall, "memory": memory}


def usage_of(step: Callable[[], object], traced: bool = False) -> dict[str, float]:
    """The median times of several runs, and the process's peak memory so far.

    With `traced`, the memory is instead the most that one run allocates, which the imports do not
    blur. Tracing slows a run, so it has one of its own.
    """
    runs: list[dict[str, float]] = []
    while len(runs) < _MOST_RUNS and sum(run["cpu"] for run in runs) < _ENOUGH_SECONDS:
        runs.append(timed(step)[1])
    cpu, wall = (median(run[measure] for run in runs) for measure in ("cpu", "wall"))
    memory = runs[-1]["memory"]
    if traced:
        tracemalloc.start()
        step()
        memory = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return {"cpu": cpu, "wall": wall, "memory": memory}

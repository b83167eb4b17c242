"""The usage of one step within a process."""

import gc
import time
import tracemalloc
from collections.abc import Callable
from statistics import median

_MOST_RUNS, _ENOUGH_SECONDS = 9, 5.0


def usage_of(step: Callable[[], object]) -> dict[str, float]:
    """The median times of several runs, and the peak of what one run allocates.

    Tracing memory slows a run, so it has one of its own. The median passes over a first run
    that does lazy imports.
    """
    cpu: list[float] = []
    wall: list[float] = []
    while len(cpu) < _MOST_RUNS and sum(cpu) < _ENOUGH_SECONDS:
        gc.collect()
        started = time.process_time(), time.perf_counter()
        step()
        cpu.append(time.process_time() - started[0])
        wall.append(time.perf_counter() - started[1])
    tracemalloc.start()
    step()
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"cpu": median(cpu), "wall": median(wall), "memory": memory}

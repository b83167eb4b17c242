"""The usage of one step within a process."""

import gc
import resource
import sys
import time
import tracemalloc
from collections.abc import Callable
from statistics import median

_MOST_RUNS, _ENOUGH_SECONDS = 9, 5.0


def usage_of(step: Callable[[], object], traced: bool = False) -> dict[str, float]:
    """The median times of several runs, and the process's peak memory so far.

    With `traced`, the memory is instead the most that one run allocates, which the imports do not
    blur. Tracing slows a run, so it has one of its own.
    """
    cpu: list[float] = []
    wall: list[float] = []
    while len(cpu) < _MOST_RUNS and sum(cpu) < _ENOUGH_SECONDS:
        gc.collect()
        started = time.process_time(), time.perf_counter()
        step()
        cpu.append(time.process_time() - started[0])
        wall.append(time.perf_counter() - started[1])
    unit = 1 if sys.platform == "darwin" else 1024
    memory = unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if traced:
        tracemalloc.start()
        step()
        memory = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return {"cpu": median(cpu), "wall": median(wall), "memory": memory}

"""Dealing subproblems out among the cores."""

import os
import threading
from collections.abc import Callable
from typing import TypeVar

from ..solver.accelerators.lazy_rows import LARGE
from ..solver.base import Solver

Output = TypeVar("Output")

_HARD_INTEGERS = 30  # with fewer, a small program's solve is mostly Python, on one core


def share_of_cores(solver: Solver, entries: int, integers: int, most: int) -> tuple[int, int]:
    """How many subproblems of this size to solve at once, and how many threads each may use."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    cores = solver.threads or usable or 1
    pays = entries >= LARGE or integers >= _HARD_INTEGERS
    workers = min(cores, most, solver.max_workers or most) if pays else 1
    return workers, cores // workers


def deal(task: Callable[[int, int], Output], count: int, workers: int) -> list[Output]:
    """`task(worker, at)` for each `at` below `count`, dealt to the workers in turn.

    The first worker's error, if any, is raised when all have ended. A solver lets go of Python's
    lock while it works. These threads are daemons, unlike those of an executor, so that one stuck
    in a solver cannot hold up the exit after Ctrl-C.
    """
    outputs: dict[int, Output] = {}
    errors: dict[int, BaseException] = {}

    def work(worker: int) -> None:
        try:
            for at in range(worker, count, workers):
                outputs[at] = task(worker, at)
        except BaseException as error:
            errors[worker] = error

    others = range(1, min(workers, count))
    threads = [threading.Thread(target=work, args=(worker,), daemon=True) for worker in others]
    for thread in threads:
        thread.start()
    work(0)
    for thread in threads:
        thread.join()
    if errors:
        raise errors[min(errors)]
    return [outputs[at] for at in range(count)]

"""Dealing subproblems out among the cores."""

import contextvars
import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar, cast

from ..solver.accelerators.lazy_rows import LARGE
from ..solver.interface import Solver

Item = TypeVar("Item")
Output = TypeVar("Output")

# Below both, a MIP's solve is mostly Python, which runs on one core.
_HARD_INTEGERS = 30
_HARD_MIP_ENTRIES = 2000


def cores_for(solver: Solver) -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return solver.threads or usable or 1


def share_of_cores(
    solver: Solver, entries: int, integers: int, most: int, spare: bool = False
) -> tuple[int, int]:
    """How many workers pay on subproblems of this size, and how many threads each may use.

    With `spare`, there may be one more worker than there are cores.
    """
    cores = cores_for(solver)
    pays = entries >= (_HARD_MIP_ENTRIES if integers else LARGE) or integers >= _HARD_INTEGERS
    workers = min(cores + spare, most, solver.max_workers or most) if pays and cores > 1 else 1
    return workers, max(cores // workers, 1)


def in_parallel(
    task: Callable[[Item], Output], items: Sequence[Item], solver: Solver
) -> list[Output]:
    """`task(item)` for items that share nothing, on all the cores that the solver may use.

    After an error no further item is begun, and that of the earliest item is raised.
    """
    workers = min(cores_for(solver), solver.max_workers or len(items), len(items))
    outputs: list[Output | None] = [None] * len(items)
    errors: dict[int, BaseException] = {}
    pending, lock = iter(range(len(items))), threading.Lock()

    def work() -> None:
        while not errors:
            with lock:
                at = next(pending, None)
            if at is None:
                return
            try:
                outputs[at] = task(items[at])
            except BaseException as error:
                errors[at] = error

    contexts = [contextvars.copy_context() for _ in range(workers)]
    if workers:
        deal(lambda worker: contexts[worker].run(work), range(workers), workers)
    if errors:
        raise errors[min(errors)]
    return cast("list[Output]", outputs)


def deal(task: Callable[[int], Output], owners: Sequence[int], at_once: int) -> list[Output]:
    """`task(at)` for each place in `owners`, which names the worker that is to do it.

    Each worker does its tasks in order, so timing changes no result. A free core takes the first
    task whose worker is free. A worker stops at an error, and the earliest task's is raised when
    all have ended.

    A solver lets go of Python's lock while it works. These threads are daemons, unlike those of an
    executor, so that one stuck in a solver cannot hold up the exit after Ctrl-C.
    """
    outputs: dict[int, Output] = {}
    errors: dict[int, BaseException] = {}
    pending, lock = list(range(len(owners))), threading.Lock()
    occupied: set[int] = set()

    def take(done: int | None = None) -> int | None:
        with lock:
            if done is not None:
                occupied.remove(owners[done])
            at = next((at for at in pending if owners[at] not in occupied), None)
            if at is not None:
                pending.remove(at)
                occupied.add(owners[at])
            return at

    def work(at: int | None) -> None:
        while at is not None:
            try:
                outputs[at] = task(at)
            except BaseException as error:
                errors[at] = error
                at = take() if isinstance(error, Exception) else None
            else:
                at = take(done=at)

    own, *others = (take() for _ in range(at_once))
    threads = [
        threading.Thread(target=work, args=(at,), daemon=True) for at in others if at is not None
    ]
    for thread in threads:
        thread.start()
    work(own)
    for thread in threads:
        thread.join()
    if errors:
        raise errors[min(errors)]
    return [outputs[at] for at in range(len(owners))]

"""What the workers of one front share, and how work is dealt out among them."""

import os
import threading
from collections.abc import Callable, Sequence
from itertools import permutations
from typing import TypeVar

from ..algorithms.limits import Budget
from ..algorithms.verification import Verifier
from ..model.uncertain_model import UncertainModel
from ..reformulate.counterpart.derive import derive
from ..reformulate.integrality import objective_steps, with_integer_objectives
from ..reformulate.scaling import scale
from ..solver.accelerators.lazy_rows import is_large
from ..solver.base import Program, Solver
from ..solver.engine import Engine
from ..uncertainty.fitted import FittedSet
from .answers import PayoffTable
from .questions import Answerer
from .stages import StageSolver

Item = TypeVar("Item")
Output = TypeVar("Output")

_MOST_WORKERS = 8  # each holds a copy of the program
_HARD_INTEGERS = 30  # with fewer, a small program's solve is mostly Python, on one core


def share_of_cores(solver: Solver, program: Program, most: int = _MOST_WORKERS) -> tuple[int, int]:
    """How many subproblems to solve at once, and how many threads each may use."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    cores = solver.threads or usable or 1
    pays = is_large(program) or program.integer.sum() >= _HARD_INTEGERS
    workers = min(cores, most) if pays else 1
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


class Workshop:
    """One answerer for each worker, each with a solver session and a pool of its own."""

    def __init__(
        self, model: UncertainModel, fitted: FittedSet, solver: Solver, budget: Budget, gap: float
    ) -> None:
        self.objectives, self.budget = model.objectives, budget
        self.table: PayoffTable | None = None
        self.solved_alone = [False] * len(model.objectives)  # whether each one's optimum is proven
        model = with_integer_objectives(model, fitted)
        scaled, steps = scale(derive(model, fitted)), objective_steps(model, fitted)
        # Workers would race for the last solves of a budget, and the run would not repeat.
        alone = budget.counts_solves or len(model.objectives) == 1
        self.workers, threads = share_of_cores(
            solver, scaled.program, 1 if alone else _MOST_WORKERS
        )
        variables = len(model.variables.names)
        checker = Verifier(model, fitted, scaled.units[:variables])
        self.answerers = []
        for _ in range(self.workers):
            engine = Engine(scaled.program, solver, threads, budget.interrupted.is_set)
            stages = StageSolver(scaled, engine, budget, gap, steps)
            self.answerers.append(
                Answerer(stages, checker, budget, variables, len(model.objectives))
            )

    def share_out(
        self, task: Callable[[Answerer, Item], Output], items: Sequence[Item]
    ) -> list[Output]:
        """Workers learn of each other's answers only afterwards, so timing changes no result."""
        outputs = deal(
            lambda worker, at: task(self.answerers[worker], items[at]), len(items), self.workers
        )
        for learner, teacher in permutations(self.answerers, 2):
            learner.stages.pool.learn_from(teacher.stages.pool)
        return outputs

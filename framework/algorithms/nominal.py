"""Each objective's optimum with no protection, which the price of robustness is measured from."""

import hashlib
import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..arrays import Floats
from ..front.parallel import deal, share_of_cores
from ..model.uncertain_model import UncertainModel
from ..reformulate.counterpart.derive import Counterpart, derive
from ..reformulate.scaling import scale
from ..solver.base import Solver, Status
from ..solver.engine import Engine, Subproblem
from ..uncertainty.fitted import FittedSet
from .limits import Budget, LimitReached

Cache: TypeAlias = Callable[[str, Callable[[], Floats]], Floats]
"""Gives the array stored under a key, computing and storing it first if there is none."""


def nominal_optima(
    model: UncertainModel, fitted: FittedSet, solver: Solver, budget: Budget, cache: Cache | None
) -> Floats:
    """The best value of each goal at the set's centre; NaN where none is proven."""
    counterpart = derive(model, replace(fitted, scale=0.0))

    def compute() -> Floats:
        scaled = scale(counterpart)
        count = len(model.objectives)
        workers, threads = share_of_cores(solver, scaled.program, most=count)
        seconds = []

        def optimum(_: int, at: int) -> float:
            # An engine for each, so that the figures do not depend on the number of workers.
            engine = Engine(scaled.program, solver, threads, budget.interrupted.is_set)
            subproblem = Subproblem(scaled.costs[at], scaled.constants[at], gap=solver.gap)
            with closing(engine):
                outcome = engine.minimise(subproblem)
            seconds.append(engine.solver_seconds)
            if outcome.status != Status.OPTIMAL or outcome.values is None:
                return math.nan
            return float(scaled.objective_values(outcome.values)[at])

        optima = np.array(deal(optimum, count, workers))
        budget.solver_seconds += sum(seconds)
        if budget.interrupted.is_set():
            raise LimitReached  # so that nothing is cached
        return optima

    return cache(_fingerprint(counterpart, solver), compute) if cache else compute()


def _fingerprint(counterpart: Counterpart, solver: Solver) -> str:
    program = counterpart.program
    digest = hashlib.sha256(
        f"{replace(solver, threads=None)} {len(counterpart.model.objectives)}".encode()
    )
    arrays = [program.row_lower, program.row_upper, program.lower, program.upper, program.integer]
    for block in (program.matrix, counterpart.objective_rows):
        ordered = block.sorted_indices()
        arrays += [ordered.indptr, ordered.indices, ordered.data]
    for array in arrays:
        digest.update(np.ascontiguousarray(array).tobytes())
    return digest.hexdigest()

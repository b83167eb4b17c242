"""Each objective's optimum with no protection, which the price of robustness is measured from."""

import hashlib
import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ..arrays import Floats
from ..model.uncertain_model import UncertainModel
from ..solver.interface import Solver, Status
from ..subproblem.parallel import deal, share_of_cores
from ..subproblem.setup import Setup
from ..uncertainty.fitted import FittedSet

Cache: TypeAlias = Callable[[str, Callable[[], Floats]], Floats]
"""Gives the array stored under a key, computing and storing it first if there is none."""


def nominal_optima(
    model: UncertainModel, fitted: FittedSet, setup: Setup, cache: Cache | None
) -> Floats:
    """The best value of each objective at the set's centre; NaN where none is proven.

    A regret has none, since it is 0 wherever the data is known.
    """
    is_regret = model.is_regret[: len(model.objectives)]
    if is_regret.all():
        return np.full(len(is_regret), math.nan)
    centre, count = fitted.centre_values, len(model.objectives)
    model = model.fixing(np.ones(len(centre), dtype=bool), centre).nominal()

    def compute() -> Floats:
        size = model.rows.base.nnz, int(model.variables.integer.sum())
        workers, threads = share_of_cores(setup.solver, *size, most=count)

        def optimum(at: int) -> float:
            # A solver for each, so that the figures do not depend on the number of workers.
            answer = setup.aside(threads=threads).with_known_data(model, fitted, centre, at)
            proven = answer.status == Status.OPTIMAL
            return answer.point.values[at] if answer.point and proven else math.nan

        optima = np.array(deal(optimum, range(count), workers))
        setup.limits.checkpoint()  # so that what was cut short is not cached
        return optima

    optima = cache(_fingerprint(model, setup.solver), compute) if cache else compute()
    return np.where(is_regret, math.nan, optima)


def _fingerprint(model: UncertainModel, solver: Solver) -> str:
    digest = hashlib.sha256(str(vars(replace(solver, threads=None))).encode())
    variables = model.variables
    arrays = [model.equality, variables.lower, variables.upper, variables.integer]
    for block in (model.rows.base, model.objective_rows.base):
        ordered = block.sorted_indices()
        arrays += [ordered.indptr, ordered.indices, ordered.data]
    for array in arrays:
        digest.update(np.ascontiguousarray(array).tobytes())
    return digest.hexdigest()

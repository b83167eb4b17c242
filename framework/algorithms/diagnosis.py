"""Saying why a model has no front, in the user's own names."""

import math
from contextlib import closing
from dataclasses import replace
from itertools import compress

import numpy as np
from scipy import sparse

from ..arrays import Indices, matrix
from ..front.gateway import NoFront
from ..model.uncertain_model import UncertainModel
from ..reformulate.counterpart.derive import derive
from ..reformulate.scaling import ScaledModel, scale
from ..solver.base import Program, Solver, Status
from ..solver.engine import Engine, Subproblem
from ..uncertainty.fitted import FittedSet
from .limits import Budget

_SECONDS_PER_TRIAL = 20.0
_MOST_TRIALS = 100
_MOST_NAMES = 8


def explain_no_front(
    ending: NoFront,
    model: UncertainModel,
    fitted: FittedSet,
    solver: Solver,
    budget: Budget,
    calibrated: bool,
) -> tuple[str, dict[str, float]]:
    """A message, and the metric `largest_feasible_scale` where protection is the cause."""
    if ending.status == Status.UNBOUNDED:
        return (
            f"The model is unbounded: objective {model.objectives[ending.objective].name} can "
            "improve without limit. Add the bound or constraint that should stop it.",
            {},
        )
    trials = _Trials(solver, budget)
    unprotected = replace(fitted, scale=0.0)
    if fitted.canonical.is_point or trials.feasible(model, unprotected) == Status.INFEASIBLE:
        conflict = _listed(model, trials.conflict(scale(derive(model, unprotected))))
        also = "" if fitted.canonical.is_point else ", even with no protection"
        return (
            f"The model is infeasible{also}. {conflict} Relax one of them, or correct the data.",
            {},
        )
    conflict = _listed(model, trials.conflict(scale(derive(model, fitted))))
    largest = trials.largest_scale(model, fitted)
    # A stated scale fits the set on all the samples, so a calibrated one does not carry over.
    remedy = (
        "Raise uncertainty.risk" if calibrated else f"Give uncertainty.scale={largest:g} or less"
    )
    return (
        f"The model is infeasible under this set at scale {fitted.scale:.4g}. {conflict} The "
        f"largest scale that still has a plan is about {largest:g}. {remedy}, or relax one of "
        "those rows.",
        {"largest_feasible_scale": largest},
    )


def _listed(model: UncertainModel, rows: list[int]) -> str:
    rows = sorted(
        (row for row in rows if row < len(model.rows)),
        key=lambda row: not model.rows.uncertain[row],
    )
    names = list(dict.fromkeys(str(model.row_names[row]) for row in rows))
    if not names:
        variables = model.variables
        crossed = list(compress(variables.names, variables.lower > variables.upper))
        return (
            f"The bounds of {', '.join(crossed[:_MOST_NAMES]) or 'the variables'} leave no value."
        )
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return (
        f"These rows conflict, given the variables' bounds: {', '.join(names[:_MOST_NAMES])}{more}."
    )


class _Trials:
    """Feasibility solves. One that proves nothing never counts as a proof either way."""

    def __init__(self, solver: Solver, budget: Budget) -> None:
        self._solver, self._budget = solver, budget

    def _engine(self, program: Program) -> Engine:
        return Engine(program, self._solver, should_stop=self._budget.interrupted.is_set)

    def _status(self, engine: Engine, ignored: Indices | None = None) -> Status:
        anything = Subproblem(np.zeros(len(engine.program.lower)), gap=1.0, ignored=ignored)
        return engine.minimise(anything, _SECONDS_PER_TRIAL).status

    def feasible(self, model: UncertainModel, fitted: FittedSet) -> Status:
        with closing(self._engine(scale(derive(model, fitted)).program)) as engine:
            return self._status(engine)

    def largest_scale(self, model: UncertainModel, fitted: FittedSet) -> float:
        """Bisect, and round down to three digits."""
        low, high = 0.0, fitted.scale
        for _ in range(20):
            middle = (low + high) / 2
            if self.feasible(model, replace(fitted, scale=middle)) == Status.OPTIMAL:
                low = middle
            else:
                high = middle
            if high - low <= 1e-3 * low:
                break
        digits = 2 - math.floor(math.log10(low)) if low else 0
        return round(math.floor(low * 10.0**digits) / 10.0**digits, digits)

    def conflict(self, scaled: ScaledModel) -> list[int]:
        """Rows of the model that cannot all hold. None is spare, unless the trials run out.

        This is the deletion filter of Chinneck and Dravnieks (1991), on halves, quarters and so on.
        """
        source, program = scaled.counterpart, scaled.program
        principal = np.flatnonzero(source.principal)
        source_row = source.source_row[principal]
        suspects = np.unique(source_row[self._suspects(program, principal)])
        trials, width = 0, len(suspects)
        with closing(self._engine(program)) as engine:
            while width > 1 or (width == 1 and not trials):
                width = (width + 1) // 2
                for group in np.split(suspects, range(width, len(suspects), width)):
                    if (trials := trials + 1) > _MOST_TRIALS:
                        return list(suspects.tolist())
                    rest = np.setdiff1d(suspects, group)
                    if (
                        self._status(engine, principal[~np.isin(source_row, rest)])
                        == Status.INFEASIBLE
                    ):
                        suspects = rest
        return list(suspects.tolist())

    def _suspects(self, program: Program, rows: Indices) -> Indices:
        """The rows that the dual of the least total violation needs; all, if that total is 0."""
        count, (height, width) = len(rows), program.matrix.shape
        give = matrix(1.0, rows, np.arange(count), (height, count))
        elastic = replace(
            program,
            matrix=sparse.hstack([program.matrix, give, -give], format="csr"),
            lower=np.append(program.lower, np.zeros(2 * count)),
            upper=np.append(program.upper, np.full(2 * count, math.inf)),
            integer=np.zeros(width + 2 * count, dtype=bool),
        )
        with closing(self._engine(elastic)) as engine:
            costs = np.append(np.zeros(width), np.ones(2 * count))
            solution = engine.minimise(Subproblem(costs), _SECONDS_PER_TRIAL)
        if solution.duals is None or solution.bound <= 1e-7:
            return np.arange(count)
        return np.flatnonzero(np.abs(solution.duals[rows]) > 1e-9)

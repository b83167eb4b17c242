"""Saying why a model has no front, in the user's own names."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import numpy as np

from ..arrays import Indices
from ..io.pyomo.expansion.collector import is_auxiliary
from ..methods.auto import Auto
from ..methods.ccg.scenario_generation import Ccg
from ..methods.task import Task
from ..methods.verified import solve_once
from ..model.uncertain_model import UncertainModel
from ..reformulate.chance_constraints import with_chance_constraints
from ..reformulate.elastic import elastic
from ..reformulate.extensive_form import ExtensiveForm
from ..solver.interface import Status
from ..subproblem.answers import Scalarization
from ..subproblem.setup import Setup
from ..uncertainty.fitted import FittedSet

_SECONDS_PER_TRIAL = 20.0
_MOST_TRIALS = 100
_MOST_NAMES = 8


def explain_unbounded(model: UncertainModel, objective: int) -> str:
    return (
        f"The model is unbounded: objective {model.objectives[objective].name} can improve "
        "without limit. Add the bound or constraint that should stop it."
    )


def explain_infeasible(
    model: UncertainModel, fitted: FittedSet, setup: Setup, calibrated: bool = False
) -> tuple[str, dict[str, float]]:
    """A message, and the metric `largest_feasible_scale` where protection is the cause."""
    limit = min(setup.solver.time_limit or math.inf, _SECONDS_PER_TRIAL)
    setup, model = setup.aside(time_limit=limit, threads=1), model.without_objectives()
    if any(map(is_auxiliary, fitted.names)):  # it was built per scenario, so the set has no scale
        conflict = _listed(*_conflict(model, fitted, setup))
        return f"The model is infeasible. {conflict} Relax one of them, or correct the data.", {}
    unprotected, is_point = replace(fitted, scale=0.0), fitted.canonical.is_point
    if is_point or _feasibility(model, unprotected, setup) == Status.INFEASIBLE:
        conflict = _listed(*_conflict(model, unprotected, setup))
        also = "" if is_point else ", even with no protection"
        remedy = "Relax one of them, or correct the data."
        if model.chance:
            remedy = "Relax one of them, or raise the probability in problem.chance."
        return f"The model is infeasible{also}. {conflict} {remedy}", {}
    conflict = _listed(*_conflict(model, fitted, setup))
    largest = largest_scale(
        fitted, lambda smaller: _feasibility(model, smaller, setup) == Status.OPTIMAL
    )
    digits = 2 - math.floor(math.log10(largest)) if largest else 0
    largest = round(math.floor(largest * 10.0**digits) / 10.0**digits, digits)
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


def largest_scale(
    fitted: FittedSet, has_plan: Callable[[FittedSet], bool], halvings: int = 20
) -> float:
    """Bisect between 0 and the set's own scale, to three digits or for so many `halvings`."""
    low, high = 0.0, fitted.scale
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (middle, high) if has_plan(replace(fitted, scale=middle)) else (low, middle)
        if high - low <= 1e-3 * low:
            break
    return low


def _listed(model: UncertainModel, rows: Indices) -> str:
    uncertain_first = sorted(rows.tolist(), key=lambda row: not model.rows.uncertain[row])
    names = list(dict.fromkeys(str(model.row_names[row]) for row in uncertain_first))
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


def _feasibility(model: UncertainModel, fitted: FittedSet, setup: Setup) -> Status:
    """A solve that proves nothing never counts as a proof either way."""
    return solve_once(Auto(), Task.of(model, fitted, setup), np.zeros(1)).status


def _conflict(
    model: UncertainModel, fitted: FittedSet, setup: Setup
) -> tuple[UncertainModel, Indices]:
    """The model as solved, and its rows that conflict. None is spare, if time allows.

    This is the deletion filter of Chinneck and Dravnieks (1991), on halves, quarters and so on.
    """
    task = Task.of(model, fitted, setup)
    model, fitted = _extensive_form(task) if task.has_recourse else task.model, task.fitted
    suspects = _suspects(model, fitted, setup)
    trials, width, deadline = 0, len(suspects), time.monotonic() + _SECONDS_PER_TRIAL
    while width > 1 or (width == 1 and not trials):
        width = (width + 1) // 2
        for group in np.split(suspects, range(width, len(suspects), width)):
            if (trials := trials + 1) > _MOST_TRIALS or time.monotonic() > deadline:
                return model, suspects
            rest = np.setdiff1d(suspects, group)
            if _feasibility(model.with_rows(rest), fitted, setup) == Status.INFEASIBLE:
                suspects = rest
    return model, suspects


def _extensive_form(task: Task) -> UncertainModel:
    """Over the scenarios that matter, which a solve finds where they cannot be listed."""
    if (scenarios := task.scenarios) is None:
        session = Ccg().start(task)
        session.solve([Scalarization(np.zeros(1))], np.full(1, math.inf))
        scenarios = session.scenarios
    return with_chance_constraints(ExtensiveForm(task.model, scenarios), task.model)


def _suspects(model: UncertainModel, fitted: FittedSet, setup: Setup) -> Indices:
    """The rows that the dual of the least total violation needs; all, if that total is 0."""
    every = np.arange(len(model.rows))
    if model.chance:  # the LP would not let their rows fail
        return every
    point = setup.minimise(
        elastic(model.relaxed(), every, fitted.centre_values)[0], fitted, np.ones(1)
    ).point
    if point is None or point.duals is None or point.values[0] <= 1e-12:
        return every
    return np.flatnonzero(point.duals)

"""The scenarios in which the first stage of a master's plan does not do what the master claims."""

import math
from contextlib import closing
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...model.uncertain_model import Parameters
from ...model.wasserstein import WassersteinBall
from ...solver.tolerances import FEASIBILITY
from ...subproblem.answers import Candidate
from ...subproblem.recourse import RecourseSolver, second_stage, with_caps
from ...uncertainty.canonical import CanonicalSet
from ...uncertainty.fitted import FittedSet
from ...uncertainty.region import Region
from ...verify.violations import excess_and_sizes, values_of
from ..task import Task
from .separation import MOST_FOUND, Separation


def violated_scenarios(task: Task, point: Candidate) -> tuple[Floats, Candidate]:
    """A row for each that was found. If there is none, that is a proof, and the point stands."""
    claimed = point.verification.values + point.resolution / 2
    claimed = np.where(task.worst_case, claimed, math.inf)
    if task.scenarios is not None:
        return _in_list(task, point, claimed)
    found: Floats = np.zeros((0, len(task.fitted.names)))
    if task.fitted.members is None:
        found = _in_set(task, task.fitted, point, claimed)
    if task.has_radius and not len(found):
        found = _in_ball(task, point)
    return found, point


def _in_list(task: Task, point: Candidate, claimed: Floats) -> tuple[Floats, Candidate]:
    """Solve for the recourse in each. The point that is returned has all of them."""
    assert task.scenarios is not None
    model, values = task.model, task.scenarios.values
    second = with_caps(second_stage(model, point.plan), claimed)
    weights = point.resolution.min() / point.resolution
    plans = RecourseSolver(task.solver, task.setup.limits).solve(second, weights, values)
    plans = np.where(model.first_stage, point.plan, plans)
    excess, sizes = excess_and_sizes(model, plans, values)
    over = values_of(model.objective_rows, plans, values) - claimed[:, None]
    shares = np.vstack([excess / sizes / FEASIBILITY, over / point.resolution[:, None]]).max(axis=0)
    worst = np.argsort(-shares, kind="stable")[:MOST_FOUND]
    whole = replace(task.candidate(plans), proven=point.proven, multipliers=point.multipliers)
    return values[worst[shares[worst] > 1]], whole


def _in_set(task: Task, fitted: FittedSet, point: Candidate, claimed: Floats) -> Floats:
    assert point.recourse is not None
    known = point.recourse.scenarios
    with closing(Separation(task.model, fitted, point.recourse, claimed, task.setup)) as separation:
        return separation.over_set(known.values[known.in_set])


def _in_ball(task: Task, point: Candidate) -> Floats:
    """The master's value stands if no sample's bound sᵢ is passed at its τ and λ."""
    model, measure, solved = task.model, task.model.measure(0), point.recourse
    assert measure is not None and solved is not None
    if not model.stages_of(model.objective_rows)[0]:
        # A little probability can move anywhere in the support, so all of that needs a recourse.
        return _in_set(task, _support(model.parameters), point, np.full(1, math.inf))
    ball = WassersteinBall(
        measure, solved.scenarios, model.parameters.lower, model.parameters.upper
    )
    (outcomes,) = values_of(model.objective_rows, solved.plans, solved.scenarios.values)
    worst = ball.worst_over_scenarios(outcomes)
    bounds = worst.bounds + point.resolution[0] / 2
    with closing(Separation(model, task.fitted, solved, np.zeros(1), task.setup)) as separation:
        moved = [
            separation.around(
                sample, (bound - rate * worst.threshold) / weight, worst.price / weight
            )
            for sample, bound in zip(ball.samples, bounds, strict=True)
            for weight, rate in measure.pieces
            if weight > 0
        ]
    return np.vstack(moved)


def _support(parameters: Parameters) -> FittedSet:
    centre = (parameters.upper + parameters.lower) / 2
    widths = (parameters.upper - parameters.lower) / 2
    box = CanonicalSet.of(Region.box(), int(np.count_nonzero(widths)))
    return FittedSet(parameters, centre, widths, box, 1.0)

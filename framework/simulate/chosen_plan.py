"""Judging a front that has been traced: its plan on test samples, and the values of information."""

import warnings
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..data.probabilities import probabilities_of_tests
from ..errors import HedgerowWarning, SolverError
from ..front.tracing import Front
from ..io.pyomo.problem import Problem
from ..model.uncertain_model import UncertainModel
from ..subproblem.answers import Candidate
from ..subproblem.recourse import best_recourse, values_of
from ..subproblem.scalar_solver import Setup
from ..uncertainty.fitted import FittedSet
from ..uncertainty.risk_measure import RiskMeasure
from .out_of_sample import Evaluation, evaluate
from .policy import RecoursePolicy, policy_of

_ATTAINED = 10  # times the tolerance of a value


def judge(
    front: Front, choose: str, measure: RiskMeasure, problem: Problem, test_samples: Floats | None
) -> Evaluation | None:
    """The chosen plan's record. An error here gives a note, and does not cost the front."""
    model, fitted, setup, points = front.model, front.fitted, front.setup, front.points()
    if not points:
        return None
    try:
        if measure.values_of_information and front.solved_alone[0]:
            setup.limits.begin("values of information")
            front.metrics |= values_of_information(model, fitted, points[0], setup)
        if problem.test_samples is None or test_samples is None:
            return None
        setup.limits.begin("test samples")
        chosen = points[front.choose(points, choose)]
        policy = policy_of(model, fitted, chosen, setup.solver, setup.limits)
        source = problem.test_samples, model.parameters, problem.read_options, problem.probability
        return evaluate(policy, test_samples, probabilities_of_tests(*source))
    except SolverError as error:
        _note(f"The plan could not be judged. {error}")
        return None


def worst_outcomes(front: Front) -> Floats | None:
    """For each point of a two-stage front and each objective, a scenario that attains its worst
    case. It is NaN for an objective that has none, or that is the same in every scenario.

    The solver's own recourse need not be the best where that does not matter, so it is solved for.
    """
    model, fitted, setup, points = front.model, front.fitted, front.setup, front.points()
    if model.first_stage is None or fitted.canonical.is_point:
        return None
    worst = np.full((len(points), len(model.objectives), len(fitted.names)), np.nan)
    signs = np.array([[objective.sign] for objective in model.objectives])
    for at, point in enumerate(points):
        policy = policy_of(model, fitted, point, setup.solver, setup.limits)
        if not policy.guaranteed.any():
            return None
        if (scenarios := point.verification.scenarios) is None:  # affine rules gave the plan
            shifts = fitted.worst_case(point.verification.residuals.slopes)[1]
            scenarios = fitted.centre_values + shifts.toarray()
        with suppress(SolverError):
            realised = signs * policy.play(np.vstack([scenarios, fitted.centre_values])).objectives
            for k in np.flatnonzero(policy.guaranteed).tolist():
                values, room = realised[k], _ATTAINED * point.tolerance[k]
                # Within the gap, the value that was reported may be above every scenario's.
                lowest = point.values[k] - room - setup.solver.gap * abs(point.values[k])
                if (
                    values[:-1].max(initial=-np.inf) >= lowest
                    and np.nanmax(values) - np.nanmin(values) > room
                ):
                    worst[at, k] = scenarios[values[:-1].argmax()]
    return worst


def values_of_information(
    model: UncertainModel, fitted: FittedSet, best: Candidate, setup: Setup
) -> dict[str, float]:
    """For the first objective, whose least mean is that of `best` (Birge and Louveaux 2011).

    The stochastic solution is worth what it gains on the first stage that is best for the mean of
    the samples. Perfect information is worth what knowing each sample beforehand would gain.
    """
    measure, first = model.measure(0), model.objectives[0]
    if measure is None or measure.radius or model.first_stage is None:
        _note("measure.values_of_information needs problem.first_stage, and no radius.")
        return {}
    samples, probabilities, least = measure.samples, measure.probabilities, float(best.values[0])
    model = replace(model, objectives=(first,)).without_tie_breaker()
    one, limits = np.ones(1), setup.limits

    clairvoyant = replace(model, first_stage=np.zeros(model.width, dtype=bool))
    plans = best_recourse(clairvoyant, one, samples, fitted, setup.solver, limits)
    wait_and_see = float(values_of(model.objective_rows, plans, samples)[0] @ probabilities)
    metrics = {f"value_of_perfect_information.{first.name}": least - wait_and_see}

    at_mean = replace(fitted, centre_values=probabilities @ samples, scale=0.0)
    if point := setup.aside().minimise(model.nominal(), at_mean, one).point:
        unbounded = np.zeros(1, dtype=bool)
        terms = (
            fitted,
            (first,),
            point.values,
            unbounded,
            model,
            point.plan,
            one,
            setup.solver,
            limits,
        )
        mean = first.sign * float(
            RecoursePolicy(*terms).play(samples).objectives[0] @ probabilities
        )
        if np.isfinite(mean):
            return metrics | {f"value_of_stochastic_solution.{first.name}": mean - least}
    _note(
        "The plan for the mean of the samples has no recourse in some of them, so the value of "
        "the stochastic solution is infinite, and is left out."
    )
    return metrics


def _note(text: str) -> None:
    warnings.warn(text, HedgerowWarning, stacklevel=3)

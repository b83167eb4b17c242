"""Judging a front that has been traced: its plan on test samples, and the values of information."""

import warnings
from dataclasses import replace

import numpy as np

from ..algorithms.answers import Candidate
from ..algorithms.recourse import best_recourse, values_of
from ..algorithms.scalar import Setup
from ..arrays import Floats
from ..data.probabilities import probabilities_of_tests
from ..errors import HedgerowWarning, SolverError
from ..front.tracing import Front
from ..model.problem import Problem
from ..model.uncertain_model import UncertainModel
from ..uncertainty.fitted import FittedSet
from ..uncertainty.risk_measure import RiskMeasure
from .out_of_sample import Evaluation, evaluate
from .policy import RecoursePolicy, policy_of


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

"""The result of a front that has been traced."""

import math

import numpy as np
import pandas as pd

from ..front.metrics import front_metrics
from ..model.uncertain_model import Objective
from ..planning.decision import Decision
from ..planning.finite_set import ScenarioPlanner
from ..planning.one_decision import Planned
from ..simulate.assessment import Assessment
from ..subproblem.answers import Candidate
from ..uncertainty.fitted import FittedSet
from ..uncertainty.risk_measure import described
from .built_scenarios import BuiltScenarios
from .plans import Plans
from .record import Point
from .result import Result


def result_of(planned: Planned, assessment: Assessment, probability: str | None) -> Result:
    """`probability` is the name of the column that weighs the samples."""
    planner, period, decision = planned.planner, planned.period, planned.decision
    model, fitted, front, samples = decision.model, decision.fitted, decision.front, period.samples
    assert front is not None
    built, reader = None, None
    if isinstance(planner, ScenarioPlanner) and samples is not None:
        built, reader = BuiltScenarios.of(planner, fitted), planner.scenarios
        fitted = planner.stated_set
        samples = samples[:, : len(fitted.names)]
    status, message = decision.status()
    return Result(
        status=status,
        message=message,
        objectives=model.objectives,
        points=[_point(point, model.objectives) for point in decision.points],
        chosen=decision.chosen,
        metrics=_metrics(decision, assessment),
        interrupted=front.limits.interrupted.is_set(),
        method=front.method_name,
        uncertainty=fitted,
        samples=None if samples is None else pd.DataFrame(samples, columns=fitted.names),
        evaluation=assessment.evaluation,
        test_front=assessment.test_front,
        forecast=period.forecast,
        notes=assessment.notes,
        _prices=assessment.prices,
        _plans=Plans(
            variables=model.variables.names,
            policies=assessment.policies,
            measures=[described(model.measure(k)) for k in range(len(model.objectives))],
            has_recourse=model.has_recourse,
            probability=probability,
            sample_format=period.sample_format,
            worst=assessment.worst,
            checked_range=None if built else planner.check.range,
            built=built,
            reader=reader,
        ),
    )


def without_front(objectives: tuple[Objective, ...], message: str) -> Result:
    """The result of a run whose time ran out before its first solve."""
    return Result(
        status="time_limit",
        message=message,
        objectives=objectives,
        points=[],
        chosen=None,
        metrics={"points": 0, "solves": 0, "solver_seconds": 0.0},
        uncertainty=FittedSet.of_nothing(),
        _plans=Plans(variables=[], policies=[]),
    )


def _metrics(decision: Decision, assessment: Assessment) -> dict[str, float]:
    front, points, fitted = decision.front, decision.points, decision.fitted
    assert front is not None
    metrics = {"scale": fitted.scale, "points": len(points), "solves": front.limits.solves}
    metrics |= front.metrics | assessment.metrics
    metrics |= {f"chance_level.{each.name}": each.level for each in decision.model.chance}
    if decision.chosen is not None:
        values, nominal = np.array([point.values for point in points]), front.nominal
        if front.is_nominal:
            nominal = np.where(front.solved_alone, values.min(axis=0), math.nan)
        objectives = decision.model.objectives
        metrics |= front_metrics(objectives, values, decision.chosen, front.solved_alone, nominal)
        if math.isfinite(gap := max(point.gap for point in points)):
            metrics["gap"] = gap
    metrics["solver_seconds"] = sum(front.limits.solver_seconds)
    if assessment.evaluation:
        metrics |= assessment.evaluation.metrics
        if fitted.shape.points is not None:  # a new sample is hardly ever in a finite set
            del metrics["coverage"]
    return metrics


def _point(found: Candidate, objectives: tuple[Objective, ...]) -> Point:
    values = zip(objectives, found.values.tolist(), strict=True)
    return Point(
        {objective.name: objective.sign * value + 0.0 for objective, value in values},
        found.gap if math.isfinite(found.gap) else None,
        found.verification.violation,
        found.proven,
    )

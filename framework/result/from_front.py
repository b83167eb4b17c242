"""The result of a front that has been traced."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Floats
from ..front.metrics import front_metrics
from ..front.tracing import Front
from ..io.pyomo.compile import ModelReader
from ..model.uncertain_model import Objective, Parameters, UncertainModel
from ..reformulate.decision_rules import DecisionRules
from ..simulate.out_of_sample import Evaluation
from ..simulate.policy import recourse_weights
from ..subproblem.answers import Candidate
from ..uncertainty.canonical import CanonicalSet
from ..uncertainty.fitted import FittedSet
from ..uncertainty.risk_measure import described
from ..verify.verification import Residuals
from .plans import Plans, Recourse
from .result import Point, Result


def result_of(
    front: Front, choose: str, samples: Floats | None, probability: str | None, worst: Floats | None
) -> Result:
    """`probability` is the name of the column that weighs samples. `Recourse` explains `worst`."""
    model, fitted, limits, found = front.model, front.fitted, front.limits, front.points()
    status, message = front.status(bool(found))
    metrics = {"scale": fitted.scale, "points": len(found), "solves": limits.solves} | front.metrics
    chosen = None
    if found:
        chosen, values = front.choose(found, choose), np.array([point.values for point in found])
        nominal = front.nominal
        if front.is_nominal:
            nominal = np.where(front.solved_alone, values.min(axis=0), math.nan)
        metrics |= front_metrics(model.objectives, values, chosen, front.solved_alone, nominal)
        if math.isfinite(gap := max(point.gap for point in found)):
            metrics["gap"] = gap
    return Result(
        status=status,
        message=message,
        objectives=model.objectives,
        points=[_point(point, model.objectives) for point in found],
        chosen=chosen,
        metrics=metrics | {"solver_seconds": sum(limits.solver_seconds)},
        interrupted=limits.interrupted.is_set(),
        uncertainty=fitted,
        samples=None if samples is None else pd.DataFrame(samples, columns=fitted.names),
        _plans=_plans(model, fitted, found, probability, worst),
    )


def without_front(model: UncertainModel | None, message: str) -> Result:
    """The result of a run whose time ran out before its first solve."""
    nothing = np.zeros(0)
    parameters = Parameters([], [], nothing, nothing, nothing, nothing)
    rules = DecisionRules(np.zeros(0, dtype=int), np.zeros(0, dtype=int))
    return Result(
        status="time_limit",
        message=message,
        objectives=model.objectives if model else (),
        points=[],
        chosen=None,
        metrics={"points": 0, "solves": 0, "solver_seconds": 0.0},
        uncertainty=FittedSet(parameters, nothing, nothing, CanonicalSet.origin(0), 0.0),
        _plans=Plans([], rules, sparse.csr_array((0, 0)), []),
    )


def with_checked_range(result: Result, reader: ModelReader, used: Floats) -> Result:
    if reader.is_proven_affine or not reader.rebuilds:
        used = np.full_like(used, np.inf) * [[-1], [1]]
    return replace(result, _plans=replace(result._plans, checked_range=used))


def with_evaluation(result: Result, evaluation: Evaluation | None) -> Result:
    if evaluation is None:
        return result
    metrics = result.metrics | evaluation.metrics
    if result.uncertainty.shape.points is not None:  # a new sample is hardly ever in a finite set
        del metrics["coverage"]
    return replace(result, evaluation=evaluation, metrics=metrics)


def _plans(
    model: UncertainModel,
    fitted: FittedSet,
    found: list[Candidate],
    probability: str | None,
    worst: Floats | None,
) -> Plans:
    rules, recourse = DecisionRules.of(model, ~fitted.fixed), None
    values = [point.plan for point in found]
    residuals = [point.verification.residuals for point in found]
    if model.first_stage is not None:
        values = [np.where(model.first_stage, plan[: model.width], 0.0) for plan in values]
        weights = np.array([recourse_weights(point) for point in found])
        recourse = Recourse(model.without_tie_breaker(), weights, worst)
        nothing = np.zeros(0)
        residuals = [
            Residuals([], nothing, sparse.csr_array((0, len(fitted.names))), nothing)
        ] * len(found)
    block = sparse.csr_array(np.reshape(values, (-1, model.width + len(rules))))
    measures = [described(model.measure(k)) for k in range(len(model.objectives))]
    return Plans(model.variables.names, rules, block, residuals, measures, probability, recourse)


def _point(found: Candidate, objectives: tuple[Objective, ...]) -> Point:
    values = zip(objectives, found.values.tolist(), strict=True)
    return Point(
        {objective.name: objective.sign * value + 0.0 for objective, value in values},
        found.gap if math.isfinite(found.gap) else None,
        found.verification.violation,
        found.proven,
    )

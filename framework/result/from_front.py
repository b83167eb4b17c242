"""The result of a front that has been traced."""

import math

import numpy as np
import pandas as pd
from scipy import sparse

from ..algorithms.answers import Candidate
from ..arrays import Floats
from ..evaluation.out_of_sample import evaluate
from ..front.metrics import front_metrics
from ..front.tracing import Front
from ..model.uncertain_model import Objective
from ..reformulate.decision_rules import DecisionRules
from .plans import Plans
from .result import Point, Result


def result_of(
    front: Front, choose: str, samples: Floats | None, test_samples: Floats | None
) -> Result:
    model, fitted, limits, found = front.model, front.fitted, front.limits, front.points()
    status, message = front.status(bool(found))
    metrics = {"scale": fitted.scale, "points": len(found), "solves": limits.solves} | front.metrics
    chosen = evaluation = None
    if found:
        chosen, values = front.choose(found, choose), np.array([point.values for point in found])
        nominal = front.nominal
        if fitted.canonical.is_point:
            nominal = np.where(front.solved_alone, values.min(axis=0), math.nan)
        metrics |= front_metrics(model.objectives, values, chosen, front.solved_alone, nominal)
        if math.isfinite(gap := max(point.gap for point in found)):
            metrics["gap"] = gap
        if test_samples is not None:
            evaluation = evaluate(found[chosen].verification.residuals, fitted, test_samples)
            metrics |= evaluation.metrics
    rules = DecisionRules.of(model, ~fitted.fixed)
    plans = np.array([point.plan for point in found]).reshape(-1, model.width + len(rules))
    residuals = [point.verification.residuals for point in found]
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
        evaluation=evaluation,
        _plans=Plans(model.variables.names, rules, sparse.csr_array(plans), residuals),
    )


def _point(found: Candidate, objectives: tuple[Objective, ...]) -> Point:
    values = zip(objectives, found.values.tolist(), strict=True)
    return Point(
        {objective.name: objective.sign * value + 0.0 for objective, value in values},
        found.gap if math.isfinite(found.gap) else None,
        found.verification.violation,
        found.proven,
    )

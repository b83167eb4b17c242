"""Choosing another point of a result, with no solve."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from ..front.preference import Preference
from ..simulate.pricing.prices import RATE
from .record import Record
from .view import PlanView

AnyRecord = TypeVar("AnyRecord", bound=Record)


def with_choice(result: AnyRecord, preference: Preference) -> AnyRecord:
    """What was found out about the earlier choice alone is left out."""
    signs = [objective.sign for objective in result.objectives]
    values = np.array([list(point.objectives.values()) for point in result.points]) * signs
    chosen = preference.best(values, result.objectives)
    if chosen == result.chosen:
        return result
    outdated = {*result.view.metrics, *(result.evaluation.metrics if result.evaluation else ())}
    if result.test_front is not None:
        outdated |= {name for name in result.test_front if not name.startswith("test_value.")}
    outdated -= {"coverage"}
    outdated |= {RATE + objective.name for objective in result.objectives}
    metrics = {name: value for name, value in result.metrics.items() if name not in outdated}
    for name, value in result.points[chosen].objectives.items():
        metrics[f"objective.{name}"] = value
    if result.test_front is not None:
        tested = result.test_front.iloc[chosen].dropna()
        metrics |= {name: float(tested[name]) for name in tested.index if name in outdated}
    if result._prices and chosen in result._prices.points:
        metrics |= result._prices.points[chosen].metrics(result.objectives)
    return replace(
        result, chosen=chosen, metrics=metrics, evaluation=None, view=PlanView(), _recourse=None
    )

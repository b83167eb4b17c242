"""The metrics that a summary shows first, and that configurations are compared in."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from ..model.uncertain_model import Objective
from .configurations import Configuration
from .front_quality import HYPERVOLUME, IGD_PLUS

_EFFORT = ("seconds", "solver_seconds", "solves")


@dataclass(frozen=True)
class Metric:
    """`sign` makes it a figure to minimise. It is 0 where the better value names no winner.

    That is so of every in-sample figure: the least protected plan always looks best in those.
    """

    key: str
    title: str
    sign: float = 0.0
    percent: bool = False

    @property
    def phrase(self) -> str:
        """Such as `the test mean of cost`."""
        objective, _, figure = self.title.rpartition(", ")
        return f"the {figure} of {objective}" if objective else f"the {figure}"


def main_metrics(configurations: Sequence[Configuration]) -> list[Metric]:
    known = dict.fromkeys(key for each in configurations for key in each.metrics)
    objectives = {o.name: o for each in configurations for o in each.objectives}
    if not objectives:  # backtests and rolling horizons
        return [Metric(key, key) for key in known if key not in _EFFORT]
    jobs = [job for each in configurations for job in each.solved]
    metrics = []
    for objective in objectives.values():
        name, title = objective.name, _with_unit(objective)
        metrics.append(Metric(f"objective.{name}", f"{title}, in sample"))
        measures = {job.result.measures.get(name, "") for job in jobs if job.result}
        if len(measures) > 1 and any(measure.endswith("regret") for measure in measures):
            continue  # a regret does not compare with a cost
        if f"test_mean.{name}" in known:
            metrics.append(Metric(f"test_mean.{name}", f"{title}, test mean", objective.sign))
        if any(_has_spread(job.metrics, name) for job in jobs):
            metrics.append(Metric(f"test_tail.{name}", f"{title}, test tail", objective.sign))
    # Doing worse than stated is a violation only of a worst case, so mixed rates do not rank.
    worst_cases = {len(j.result.objectives) - len(j.result.measures) for j in jobs if j.result}
    rate_sign = 1.0 if len(worst_cases) == 1 else 0.0
    rates = [
        Metric("violation_rate", "violation rate", rate_sign, percent=True),
        Metric("no_recourse_rate", "no recourse", percent=True),
    ]
    metrics += [rate for rate in rates if any(job.metrics.get(rate.key) for job in jobs)]
    first = next(iter(objectives))
    if not any(job.result and job.result.measures for job in jobs):
        metrics.append(Metric(f"price_of_robustness.{first}", "price of robustness", percent=True))
        reduction = f"conservatism_reduction.{first}.vs_box"
        if any(job.metrics.get(reduction) for job in jobs):
            metrics.append(Metric(reduction, "reduction in conservatism vs box", percent=True))
    metrics += [Metric(HYPERVOLUME, "shared hypervolume"), Metric(IGD_PLUS, "IGD+")]
    return [metric for metric in metrics if metric.key in known]


def title_lines(title: str) -> list[str]:
    """A title as the lines of a narrow column's head."""
    parts = title.rsplit(", ", 1)
    return [line for part in parts for line in textwrap.wrap(part, 14, break_long_words=False)]


def _has_spread(metrics: dict[str, float], objective: str) -> bool:
    mean, tail = (metrics.get(f"{kind}.{objective}", 0.0) for kind in ("test_mean", "test_tail"))
    return not math.isclose(mean, tail)


def _with_unit(objective: Objective) -> str:
    return f"{objective.name} ({objective.unit})" if objective.unit else objective.name

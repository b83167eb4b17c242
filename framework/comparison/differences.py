"""Comparing configurations by paired differences, and naming a winner where there is one."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .configurations import Configuration
from .intervals import Interval, student_interval
from .main_metrics import Metric

MOST_PAIRED = 20  # configurations; of more, each is compared with only one
_ROUND_OFF = 1e-6  # of a metric's size; solvers do not agree more closely


@dataclass(frozen=True)
class Difference:
    """`first` minus `second`, over the replications in which both have the metric.

    Replications with the same seed share their samples, so pairing them removes the noise that
    they have in common.
    """

    first: Configuration
    second: Configuration
    metric: Metric
    interval: Interval
    better: Configuration | None  # where the interval excludes 0, and the metric ranks


@dataclass(frozen=True)
class Verdict:
    """Which of the configurations of one problem is best in a metric, and why."""

    rivals: Sequence[Configuration]
    metric: Metric
    winner: Configuration | None
    reason: str

    @property
    def text(self) -> str:
        problem = self.rivals[0].problem_name
        subject = f"With {problem}, in" if problem else "In"
        outcome = f"the best is {self.winner.name}" if self.winner else "there is no clear winner"
        return f"{subject} {self.metric.phrase}, {outcome}: {self.reason}."


def difference(first: Configuration, second: Configuration, metric: Metric) -> Difference:
    key = metric.key
    pairs = np.array([[first.value(at, key), second.value(at, key)] for at in first.replications])
    interval = student_interval(pairs[:, 0] - pairs[:, 1])
    better = None
    if metric.sign and interval.count > 1:
        noise = _ROUND_OFF * np.abs(pairs[np.isfinite(pairs)]).max()
        if abs(interval.mean) > interval.error + noise:
            better = first if metric.sign * interval.mean < 0 else second
    if better and _left_out(better, metric):
        better = None
    return Difference(first, second, metric, interval, better)


def differences(rivals: Sequence[Configuration], metric: Metric) -> Iterator[Difference]:
    """Every pair; or among many, each against the best on average, or else against the first."""
    measured = _ranked(rivals, metric)
    if len(measured) <= MOST_PAIRED:
        pairs = list(itertools.combinations([each for each in rivals if each in measured], 2))
    else:
        pairs = [(measured[0], other) for other in measured[1:]]
    for baseline, other in pairs:
        if (found := difference(other, baseline, metric)).interval.count:
            yield found


def verdict(rivals: Sequence[Configuration], metric: Metric) -> Verdict | None:
    """The best on average wins if its paired difference from every rival is beyond its interval.

    A wrong winner would have to beat every other, the truly best included. That gets harder as
    the rivals get more, so the intervals are not widened for their number.
    """
    ranked = _ranked(rivals, metric)
    if not metric.sign or len(ranked) < 2:
        return None
    leader, *others = ranked
    if flaw := _left_out(leader, metric):
        return Verdict(rivals, metric, None, f"{leader.name} has the best mean, but {flaw}")
    against = [difference(leader, other, metric) for other in others]
    for each in against:
        if each.interval.count < 2:
            reason = f"{leader.name} and {each.second.name} share fewer than two replications"
            return Verdict(rivals, metric, None, reason)
        if each.better is not leader:
            reason = f"{leader.name} and {each.second.name} differ by {_size(each)}"
            return Verdict(rivals, metric, None, reason)
    reason = f"it beats the next, {others[0].name}, by {_size(against[0])}"
    if metric.key != "violation_rate" and any(_breaks_more(leader, other) for other in others):
        rate = leader.interval("violation_rate").mean
        reason += f", but it has a higher violation rate than some others ({rate:.1%})"
    return Verdict(rivals, metric, leader, reason)


def _ranked(rivals: Sequence[Configuration], metric: Metric) -> list[Configuration]:
    """Those that have the metric, from the best mean."""
    means = {each: each.interval(metric.key) for each in rivals}
    measured = [each for each in rivals if means[each].count]
    return sorted(measured, key=lambda each: metric.sign * means[each].mean)


def _left_out(configuration: Configuration, metric: Metric) -> str:
    """Why its mean leaves out its worst outcomes, if it does."""
    if lacking := len(configuration.jobs) - configuration.interval(metric.key).count:
        return f"that leaves out {lacking} of its replications"
    lacks_recourse = any(job.metrics.get("no_recourse_rate") for job in configuration.solved)
    if metric.key.startswith("test_") and lacks_recourse:
        return "that leaves out the test samples in which it has no recourse"
    return ""


def _breaks_more(first: Configuration, second: Configuration) -> bool:
    return first.interval("violation_rate").mean > second.interval("violation_rate").mean


def _size(found: Difference) -> str:
    return replace(found.interval, mean=abs(found.interval.mean)).text(percent=found.metric.percent)

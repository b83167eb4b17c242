"""A configuration is the jobs that differ only in their seed, their fold or the like."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import OptionError
from ..model.uncertain_model import Objective
from ..spelling import did_you_mean
from .intervals import Interval, student_interval
from .records import JobRecord, Key, kind_of, label, swept_options


@dataclass(eq=False)
class Configuration:
    """`replications` has each job under the values that make it a replication, such as its seed."""

    name: str
    group: str
    problem: Key
    problem_name: str  # what tells its problem from the others of its group, if there are any
    replications: dict[Key, JobRecord]

    @property
    def jobs(self) -> list[JobRecord]:
        return list(self.replications.values())

    @property
    def solved(self) -> list[JobRecord]:
        return [job for job in self.jobs if job.has_plan]

    @property
    def failed(self) -> int:
        return len(self.jobs) - len(self.solved)

    @property
    def varied(self) -> set[str]:
        """The options in which its replications differ."""
        keys = list(self.replications)
        return {option for key in keys for option, _ in key ^ keys[0]}

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return next((job.result.objectives for job in self.solved if job.result), ())

    @property
    def metrics(self) -> list[str]:
        return list(dict.fromkeys(metric for job in self.solved for metric in job.metrics))

    def value(self, replication: Key, metric: str) -> float:
        """NaN where that replication is missing, has no plan, or lacks the metric."""
        job = self.replications.get(replication)
        return job.metrics.get(metric, math.nan) if job and job.has_plan else math.nan

    def interval(self, metric: str) -> Interval:
        return student_interval(np.array([self.value(key, metric) for key in self.replications]))


def configurations(
    records: Sequence[JobRecord], replicated: Collection[str]
) -> list[Configuration]:
    """Gather the jobs that differ only in the `replicated` options. Skipped jobs are left out."""
    groups: dict[str, list[JobRecord]] = {}
    for record in records:
        if record.status != "skipped":
            groups.setdefault(record.group, []).append(record)
    return [each for group in groups.values() for each in _of_group(group, replicated)]


def by_problem(found: Iterable[Configuration]) -> list[list[Configuration]]:
    """The configurations that can be ranked against each other."""
    rivals: dict[tuple[str, Key], list[Configuration]] = {}
    for each in found:
        rivals.setdefault((each.group, each.problem), []).append(each)
    return list(rivals.values())


def check_replicated(replicate_over: Sequence[str], known: Collection[str]) -> None:
    if isinstance(replicate_over, str):
        raise OptionError(f"replicate_over is a list of options. Give ['{replicate_over}'].")
    for option in replicate_over:
        if option not in known:
            hint = did_you_mean(str(option), known)
            raise OptionError(
                f"replicate_over names {option}, which no job has.{hint} "
                "Give the keys of swept options, such as uncertainty.seed."
            )


def _of_group(records: Sequence[JobRecord], replicated: Collection[str]) -> list[Configuration]:
    swept = [option for option in swept_options(records) if option not in replicated]
    of_problem = [option for option in swept if kind_of(option) == "problem"]
    found: dict[tuple[Key, int], Configuration] = {}
    repeats, names = Counter[tuple[Key, Key]](), Counter[str]()
    for record in records:
        settings = record.key(record.options.keys() - set(replicated))
        replication = record.key(replicated)
        # A job that repeats another in every option is no new replication, and stands apart.
        repeats[settings, replication] += 1
        place = settings, repeats[settings, replication]
        if place not in found:
            name = label(record, swept) or record.text("uncertainty") or record.name
            names[name] += 1
            if names[name] > 1:
                name = f"{name} ({names[name]})"
            problem = record.problem(ignoring=replicated)
            problem_name = label(record, [key for key in of_problem if key in dict(problem)])
            found[place] = Configuration(name, record.group, problem, problem_name, {})
        found[place].replications[replication] = record
    return list(found.values())

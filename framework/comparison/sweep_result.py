"""What `sweep` returns, and what the command's sweeps write their tables from."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from .. import registry
from ..result.result import Result
from .caveats import caveats
from .configurations import Configuration, by_problem, check_replicated, configurations
from .conservatism import conservatism_reductions
from .differences import Difference, Verdict, differences, verdict
from .front_quality import front_indicators
from .intervals import Interval, figure
from .latex import FIRST_LINE, latex_tables
from .main_metrics import main_metrics
from .optimality_gap import GAP_BOUND, PlanGap, plan_gaps
from .records import FOLD, SEED, JobRecord, varied_options

_INTERVAL = ["count", "mean", "low", "high"]
_GAP = ["optimum", "optimum_error", "plan_mean", "plan_error", "bound"]


class SweepResult:
    """The jobs of a sweep side by side.

    Jobs that differ only in `problem.seed`, `problem.fold` and the options in `replicate_over` are
    replications of one configuration. `results`, `jobs`, `summary`, `overview`, `differences`,
    `winners`, `optimality_gaps`, `notes` and `to_latex` are public.
    """

    def __init__(self, records: Sequence[JobRecord], replicate_over: Sequence[str] = ()) -> None:
        check_replicated(replicate_over, {key for record in records for key in record.options})
        self.given = list(records)  # without the metrics that take several jobs
        self.replicate_over = list(replicate_over)
        self.replicated_options = [SEED, FOLD, *replicate_over]
        joint = zip(
            records, conservatism_reductions(records), front_indicators(records), strict=True
        )
        self.records = [
            replace(record, metrics=record.metrics | reductions | indicators)
            for record, reductions, indicators in joint
        ]
        self.configurations = configurations(self.records, self.replicated_options)
        self.gaps: list[PlanGap] = []
        self._missing_gaps: dict[str, list[str]] = {}  # the configurations, by the reason
        for configuration in self.configurations:
            gaps, reason = plan_gaps(configuration)
            self.gaps += gaps
            if reason:
                self._missing_gaps.setdefault(reason, []).append(self.full_name(configuration))
        for each in self.gaps:
            each.job.metrics[f"{GAP_BOUND}.{each.objective.name}"] = each.gap.bound

    @property
    def results(self) -> list[Result | None]:
        """Each job's result, in the order of `jobs`. A job that raised an error has None."""
        return [record.result for record in self.records]

    @property
    def jobs(self) -> pd.DataFrame:
        """A row for each job: its options, status, metrics and message, as in comparison.csv."""
        rows = [
            {"job": at, "name": record.name, "group": record.group}
            | {option: record.options.get(option) for option in self._columns}
            | {"status": record.status, **record.metrics}
            for at, record in enumerate(self.records)
        ]
        return pd.DataFrame(rows).assign(message=[record.message for record in self.records])

    @property
    def summary(self) -> pd.DataFrame:
        """For each configuration and metric: `count`, `mean`, and Student's 95% `low` and `high`.

        The metric `failed` has the number of replications, and the share of them with no plan.
        """
        rows = []
        for each in self.configurations:
            intervals = {metric: each.interval(metric) for metric in each.metrics}
            intervals.pop("hypervolume", None)  # each front has its own scale
            intervals["failed"] = Interval(len(each.jobs), each.failed / len(each.jobs), math.nan)
            identity = self._identity(each)
            rows += [identity | {"metric": k} | _cells(i) for k, i in intervals.items()]
        return pd.DataFrame(rows)

    @property
    def overview(self) -> pd.DataFrame:
        """The main metrics as text, such as `1,204 ± 31`, with a row for each configuration."""
        header, rows = self.overview_of(self.configurations)
        names = pd.Index(map(self.full_name, self.configurations), name=header[0])
        return pd.DataFrame([row[1:] for row in rows], names, header[1:])

    @property
    def differences(self) -> pd.DataFrame:
        """`configuration` minus `baseline` in the main metrics, paired by replication.

        `better` names one of the two where the interval excludes 0, for test figures only.
        """
        rows = [
            [
                each.first.group,
                each.first.name,
                each.second.name,
                each.metric.key,
                *_cells(each.interval).values(),
                each.better.name if each.better else "",
            ]
            for each in self.paired
        ]
        columns = ["group", "configuration", "baseline", "metric", *_INTERVAL, "better"]
        return pd.DataFrame(rows, columns=columns)

    @property
    def winners(self) -> pd.DataFrame:
        """For each problem and test figure: the `winner`, which may be empty, and the `reason`."""
        rows = [
            [
                each.rivals[0].group,
                each.rivals[0].problem_name,
                each.metric.key,
                each.winner.name if each.winner else "",
                each.reason,
            ]
            for each in self.verdicts
        ]
        return pd.DataFrame(rows, columns=["group", "problem", "metric", "winner", "reason"])

    @property
    def optimality_gaps(self) -> pd.DataFrame:
        """Under the mean, a 95% `bound` on each plan's distance from the true optimum."""
        numbers = {id(record): at for at, record in enumerate(self.records)}
        rows = []
        for each in self.gaps:
            optimum, plan, sign = each.gap.optimum, each.gap.plan, each.objective.sign
            figures = sign * optimum.mean, optimum.error, sign * plan.mean, plan.error
            names = each.job.group, each.configuration.name, numbers[id(each.job)]
            rows.append([*names, each.objective.name, *figures, each.gap.bound])
        return pd.DataFrame(rows, columns=["group", "configuration", "job", "objective", *_GAP])

    @property
    def notes(self) -> list[str]:
        """What the intervals cover, and why a bound on the optimality gap is missing."""
        notes = caveats(self.configurations)
        for reason, names in self._missing_gaps.items():
            more = f" and {len(names) - 3} more" if len(names) > 3 else ""
            whose = f"{', '.join(names[:3])}{more}"
            notes.append(f"A bound on the optimality gap is missing for {whose}: {reason}.")
        return notes

    def to_latex(self) -> str:
        """The overview as LaTeX tables, to include in a document. They need no package."""
        tables = [FIRST_LINE]
        for group, own in self.groups.items():
            caption = " ".join([f"{group}." if group else "", *caveats(own)]).strip()
            tables.append(latex_tables(*self.overview_of(own), caption or "The jobs."))
        return "\n\n".join(tables) + "\n"

    def __repr__(self) -> str:
        return "\n\n".join([self.overview.to_string(), *self.findings(), *self.notes])

    def _repr_html_(self) -> str:
        from html import escape

        texts = [f"<p>{escape(text)}</p>" for text in (*self.findings(), *self.notes)]
        return "\n".join([self.overview.to_html(), *texts])

    # What follows serves the terminal, the report and MLflow.

    @property
    def is_replicated(self) -> bool:
        return any(len(each.jobs) > 1 for each in self.configurations)

    @property
    def groups(self) -> dict[str, list[Configuration]]:
        found: dict[str, list[Configuration]] = {}
        for each in self.configurations:
            found.setdefault(each.group, []).append(each)
        return found

    @cached_property
    def paired(self) -> list[Difference]:
        return [
            each
            for rivals in by_problem(self.configurations)
            for metric in main_metrics(rivals)
            for each in differences(rivals, metric)
        ]

    @cached_property
    def verdicts(self) -> list[Verdict]:
        return [
            found
            for rivals in by_problem(self.configurations)
            for metric in main_metrics(rivals)
            if (found := verdict(rivals, metric))
        ]

    def findings(self, group: str | None = None) -> list[str]:
        """In sentences: the winners, and the gap of each configuration's best plan."""
        if not self.is_replicated:
            return []
        texts = [each.text for each in self.verdicts if group in (None, each.rivals[0].group)]
        best: dict[tuple[Configuration, str], PlanGap] = {}
        for each in sorted(self.gaps, key=lambda each: -each.gap.bound):
            best[each.configuration, each.objective.name] = each
        for each in self.gaps:
            is_best = best[each.configuration, each.objective.name] is each
            if is_best and group in (None, each.job.group):
                texts.append(
                    f"With 95% confidence, the plan of job '{each.job.name}' is within "
                    f"{figure(each.gap.bound)} of the best possible mean {each.objective.name}."
                )
        return texts

    def overview_of(self, chosen: Sequence[Configuration]) -> tuple[list[str], list[list[str]]]:
        metrics = main_metrics(chosen)
        rows = [
            [
                each.name,
                f"{len(each.solved)} of {len(each.jobs)}",
                *(each.interval(metric.key).text(percent=metric.percent) for metric in metrics),
            ]
            for each in chosen
        ]
        return ["configuration", "solved", *(metric.title for metric in metrics)], rows

    def full_name(self, configuration: Configuration) -> str:
        return f"{configuration.group} {configuration.name}".strip()

    @cached_property
    def _columns(self) -> list[str]:
        known = dict.fromkeys(option for record in self.records for option in record.options)
        plugins = [option for option in known if option in registry.KINDS]
        return [*plugins, *varied_options(self.records)]

    def _identity(self, configuration: Configuration) -> dict[str, Any]:
        options = configuration.jobs[0].options
        own = {key: options.get(key) for key in self._columns if key not in self.replicated_options}
        return ({"group": configuration.group} if configuration.group else {}) | own


def _cells(interval: Interval) -> dict[str, float]:
    return {name: getattr(interval, name) for name in _INTERVAL}

"""The report of a sweep with replications: what differs beyond its interval, and by how much."""

from hedgerow.framework import SweepResult

from ..formatting import rounded, spoken
from ..run_folder import DIFFERENCES, LATEX, REPORT
from .backtest_page import backtest_sections
from .blocks import Block, Download, Link, Page, Section, Table, Text
from .figures.means import means_figures
from .group import Group, groups
from .saved import Entry
from .sweep_page import TITLE, notes_of_jobs, tally, unfinished

_MOST_ROWS = 300  # of the differences; their file has them all
_TERMS = {
    "Configuration.": "The jobs that differ only in their seed, their fold or the like. Each of "
    "those jobs is a replication.",
    "In sample.": "The value that a job reported for its plan, under its own set and measure. It "
    "names no winner, because the least protected plan always looks best in it.",
    "Test mean and tail.": "The plan's mean on the test samples, and on the worst of them.",
    "Paired difference.": "The mean difference between two configurations, each pair of "
    "replications having the same samples. It is often clear where their own intervals overlap.",
}


def replications_page(sweep: list[Entry], compared: SweepResult) -> Page:
    found = [group for group in groups(sweep) if group.entries[0].group in compared.groups]
    answer: list[Block | None] = []
    for group in found:
        whose = f"{group.title}." if len(found) > 1 else ""
        texts = [Text(text, "lead") for text in compared.findings(group.entries[0].group)]
        answer += [Text("", "lead", whose) if whose and texts else None, *texts]
    answer += [Text(note, "note") for note in compared.notes]
    latex = Download("Download the summary as a LaTeX table", LATEX, compared.to_latex().encode())
    return Page(
        TITLE,
        tally(sweep),
        [
            Section("The answer", [*answer, unfinished(sweep), *notes_of_jobs(sweep)]),
            *(_section(group, compared) for group in found),
            *(section for group in found for section in backtest_sections(group)),
            Section("The jobs", [_jobs(sweep), latex]),
            Section("Terms", [Text(text, label=term) for term, text in _TERMS.items()]),
        ],
    )


def _section(group: Group, compared: SweepResult) -> Section:
    name = group.entries[0].group
    configurations = compared.groups[name]
    header, rows = compared.overview_of(configurations)
    numeric = [at > 0 for at in range(len(header))]
    return Section(
        group.title,
        [
            Table("Means and 95% intervals", header, rows, numeric),
            *means_figures(configurations, compared.replicated_options),
            _differences(compared, name),
            _gaps(compared, name),
        ],
    )


def _differences(compared: SweepResult, group: str) -> Table | None:
    rows = [
        [
            each.metric.title,
            f"{each.first.name} − {each.second.name}",
            str(each.interval.count),
            each.interval.text(percent=each.metric.percent),
            (each.better.name if each.better else "not clear") if each.metric.sign else "",
        ]
        for each in compared.paired
        if each.first.group == group
    ]
    if not rows:
        return None
    caption = "Each interval holds by itself. Among many, about one in twenty misses by chance."
    if len(rows) > _MOST_ROWS:
        caption += f" These are the first {_MOST_ROWS}, and {DIFFERENCES} has them all."
    header = ["metric", "configurations", "pairs", "difference", "better"]
    numeric = [False, False, True, True, False]
    return Table(
        "Paired differences", header, rows[:_MOST_ROWS], numeric, caption, None, len(rows) > 12
    )


def _gaps(compared: SweepResult, group: str) -> Table | None:
    rows = []
    for each in compared.gaps:
        if each.job.group == group:
            sign, optimum, plan = each.objective.sign, each.gap.optimum, each.gap.plan
            figures = sign * optimum.mean, optimum.error, sign * plan.mean, plan.error
            rows.append(
                [each.job.name, each.objective.name, *map(rounded, [*figures, each.gap.bound])]
            )
    if not rows:
        return None
    header = ["plan", "objective", "mean optimum in sample", "its error", "test mean", "its error"]
    caption = (
        "The bound is how much worse the test mean is than the mean optimum, if at all, plus both "
        "errors (Mak, Morton and Wood 1999). The bounds of one configuration hold together, with "
        "95% confidence, so you may pick its best plan."
    )
    numeric = [False, False, *[True] * 5]
    title = "Bounds on the optimality gap"
    return Table(title, [*header, "bound"], rows, numeric, caption, folded=len(rows) > 12)


def _jobs(sweep: list[Entry]) -> Table:
    rows: list[list[str | Link]] = []
    for entry in sweep:
        has_report = entry.run and (entry.run.folder / REPORT).exists()
        name = Link(entry.name, f"{entry.place}/{REPORT}") if has_report else entry.name
        rows.append([name, spoken(entry.status)])
    return Table("Each job and its own report", ["job", "status"], rows, [False] * 2, folded=True)

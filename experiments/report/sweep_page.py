"""The report of a sweep: the answer, a section for each group of jobs, and one plan in full."""

import math
from collections import Counter
from collections.abc import Callable

from hedgerow.framework.comparison.front_quality import HYPERVOLUME, IGD_PLUS

from ..formatting import (
    MISSING,
    count,
    listed,
    merged_notes,
    rounded,
    sample_figures,
    share,
    spoken,
    varies,
    with_unit,
)
from ..run_folder import REPORT
from .answer import answer
from .backtest_page import backtest_sections
from .blocks import Block, Link, Page, Section, Table, Text
from .figures.front import fronts_figure
from .figures.outcomes import mean_and_tail_figure, spreads_figure
from .figures.protection import objectives_figure, price_figure, violation_figure
from .figures.sets import sets_figure
from .group import Group, groups
from .rolling_page import rolling_answer
from .run_page import plan_blocks
from .saved import Entry

TITLE = "Which protection is worth its price?"
_MOST_OVERLAID = 8  # fronts or sets in one figure
_MOST_COLUMNS = 7  # of figures, in the table of jobs
_TERMS = {
    "Set.": "The values of the uncertain parameters that a plan must withstand. Each job protects "
    "against one, and is named after its shape. The nominal job plans for the nominal values.",
    "Price of robustness.": "How much worse an objective's best value becomes when the plan must "
    "withstand the set.",
    "Violation rate.": "The share of test samples in which the plan breaks a constraint, or does "
    "worse than a worst case that it stated.",
    "Measure.": "How an objective is judged: by its worst case over the set, by its mean over the "
    "samples, or by CVaR, the mean of a worst share of them.",
    "Tail.": "The mean of the worst test samples: a tenth of them, unless test_tail is given.",
    "Reduction in conservatism.": "How much of the box's price of robustness a set saves.",
    "Pareto front.": "The plans that cannot gain in one objective without losing in another.",
}

Column = tuple[str, str, Callable[[float], str]]  # a title, a metric and its format


def sweep_page(sweep: list[Entry]) -> Page:
    found = groups(sweep)
    featured = _featured(found)
    rolled = [
        Section(f"Planning again each period: {group.label(entry)}", rolling_answer(entry.rolling))
        for group in found
        for entry in group.entries
        if entry.rolling
    ]
    walked = [section for group in found for section in backtest_sections(group)]
    opening: list[Block | None] = (
        [] if rolled or walked else [Text("No job found a plan.", "warning")]
    )
    plan: list[Block | None] = []
    if featured and (run := featured[1].solved):
        opening = [Text(featured[0], "lead"), *answer(run), _unprotected(sweep)]
        plan = [Text("This is the plan that the answer describes."), *plan_blocks(run)]
    return Page(
        TITLE,
        tally(sweep),
        [
            Section("The answer", [*opening, unfinished(sweep), *notes_of_jobs(sweep)]),
            *(_section(group) for group in found if group.solved),
            *rolled,
            *walked,
            Section("The plan", plan if any(plan[1:]) else []),
            Section("Terms", [Text(text, label=term) for term, text in _TERMS.items() if featured]),
        ],
    )


def tally(sweep: list[Entry]) -> str:
    statuses = Counter(spoken(entry.status) for entry in sweep)
    counts = ", ".join(f"{number} {status}" for status, number in statuses.items())
    return f"A comparison of {count(len(sweep), 'job')}: {counts}."


def _featured(found: list[Group]) -> tuple[str, Entry] | None:
    """The job that the report opens with, and the reason.

    It is the cheapest that keeps the strictest guarantee; without a guarantee, the cheapest of
    those that fail least; and without test samples, the first that is protected. Prices under
    different measures do not compare, so there the mean on the test samples decides.
    """
    jobs = [(group, entry) for group in found for entry in group.protected]
    jobs = jobs or [(group, entry) for group in found for entry in group.solved]
    if not jobs:
        return None
    if len({entry.problem for group in found for entry in group.solved}) > 1:
        group, entry = jobs[0]
        reason = "serves as an example: the jobs solve different problems, and are not ranked"
        return f"The job “{group.label(entry)}” {reason}.", entry
    if any(group.mixes_measures for group in found):
        return _best_on_average([(group, entry) for group in found for entry in group.solved])
    price = f"price_of_robustness.{jobs[0][0].objectives[0].name}"
    sized = [(job, risk) for job in jobs if (risk := _kept_risk(job[1])) is not None]
    tested = [(job, job[1].metrics.get("violation_rate", math.inf)) for job in jobs]
    least = min(level for _, level in sized or tested)
    peers = [job for job, level in sized or tested if level == least]
    group, entry = min(peers, key=lambda job: job[1].metrics.get(price, math.inf))
    if sized:
        reason = f"gives the cheapest protection of those sized for a risk of {100 * least:g}%"
        if len(sized) < sum(bool(job.run and job.run.guarantee) for _, job in jobs):
            reason += ", leaving aside any that exceeded its risk on the test samples"
    elif math.isfinite(least):
        reason = "gives the cheapest protection of those that failed least on the test samples"
    else:
        group, entry = jobs[0]
        reason = "serves as an example: with no test samples, the jobs are not ranked"
    if price not in entry.metrics or len(peers) == 1:
        reason = reason.replace("gives the cheapest protection of those", "is the one")
    return f"The job “{group.label(entry)}” {reason}.", entry


def _best_on_average(jobs: list[tuple[Group, Entry]]) -> tuple[str, Entry]:
    first = jobs[0][0].objectives[0]
    mean = f"test_mean.{first.name}"
    if not (tested := [job for job in jobs if mean in job[1].metrics]):
        group, entry = jobs[0]
        reason = "serves as an example: with no test samples, the jobs are not ranked"
        return f"The job “{group.label(entry)}” {reason}.", entry
    rates = [_broken(entry) for _, entry in tested]
    peers = [job for job, rate in zip(tested, rates, strict=True) if rate == min(rates)]
    group, entry = min(peers, key=lambda job: first.sign * job[1].metrics[mean])
    among = "" if len(peers) == len(tested) else ", of those that failed least there"
    reason = f"has the best mean {first.name} on the test samples{among}"
    return f"The job “{group.label(entry)}” {reason}.", entry


def _broken(entry: Entry) -> float:
    """How often a constraint fails. Missing a stated worst case should not count against a job."""
    evaluation = entry.run.result.evaluation if entry.run else None
    if evaluation is None or evaluation.failures.row.astype(str).str.startswith("objective ").all():
        return 0.0
    return entry.metrics.get("no_recourse_rate", evaluation.violation_rate)


def _unprotected(sweep: list[Entry]) -> Text | None:
    rates = [
        entry.metrics["violation_rate"]
        for entry in sweep
        if entry.solved and not entry.solved.protected and "violation_rate" in entry.metrics
    ]
    if not rates or len(rates) == sum(bool(entry.solved) for entry in sweep):
        return None
    often = " to ".join(dict.fromkeys(map(share, (min(rates), max(rates)))))
    text = f"The nominal plan fails in {often} of the test samples."
    if any(entry.solved and entry.solved.result.has_recourse for entry in sweep):
        text += " That counts those in which it only does worse than it stated."
    return Text(text, "lead", "Without protection.")


def _kept_risk(entry: Entry) -> float | None:
    """The risk that the job was sized for, unless the test samples contradict it."""
    risk = entry.run.guarantee.get("risk") if entry.run else None
    return risk if risk and entry.metrics.get("violation_rate", 0.0) <= risk else None


def _section(group: Group) -> Section:
    several = len(group.objectives) > 1
    return Section(
        group.title,
        [
            _finding(group),
            _table(group),
            _outcomes(group),
            mean_and_tail_figure(group),
            price_figure(group),
            objectives_figure(group, "ideal"),
            objectives_figure(group, "objective") if several else None,
            objectives_figure(group, "test_mean") if _outcomes(group) else None,
            violation_figure(group),
            _indicators(group),
            *_overlays(group),
        ],
    )


def _finding(group: Group) -> Text | None:
    """The two ends of the group: its lowest price of robustness, and its highest."""
    if group.mixes_problems:
        return None
    if group.mixes_measures:
        return _best_outcomes(group)
    name = next((objective.name for objective in group.objectives), "")
    price = f"price_of_robustness.{name}"
    priced = sorted(
        (entry for entry in group.protected if price in entry.metrics),
        key=lambda entry: entry.metrics[price],
    )
    if len(priced) < 2:
        return None
    ends = priced[0], priced[-1]
    low, high = (f"{share(entry.metrics[price])} ({group.label(entry)})" for entry in ends)
    text = f"In {name}, the price of robustness runs from {low} to {high}."
    if all("violation_rate" in entry.metrics for entry in ends):
        rates = [share(entry.metrics["violation_rate"]) for entry in ends]
        text += f" The plans that those two chose fail in {listed(rates)} of the test samples."
    return Text(text, "lead")


def _best_outcomes(group: Group) -> Text | None:
    first, parts = group.objectives[0], []
    for kind in ("mean", "tail"):
        key = f"test_{kind}.{first.name}"
        values = {group.label(e): e.metrics[key] for e in group.solved if key in e.metrics}
        if values:
            best = min(values, key=lambda label: first.sign * values[label])
            parts.append(f"the best {kind} is {rounded(values[best])} ({best})")
    text = f"In {first.name} on the test samples, {listed(parts)}."
    if any(entry.metrics.get("no_recourse_rate") for entry in group.solved):
        text += " Some plans have no recourse in some samples, which those figures leave out."
    return Text(text, "lead") if parts else None


def _outcomes(group: Group) -> Table | None:
    figures = sample_figures(*(entry.metrics for entry in group.solved))
    columns: list[Column] = [
        (f"{each.name}, {label}", f"{kind}.{each.name}", rounded)
        for each in group.objectives
        if any(varies(each.name, entry.metrics) for entry in group.solved)
        for kind, label in figures.items()
    ]
    if not columns:
        return None
    caption = f"The {figures['test_tail']} is the mean of that share of the samples."
    if any(entry.metrics.get("no_recourse_rate") for entry in group.solved):
        columns.append(("no recourse", "no_recourse_rate", share))
        caption += " A sample with no recourse has no value, and is left out."
    rows = [[group.label(entry), *_cells(entry, columns)] for entry in group.solved]
    header, numeric = ["job", *(title for title, *_ in columns)], [False, *[True] * len(columns)]
    return Table("On the test samples", header, rows, numeric, caption, folded=len(rows) > 12)


def _indicators(group: Group) -> Table | None:
    show = "{:.3f}".format
    columns: list[Column] = [("hypervolume", HYPERVOLUME, show), ("IGD+", IGD_PLUS, show)]
    rows = [[group.label(e), *_cells(e, columns)] for e in group.solved if IGD_PLUS in e.metrics]
    caption = (
        "The fronts of one problem share a scale. A larger hypervolume is better, and a smaller "
        "IGD+. Each front is as its job reported it, so more protection makes it look worse."
    )
    header, numeric = ["job", *(title for title, *_ in columns)], [False, True, True]
    table = Table("The quality of the fronts", header, rows, numeric, caption, None, len(rows) > 12)
    return table if rows else None


def _cells(entry: Entry, columns: list[Column]) -> list[str]:
    return [
        show(entry.metrics[key]) if key in entry.metrics else MISSING for _, key, show in columns
    ]


def _table(group: Group) -> Table:
    objectives = group.objectives
    first = next((objective.name for objective in objectives), "")
    columns: list[Column] = [
        (with_unit(each.name, each.unit), f"objective.{each.name}", rounded) for each in objectives
    ]
    if len(objectives) > 1:
        columns.append((f"{first} at its best", f"ideal.{first}", rounded))
    columns += [
        (f"price of robustness, in {first}", f"price_of_robustness.{first}", share),
        ("reduction in conservatism, vs box", f"conservatism_reduction.{first}.vs_box", share),
        ("violation rate", "violation_rate", share),
        ("its 95% bound", "violation_rate_upper", share),
    ]
    columns = [each for each in columns if any(each[1] in e.metrics for e in group.entries)]
    if len(columns) > _MOST_COLUMNS:
        columns = [each for each in columns if "vs_box" not in each[1]]
    rows = [
        [
            _name(group, entry),
            *_cells(entry, columns),
            spoken(entry.status),
        ]
        for entry in group.entries
    ]
    caption = "The objectives are those of each job's chosen plan, at their worst over its set."
    if group.has_measures:
        caption = "The objectives are those of each job's chosen plan, under its own measure."
    if len(objectives) > 1:
        caption += f" The price compares the best possible {first} with and without protection."
    header = ["job", *(title for title, *_ in columns), "status"]
    numeric = [False, *[True] * len(columns), False]
    return Table(
        "The jobs", header, rows, numeric, caption if columns else "", folded=len(rows) > 12
    )


def _name(group: Group, entry: Entry) -> str | Link:
    if entry.run and (entry.run.folder / REPORT).exists():
        return Link(group.label(entry), f"{entry.place}/{REPORT}")
    return group.label(entry)


def _overlays(group: Group) -> list[Block | None]:
    """A figure each for the outcomes, the fronts and the sets, where they are few and alike."""
    runs = [(entry, entry.solved) for entry in group.entries if entry.solved]
    if group.swept or not 1 < len(runs) <= _MOST_OVERLAID:
        return []
    named = [(group.label(entry), group.series(entry), run.result) for entry, run in runs]
    first = named[0][2]
    fronts = len(first.objectives) > 1 and all(r.objectives == first.objectives for *_, r in named)
    sets = [each for each in named if each[2].uncertainty.members is None]
    alike = len({repr(run.config.get("problem")) for _, run in runs}) == 1
    return [
        spreads_figure(named),
        fronts_figure(named) if fronts else None,
        sets_figure(sets) if len(sets) > 1 and alike else None,
    ]


def unfinished(sweep: list[Entry]) -> Table | None:
    rows = [
        [entry.name, spoken(entry.status), entry.message]
        for entry in sweep
        if entry.status != "optimal"
    ]
    title = "Jobs that did not end with a proven plan"
    return Table(title, ["job", "status", "reason"], rows, [False] * 3) if rows else None


def notes_of_jobs(sweep: list[Entry]) -> list[Text]:
    runs = [(entry.name, entry.run) for entry in sweep if entry.run]
    own = [(name, note) for name, run in runs for note in run.result.notes]
    return [
        Text(note, "note", f"Note on {whose}." if whose else "Note.")
        for whose, note in merged_notes(own, len(runs))
    ]

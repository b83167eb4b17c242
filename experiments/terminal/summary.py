"""What a command says when its jobs have ended."""

import shlex
import sys
from collections import Counter
from collections.abc import Iterable, Sequence

from hedgerow.framework import Result, SweepResult

from ..config.study import Study
from ..dependencies import near
from ..formatting import (
    MOST_NAMES,
    compact,
    count,
    judged_by,
    merged_notes,
    point_label,
    some,
    with_unit,
)
from ..job import Job, Outcome
from . import backtest_tables, evaluation, replications, rolling_tables
from .side_by_side import side_by_side
from .table import Row, paragraph, table

_MOST_POINTS = 20  # of a front; front.csv has them all


def print_run(job: Job, outcome: Outcome) -> None:
    if outcome.has_plan:
        print("", _figures(job, outcome), sep="\n")
        for text in (outcome.summary, outcome.message):
            if text:
                print(f"\n{paragraph(text)}")
    _print_notes([job], [outcome])
    if not outcome.has_plan:
        sys.stdout.flush()
        print("\n" + paragraph(f"No plan ({outcome.status}). {outcome.message}"), file=sys.stderr)


def print_sweep(study: Study, outcomes: Sequence[Outcome], compared: SweepResult) -> None:
    messages: dict[int, list[str]] = {job.number: [] for job in study.jobs}
    for group, title in study.titles.items():
        jobs = [job for job in study.jobs if job.group == group]
        ended = [outcomes[job.number] for job in jobs]
        print(f"\n{paragraph(title)}\n" if title else "")
        if all(outcome.skipped for outcome in ended):
            print(paragraph(f"Skipped. {ended[0].message}", "  ", "  "))
            continue
        if compared.is_replicated:
            print(replications.configurations(compared, group))
        else:
            print("\n\n".join(filter(None, [side_by_side(jobs, ended), _legend(jobs, ended)])))
        messages |= {job.number: [outcomes[job.number].message] for job in jobs}
    if compared.notes:
        print("", *(paragraph(note, rest="  ") for note in compared.notes), sep="\n")
    _print_notes(study.jobs, outcomes)
    statuses = Counter(outcome.status for outcome in outcomes)
    tally = ", ".join(f"{number} {status}" for status, number in statuses.items())
    kept = sum(outcome.kept for outcome in outcomes)
    earlier = f" Kept from an earlier run: {kept}." if kept else ""
    print("\n" + paragraph(f"{count(len(outcomes), 'job')}: {tally}.{earlier}"))
    for message, names in _by_text(study.jobs, list(messages.values())).items():
        print(paragraph(f"{some(names)}: {message}", "  ", "    "))


def print_how_to_resume(study: Study) -> None:
    folder = shlex.quote(f'hydra.sweep.dir="{near(study.folder)}"')
    print(f"To resume, repeat the command with\n  {folder}")


def _figures(job: Job, outcome: Outcome) -> str:
    if outcome.paths:
        return rolling_tables.policies(outcome)
    if outcome.decisions:
        return backtest_tables.by_period(outcome)
    result = Result.open(outcome.folder or "")
    parts = [
        _forecast(result),
        _front(outcome) if len(outcome.objectives) > 1 else "",
        side_by_side([job], [outcome]),
        _legend([job], [outcome]),
        f"It was solved with method={result.method}." if result.has_recourse else "",
        evaluation.failures(result.evaluation, "in failures.csv"),
        evaluation.worst_scenarios(result),
    ]
    return "\n\n".join(filter(None, parts))


def _forecast(result: Result) -> str:
    if result.forecast is None:
        return ""
    forecast = result.forecast
    rows: list[Row] = [
        [name, compact(value)]
        for name, value in forecast[["parameter", "forecast"]].to_numpy()[:_MOST_POINTS]
    ]
    if len(rows) < len(forecast):
        rows.append([f"and {len(forecast) - len(rows):,} more in forecast.csv"])
    return f"For {forecast['date'].iloc[0] or 'the next period'}\n\n{table([['forecast']], rows)}"


def _legend(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> str:
    """What the figures mean, where they are not simply worst cases."""
    planned = sum(outcome.has_plan for outcome in outcomes)
    texts = [[judged_by(outcome.measures)] if outcome.has_plan else [] for outcome in outcomes]
    lines = [
        text if len(names) == planned else f"{some(names)}: {text}"
        for text, names in _by_text(jobs, texts).items()
    ]
    if len(lines) > MOST_NAMES:  # a sweep over a measure's option, which its labels show
        lines = []
    rates = [o.metrics.get("violation_rate") for o in outcomes if not o.measures]
    if any(rates) and any(outcome.measures for outcome in outcomes):
        lines.append("Only for a worst case does a sample that does worse count as a violation.")
    if any(outcome.metrics.get("no_recourse_rate") for outcome in outcomes):
        lines.append(evaluation.LEFT_OUT)
    return "\n".join(paragraph(line, rest="  ") for line in lines)


def _front(outcome: Outcome) -> str:
    names = [objective["name"] for objective in outcome.objectives]
    rows: list[Row] = []
    for index, point in enumerate(outcome.points):
        chosen = all(point[name] == outcome.metrics.get(f"objective.{name}") for name in names)
        if index < _MOST_POINTS or chosen:
            rows.append([point_label(index, chosen), *(compact(point[n]) for n in names)])
    if len(rows) < len(outcome.points):
        rows.append([f"and {len(outcome.points) - len(rows):,} more in front.csv"])
    headers = [[with_unit(o["name"], o["unit"]), o["sense"]] for o in outcome.objectives]
    return f"The front\n\n{table(headers, rows)}"


def _print_notes(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> None:
    own = [
        (job.name, n) for job, outcome in zip(jobs, outcomes, strict=True) for n in outcome.notes
    ]
    if notes := merged_notes(own, sum(outcome.folder is not None for outcome in outcomes)):
        print()
    for whose, note in notes:
        print(paragraph(f"Note ({whose}): {note}" if whose else f"Note: {note}", rest="  "))


def _by_text(jobs: Sequence[Job], texts: Sequence[Iterable[str]]) -> dict[str, list[str]]:
    """Each distinct text, with the names of the jobs that gave it."""
    names: dict[str, list[str]] = {}
    for job, own in zip(jobs, texts, strict=True):
        for text in filter(None, own):
            names.setdefault(text, []).append(job.name)
    return names

"""What a command says when its jobs have ended."""

import re
import shlex
import shutil
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from ..config.study import Study
from ..job import Job, Outcome
from ..sweep.comparison import BASELINES
from ..tracking.store import database_file
from ..tracking.tracker import Tracker
from .table import Row, amount, count, paragraph, share, table

_MOST_COLUMNS = 8  # a group with more jobs gets a line for each, not a column
_MOST_POINTS = 20  # of a front; front.csv has them all

Figure = tuple[str, str, Callable[[float | None], str]]  # a label, a metric and its format


def print_run(job: Job, outcome: Outcome) -> None:
    if outcome.has_plan:
        print(f"\n{_front(outcome)}\n\n{_figures([job], [outcome])}")
        for text in (outcome.summary, outcome.message):
            if text:
                print(f"\n{paragraph(text)}")
    _print_notes([job], [outcome])
    if not outcome.has_plan:
        sys.stdout.flush()
        print(f"\nNo plan ({outcome.status}). {outcome.message}", file=sys.stderr)


def print_sweep(study: Study, outcomes: Sequence[Outcome]) -> None:
    for group, title in study.titles.items():
        jobs = [job for job in study.jobs if job.group == group]
        ended = [outcomes[job.number] for job in jobs]
        layout = _figures if len(jobs) <= _MOST_COLUMNS else _line_per_job
        print(f"\n{paragraph(title)}\n" if title else "")
        print(layout(jobs, ended))
    _print_notes(study.jobs, outcomes)
    statuses = Counter(outcome.status for outcome in outcomes)
    tally = ", ".join(f"{number} {status}" for status, number in statuses.items())
    print(f"\n{count(len(outcomes), 'job')}: {tally}.")
    for message, names in _by_text(study.jobs, [[o.message] for o in outcomes]).items():
        print(paragraph(f"{', '.join(names)}: {message}", "  ", "    "))


def print_places(
    folder: Path | str | None, tracker: Tracker, comparison: Path | None = None
) -> None:
    """Where the files are, and how to see the runs."""
    print(f"\nResults:    {_near(Path(folder or ''))}")
    if comparison:
        print(f"Comparison: {_near(comparison)}")
    if tracker.fault:
        sys.stdout.flush()
        warning = (
            f"Warning: the results are saved, but tracking in {tracker.uri} failed: "
            f"{tracker.fault.rstrip('.')}. Check tracking.uri, or give tracking.enabled=false."
        )
        print(_without_password(warning), file=sys.stderr)
    elif tracker.options.enabled:
        if tracker.uri.startswith(("http://", "https://")):
            way = tracker.uri
        elif tracker.options.uri:
            database = database_file(tracker.uri)
            store = f'tracking.uri="{_near(database) if database else tracker.uri}"'
            way = f"{_command()} ui {shlex.quote(store)}"
        else:
            way = f"{_command()} ui"
        print(f"MLflow:     {_without_password(way)}")


def _front(outcome: Outcome) -> str:
    names = [objective["name"] for objective in outcome.objectives]
    rows: list[Row] = []
    for index, point in enumerate(outcome.points):
        chosen = all(point[name] == outcome.metrics.get(f"objective.{name}") for name in names)
        if index < _MOST_POINTS or chosen:
            rows.append([f"{index}{' (chosen)' * chosen}", *(amount(point[n]) for n in names)])
    if len(rows) < len(outcome.points):
        rows.append([f"and {len(outcome.points) - len(rows):,} more in front.csv"])
    headers = [[_with_unit(objective), objective["sense"]] for objective in outcome.objectives]
    return f"The front\n\n{table(headers, rows)}"


def _figures(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> str:
    """A column for each job, and a row for each figure that any of them has."""
    rows: list[Row] = []
    for heading, figures in _sections(outcomes).items():
        found = [
            [f"  {label}", *(show(outcome.metrics.get(metric)) for outcome in outcomes)]
            for label, metric, show in figures
            if any(metric in outcome.metrics for outcome in outcomes)
        ]
        rows += [[heading], *found] if found else []
    rows.append(["Status", *(outcome.status for outcome in outcomes)])
    return table([job.label() for job in jobs], rows)


def _sections(outcomes: Sequence[Outcome]) -> dict[str, list[Figure]]:
    objectives = {o["name"]: o for outcome in outcomes for o in outcome.objectives}
    own = dict.fromkeys(name for outcome in outcomes for name in outcome.plan_metrics)
    first = next(iter(objectives), "")
    return {
        "Chosen plan": [
            *((_with_unit(o), f"objective.{name}", amount) for name, o in objectives.items()),
            *((name.replace("_", " "), name, amount) for name in own),
        ],
        "Each objective at its best": [
            (f"{'least' if o['sense'] == 'min' else 'most'} {name}", f"ideal.{name}", amount)
            for name, o in objectives.items()
        ],
        "Price of robustness": [(n, f"price_of_robustness.{n}", share) for n in objectives],
        "On the test samples": [
            ("violation rate", "violation_rate", share),
            ("its 95% bound", "violation_rate_upper", share),
            ("inside the set", "coverage", share),
        ],
        f"Reduction in conservatism, in {first}": [
            (f"vs {name}", f"conservatism_reduction.{first}.vs_{name}", share) for name in BASELINES
        ],
        "Front": [
            ("points", "points", amount),
            ("largest gap", "gap", share),
            ("seconds", "seconds", lambda value: "-" if value is None else f"{value:,.1f}"),
        ],
    }


def _line_per_job(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> str:
    first = next((o["name"] for outcome in outcomes for o in outcome.objectives), "objective")
    figures: list[Figure] = [
        (f"chosen {first}", f"objective.{first}", amount),
        ("robustness price", f"price_of_robustness.{first}", share),
        ("violation rate", "violation_rate", share),
    ]
    rows = [
        [" ".join(job.label()), *(show(o.metrics.get(key)) for _, key, show in figures), o.status]
        for job, o in zip(jobs, outcomes, strict=True)
    ]
    return table([*(label.split(" ", 1) for label, *_ in figures), ["status"]], rows)


def _print_notes(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> None:
    notes = _by_text(jobs, [outcome.notes for outcome in outcomes])
    with_result = sum(outcome.folder is not None for outcome in outcomes)
    if notes:
        print()
    for note, names in notes.items():
        whose = "" if len(names) == with_result else f" ({', '.join(names)})"
        print(paragraph(f"Note{whose}: {note}", rest="  "))


def _by_text(jobs: Sequence[Job], texts: Sequence[Iterable[str]]) -> dict[str, list[str]]:
    """Each distinct text, with the names of the jobs that gave it."""
    names: dict[str, list[str]] = {}
    for job, own in zip(jobs, texts, strict=True):
        for text in filter(None, own):
            names.setdefault(text, []).append(job.name)
    return names


def _with_unit(objective: dict[str, str]) -> str:
    return objective["name"] + (f" ({objective['unit']})" if objective["unit"] else "")


def _near(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _command() -> str:
    """How the user can call us again: after `make run`, the environment is not on the PATH."""
    script = Path(sys.argv[0]).absolute()
    found = shutil.which("hedgerow")
    if script.stem != "hedgerow" or (found and Path(found).absolute() == script):
        return "hedgerow"
    return shlex.quote(str(_near(script)))


def _without_password(text: str) -> str:
    return re.sub(r"(://[^/:@\s]*):[^/\s]*@", r"\1:***@", text)

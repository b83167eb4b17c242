"""What a command says when its jobs have ended."""

import re
import shlex
import shutil
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from hedgerow.framework import Result

from ..config.study import Study
from ..job import Job, Outcome
from ..sweep.comparison import BASELINES
from ..tracking.store import database_file
from ..tracking.tracker import Tracker
from . import evaluation
from .table import WIDTH, Row, amount, count, paragraph, share, table

_MOST_COLUMNS = 8  # a group with more jobs gets a line for each, not a column
_MOST_POINTS = 20  # of a front; front.csv has them all

Figure = tuple[str, str, Callable[[float | None], str]]  # a label, a metric and its format


def print_run(job: Job, outcome: Outcome) -> None:
    if outcome.has_plan:
        result = Result.open(outcome.folder or "")
        parts = [
            _front(outcome) if len(outcome.objectives) > 1 else "",
            _figures([job], [outcome]),
            evaluation.failures(result.evaluation, "in failures.csv"),
            evaluation.worst_scenarios(result),
        ]
        print("", "\n\n".join(filter(None, parts)), sep="\n")
        for text in (outcome.summary, outcome.message):
            if text:
                print(f"\n{paragraph(text)}")
    _print_notes([job], [outcome])
    if not outcome.has_plan:
        sys.stdout.flush()
        print("\n" + paragraph(f"No plan ({outcome.status}). {outcome.message}"), file=sys.stderr)


def print_sweep(study: Study, outcomes: Sequence[Outcome]) -> None:
    messages: dict[int, list[str]] = {job.number: [] for job in study.jobs}
    for group, title in study.titles.items():
        jobs = [job for job in study.jobs if job.group == group]
        ended = [outcomes[job.number] for job in jobs]
        layout = _figures if len(jobs) <= _MOST_COLUMNS else _line_per_job
        print(f"\n{paragraph(title)}\n" if title else "")
        if all(outcome.skipped for outcome in ended):
            print(paragraph(f"Skipped. {ended[0].message}", "  ", "  "))
        else:
            print(layout(jobs, ended))
            messages |= {job.number: [outcomes[job.number].message] for job in jobs}
    _print_notes(study.jobs, outcomes)
    statuses = Counter(outcome.status for outcome in outcomes)
    tally = ", ".join(f"{number} {status}" for status, number in statuses.items())
    print(f"\n{count(len(outcomes), 'job')}: {tally}.")
    for message, names in _by_text(study.jobs, list(messages.values())).items():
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
    known = [outcome.metrics | outcome.guarantee for outcome in outcomes]
    for heading, figures in _sections(outcomes).items():
        found = [
            [f"  {label}", *(show(own.get(metric)) for own in known)]
            for label, metric, show in figures
            if any(metric in own for own in known)
        ]
        rows += [[heading], *found] if found else []
    rows.append(["Status", *(outcome.status for outcome in outcomes)])
    labels = [job.label() for job in jobs]
    wide = table(labels, rows)
    if "\n\n" not in wide and max(map(len, wide.splitlines())) <= WIDTH:
        return wide
    # It would take several blocks, so long names take two lines.
    return table([re.split(r"(?<=[_=])(?=\S{4})| ", " ".join(words)) for words in labels], rows)


def _sections(outcomes: Sequence[Outcome]) -> dict[str, list[Figure]]:
    objectives = {o["name"]: o for outcome in outcomes for o in outcome.objectives}
    own = dict.fromkeys(name for outcome in outcomes for name in outcome.plan_metrics)
    first = next(iter(objectives), "")
    several = len(objectives) > 1
    resized = any(o.guarantee or o.metrics.get("scale", 1) not in (0, 1) for o in outcomes)
    sizes: list[Figure] = [
        ("risk at most", "risk", share),
        ("with confidence", "confidence", share),
        ("scale", "scale", _scale),
        ("largest with a plan", "largest_feasible_scale", _scale),
    ]
    effort: list[Figure] = [
        ("points", "points", amount),
        ("largest gap" if several else "gap", "gap", share),
        ("seconds", "seconds", lambda value: "-" if value is None else f"{value:,.1f}"),
    ]
    short = any("largest_feasible_scale" in outcome.metrics for outcome in outcomes)
    return {
        "The set": sizes if resized or short else [],
        "Chosen plan" if several else "Best plan": [
            *((_with_unit(o), f"objective.{name}", amount) for name, o in objectives.items()),
            *((name.replace("_", " "), name, amount) for name in own),
        ],
        "Each objective at its best": [
            (f"{'least' if o['sense'] == 'min' else 'most'} {name}", f"ideal.{name}", amount)
            for name, o in objectives.items()
            if several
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
        "Front" if several else "Solve": effort if several else effort[1:],
    }


def _scale(value: float | None) -> str:
    return "-" if value is None else f"{value:.3g}"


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

"""The figures of jobs side by side: a column for each of a few, or a line for each of many."""

import re
import textwrap
from collections.abc import Callable, Sequence

from hedgerow.framework.comparison.conservatism import BASELINES
from hedgerow.framework.comparison.front_quality import HYPERVOLUME, IGD_PLUS

from ..formatting import (
    MISSING,
    VALUES_OF_INFORMATION,
    chance_levels,
    compact,
    sample_figures,
    share,
    spoken,
    varies,
    with_unit,
)
from ..job import Job, Outcome
from . import backtest_tables, rolling_tables
from .table import WIDTH, Row, table

_MOST_COLUMNS = 6

Figure = tuple[str, str, Callable[[float | None], str]]  # a label, a metric and its format


def _indicator(value: float | None) -> str:
    return MISSING if value is None else f"{value:.3f}"


_INDICATORS: list[Figure] = [
    ("hypervolume", HYPERVOLUME, _indicator),
    ("IGD+", IGD_PLUS, _indicator),
]


def side_by_side(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> str:
    walked = [at for at, outcome in enumerate(outcomes) if outcome.decisions]
    if walked:
        others = [at for at, each in enumerate(outcomes) if each.folder and not each.decisions]
        return "\n\n".join(
            show([jobs[at] for at in chosen], [outcomes[at] for at in chosen])
            for show, chosen in ((backtest_tables.side_by_side, walked), (side_by_side, others))
            if chosen
        )
    if any(outcome.paths for outcome in outcomes):
        return "\n\n".join(
            f"{job.name}: {outcome.status}"
            + (f"\n{rolling_tables.policies(outcome)}" if outcome.paths else "")
            for job, outcome in zip(jobs, outcomes, strict=True)
        )
    if len(jobs) <= _MOST_COLUMNS:
        return _in_columns(jobs, outcomes)
    return _in_lines(jobs, outcomes)


def _in_columns(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> str:
    """A column for each job, and a row for each figure that any of them has."""
    rows: list[Row] = []
    known = [outcome.metrics | outcome.guarantee for outcome in outcomes]
    for heading, figures in _sections(outcomes).items():
        found = [
            [f"  {label}", *(show(own.get(metric)) for own in known)]
            for label, metric, show in figures
            if any(metric in own for own in known)
        ]
        if found:
            rows += [[heading], *found]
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
        ("largest feasible scale", "largest_feasible_scale", _scale),
    ]
    effort: list[Figure] = [
        ("points", "points", compact),
        ("largest gap" if several else "gap", "gap", share),
        ("seconds", "seconds", _seconds),
    ]
    infeasible = any("largest_feasible_scale" in outcome.metrics for outcome in outcomes)
    return {
        "The set": sizes if resized or infeasible else [],
        "Chosen plan" if several else "Best plan": [
            *(
                (with_unit(name, o["unit"]), f"objective.{name}", compact)
                for name, o in objectives.items()
            ),
            *((spoken(name), name, compact) for name in own),
        ],
        "Each objective at its best": [
            (f"{'least' if o['sense'] == 'min' else 'most'} {name}", f"ideal.{name}", compact)
            for name, o in objectives.items()
            if several
        ],
        "Price of robustness": [(n, f"price_of_robustness.{n}", share) for n in objectives],
        "Value of": [
            (label, f"value_of_{kind}.{first}", compact)
            for kind, label in VALUES_OF_INFORMATION.items()
        ],
        "Chance of failing": _chance(outcomes),
        "On the test samples": [
            ("violation rate", "violation_rate", share),
            ("its 95% bound", "violation_rate_upper", share),
            *_no_recourse(outcomes),
            ("coverage", "coverage", share),
            *(figure for name in objectives for figure in _on_test_samples(name, outcomes)),
        ],
        f"Reduction in conservatism, in {first}": [
            (f"vs {name}", f"conservatism_reduction.{first}.vs_{name}", share) for name in BASELINES
        ],
        "Among the fronts of its problem": _INDICATORS,
        "Front" if several else "Solve": effort if several else effort[1:],
    }


def _on_test_samples(name: str, outcomes: Sequence[Outcome]) -> list[Figure]:
    if not any(varies(name, outcome.metrics) for outcome in outcomes):
        return []
    figures = sample_figures(*(outcome.metrics for outcome in outcomes))
    return [(f"{name}, {label}", f"{kind}.{name}", compact) for kind, label in figures.items()]


def _chance(outcomes: Sequence[Outcome]) -> list[Figure]:
    names = dict.fromkeys(name for outcome in outcomes for name in chance_levels(outcome.metrics))
    kinds = {"allowed": "chance_level", "on the test samples": "chance_violation_rate"}
    return [
        (f"{name}, {text}", f"{kind}.{name}", share)
        for name in names
        for text, kind in kinds.items()
    ]


def _no_recourse(outcomes: Sequence[Outcome]) -> list[Figure]:
    occurs = any(outcome.metrics.get("no_recourse_rate") for outcome in outcomes)
    return [("no recourse", "no_recourse_rate", share)] if occurs else []


def _scale(value: float | None) -> str:
    return MISSING if value is None else f"{value:.3g}"


def _seconds(value: float | None) -> str:
    return MISSING if value is None else f"{value:,.1f}"


def _in_lines(jobs: Sequence[Job], outcomes: Sequence[Outcome]) -> str:
    """The main figures only. Several objectives take a table for each kind of plan."""
    objectives = {o["name"]: o for outcome in outcomes for o in outcome.objectives}
    first = next(iter(objectives), "")

    def values(kind: str) -> list[Figure]:
        return [
            (with_unit(name, o["unit"]), f"{kind}.{name}", compact)
            for name, o in objectives.items()
        ]

    price: Figure = ("price of robustness", f"price_of_robustness.{first}", share)
    reductions: list[Figure] = [
        (f"vs {name}", f"conservatism_reduction.{first}.vs_{name}", share) for name in BASELINES
    ]
    failures: list[Figure] = [
        ("violation rate", "violation_rate", share),
        ("its 95% bound", "violation_rate_upper", share),
        *_chance(outcomes),
    ]
    tested = [
        f"On the test samples\n{_lines(jobs, outcomes, [*figures, *_no_recourse(outcomes)])}"
        for name in objectives
        if (figures := _on_test_samples(name, outcomes))
    ]
    if len(objectives) < 2:
        reported = _lines(jobs, outcomes, [*values("objective"), price, *failures])
        return "\n\n".join([reported, *tested])
    protection = _lines(jobs, outcomes, [price, *reductions, failures[0]])
    if any(IGD_PLUS in outcome.metrics for outcome in outcomes):
        tested.append(f"Among the fronts of its problem\n{_lines(jobs, outcomes, _INDICATORS)}")
    return "\n\n".join(
        [
            f"Each objective at its best\n{_lines(jobs, outcomes, values('ideal'))}",
            f"Chosen plan\n{_lines(jobs, outcomes, values('objective'))}",
            f"The price in {first}, and the reduction in conservatism\n{protection}",
            *tested,
        ]
    )


def _lines(jobs: Sequence[Job], outcomes: Sequence[Outcome], figures: list[Figure]) -> str:
    """A job with no plan has its status in place of the first figure."""
    known = [figure for figure in figures if any(figure[1] in o.metrics for o in outcomes)]
    figures, rows = known or figures[:1], []
    for job, outcome in zip(jobs, outcomes, strict=True):
        first, *rest = (show(outcome.metrics.get(metric)) for _, metric, show in figures)
        rows.append([" ".join(job.label()), first if outcome.has_plan else outcome.status, *rest])
    return table([textwrap.wrap(label, 10, break_long_words=False) for label, *_ in figures], rows)

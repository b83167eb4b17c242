"""The report of a rolling horizon: planning again each period, against planning once."""

from typing import Any

import pandas as pd

from hedgerow.framework import RollingResult

from ..formatting import POLICIES, ROLLING_FIGURES, amount, capital, count, rounded, with_unit
from .blocks import Block, Figure, Page, Section, Table, Text
from .figures.style import BLACK, BLUE, ORANGE, axis, look, on_panel, once_in_legend, suffix

_LINES = {
    "rolling": {"color": BLUE},
    "once": {"color": ORANGE, "dash": "dash"},
    "hindsight": {"color": BLACK, "dash": "dot"},
}
_MOST_PATHS = 8  # that get sentences and figures; the table has them all
_MOST_PARAMETERS = 8
_TITLE = "Does it pay to plan again as data arrives?"


def rolling_page(result: RollingResult) -> Page:
    paths = [Section(f"Path {path}", _figures(result, path)) for path in _paths(result)]
    return Page(
        _TITLE,
        f"A rolling horizon · Status: {result.status}",
        [Section("The answer", rolling_answer(result)), *paths],
    )


def rolling_answer(result: RollingResult) -> list[Block | None]:
    summary = result.summary
    rows = [
        [str(path), POLICIES[policy], *map(amount, figures)]
        for path, policy, *figures in summary[
            ["path", "policy", "objective", *ROLLING_FIGURES]
        ].itertuples(index=False, name=None)
    ]
    header = ["path", "policy", with_unit(result.objective.name, result.objective.unit)]
    table = Table(
        "Each policy on each path",
        [*header, *ROLLING_FIGURES.values()],
        rows,
        [False, False, *[True] * 4],
        "A path is one way in which the future may unfold. The rolling plan is made again in each "
        "period. The shortfall adds up the amounts by "
        "which constraints were missed, in their own units. Hindsight knew the whole path from "
        "the start.",
    )
    return [
        Text(result.message, "warning", "The run ended early.") if result.message else None,
        *(
            Text(_totals(result, summary[summary["path"] == path]), "lead", f"Path {path}.")
            for path in _paths(result)
        ),
        table,
        *(Text(note, "note", "Note.") for note in result.notes),
    ]


def _paths(result: RollingResult) -> list[str]:
    return list(dict.fromkeys(result.periods["path"]))[:_MOST_PATHS]


def _totals(result: RollingResult, summary: pd.DataFrame) -> str:
    sentences = []
    for row in summary.dropna(subset="objective").itertuples():
        value = f"{rounded(row.objective)} {result.objective.unit}".strip()
        failed = "no period fails"
        if row.failed_periods:
            periods = count(int(row.failed_periods), "period")
            failed = f"the plan fails in {periods}, by {rounded(row.shortfall)} in all"
        name = capital(POLICIES[row.policy])
        sentences.append(f"{name}: {result.objective.name} comes to {value}, and {failed}.")
    return " ".join(sentences)


def _figures(result: RollingResult, path: str) -> list[Block | None]:
    periods = result.periods[result.periods["path"] == path]
    seen = result.observations[result.observations["path"] == path]
    across = axis("period", **({"dtick": 1} if len(seen) <= 16 else {}))
    lines = [
        {"name": name, "x": seen["period"].tolist(), "y": seen[name].tolist(), "marker": look(at)}
        | {"mode": "lines+markers"}
        for at, name in enumerate(seen.columns[2:][:_MOST_PARAMETERS])
    ]
    observed = {"xaxis": across, "yaxis": axis("observed value"), "showlegend": True}

    data = []
    layout: dict[str, Any] = {"grid": {"rows": 1, "columns": 2, "pattern": "independent"}}
    titles = {
        "objective": with_unit(result.objective.name, result.objective.unit),
        "shortfall": "shortfall",
    }
    for panel, (column, title) in enumerate(titles.items()):
        for policy, own in periods.groupby("policy", sort=False):
            name, line = POLICIES[policy], _LINES[policy]
            points = {"x": own["period"].tolist(), "y": own[column].cumsum().tolist()}
            data.append({"name": name, "mode": "lines", "line": line} | points | on_panel(panel))
        layout[f"xaxis{suffix(panel)}"] = across
        layout[f"yaxis{suffix(panel)}"] = axis(f"{title}, so far", rangemode="tozero")
    return [
        Figure(f"What happens on path {path}", lines, observed | {"height": 340}),
        Figure(
            f"How each policy fares on path {path}",
            once_in_legend(data),
            layout | {"height": 380},
            "What is decided at the start counts in the first period.",
        ),
    ]

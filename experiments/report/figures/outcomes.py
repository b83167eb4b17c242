"""The values that plans really reach on the test samples."""

from collections.abc import Sequence
from typing import Any

from hedgerow.framework import Objective, Result

from ...formatting import amount, sample_figures, varies, with_unit
from ..blocks import Figure
from ..group import Group
from .style import (
    BLACK,
    GREY,
    ORANGE,
    Trace,
    axis,
    directed,
    look,
    on_panel,
    once_in_legend,
    suffix,
)

_TITLE = "The spread of outcomes"
_CURVE = "A curve gives the share of test samples with at most that value."
_LEFT_OUT = " Samples with no recourse have no value, and are left out."


def spread_figure(result: Result) -> Figure | None:
    """The distribution of each objective, with its mean, its tail and the value reported."""
    objectives = [each for each in result.objectives if varies(each.name, result.metrics)]
    if not objectives or not _has_percentiles(result):
        return None
    data, figures = [], sample_figures(result.metrics)
    for panel, objective in enumerate(objectives):
        marks = [
            ("reported", "objective", {"color": BLACK, "dash": "solid"}),
            (figures["test_mean"], "test_mean", {"color": GREY, "dash": "dash"}),
            (figures["test_tail"], "test_tail", {"color": ORANGE, "dash": "dot"}),
        ]
        traces = [_curve("test samples", 0, result, objective)]
        for name, kind, line in marks:
            ends = {"x": [result.metrics[f"{kind}.{objective.name}"]] * 2, "y": [0, 1]}
            traces.append({"name": name, "mode": "lines", "line": line | {"width": 1.5}} | ends)
        data += [trace | on_panel(panel) for trace in traces]
    return _distributions(data, objectives, _caption(_CURVE, [result]))


def spreads_figure(plans: Sequence[tuple[str, int | None, Result]]) -> Figure | None:
    """The same for several plans, each with its name and series."""
    plans = [plan for plan in plans if _has_percentiles(plan[2])]
    results = [result for *_, result in plans]
    every = {each.name: each for result in results for each in result.objectives}
    objectives = [every[name] for name in every if any(varies(name, r.metrics) for r in results)]
    data = [
        _curve(name, series, result, objective) | on_panel(panel)
        for panel, objective in enumerate(objectives)
        for name, series, result in plans
        if objective in result.objectives
    ]
    return _distributions(data, objectives, _caption(_CURVE, results)) if data else None


def mean_and_tail_figure(group: Group) -> Figure | None:
    """A mark for each job's chosen plan, and a panel for each objective."""
    tested = [entry for entry in group.solved if "violation_rate" in entry.metrics]
    objectives = [o for o in group.objectives if any(varies(o.name, e.metrics) for e in tested)]
    if len(tested) < 2 or not objectives:
        return None
    data, layout = [], _panels(len(objectives))
    tail_name = sample_figures(*(entry.metrics for entry in tested))["test_tail"]
    for panel, objective in enumerate(objectives):
        mean, tail = f"test_mean.{objective.name}", f"test_tail.{objective.name}"
        for label, line in group.lines().items():
            if known := [entry for entry in line if mean in entry.metrics]:
                marker = look(group.series(known[0]))
                trace = {
                    "name": label,
                    "mode": "lines+markers" if len(known) > 1 else "markers",
                    "x": [entry.metrics[mean] for entry in known],
                    "y": [entry.metrics[tail] for entry in known],
                    "line": {"color": marker["color"]},
                    "marker": marker | {"size": 9 if group.swept else 14, "opacity": 0.85},
                    "hovertext": [
                        f"{group.label(entry)}\nmean {amount(entry.metrics[mean])}\n"
                        f"{tail_name} {amount(entry.metrics[tail])}"
                        for entry in known
                    ],
                    "hoverinfo": "text",
                    "cliponaxis": False,
                }
                data.append(trace | on_panel(panel))
        name = with_unit(objective.name, objective.unit)
        layout[f"xaxis{suffix(panel)}"] = axis(f"mean {directed(objective)}")
        layout[f"yaxis{suffix(panel)}"] = axis(f"{name}, mean of the {tail_name}")
    results = [entry.solved.result for entry in tested if entry.solved]
    caption = _caption("Each mark is a job's chosen plan, on the test samples.", results)
    return Figure("The mean against the tail", once_in_legend(data), layout, caption)


def _has_percentiles(result: Result) -> bool:
    return result.evaluation is not None and not result.evaluation.percentiles.empty


def _curve(name: str, series: int | None, result: Result, objective: Objective) -> Trace:
    assert result.evaluation is not None
    values = result.evaluation.percentiles[objective.name]
    return {
        "name": name,
        "mode": "lines",
        "x": values.tolist(),
        "y": [percent / 100 for percent in range(len(values))],
        "line": {"color": look(series)["color"], "shape": "hv"},
    }


def _distributions(data: list[Trace], objectives: Sequence[Objective], caption: str) -> Figure:
    layout = _panels(len(objectives))
    for panel, objective in enumerate(objectives):
        layout[f"xaxis{suffix(panel)}"] = axis(directed(objective))
        layout[f"yaxis{suffix(panel)}"] = axis("share of test samples", tickformat="~%")
    return Figure(_TITLE, once_in_legend(data), layout, caption)


def _panels(count: int) -> dict[str, Any]:
    columns = min(2, count)
    rows = -(-count // columns)
    grid = {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.2}
    return {"grid": grid, "height": 420 * rows, "showlegend": True}


def _caption(text: str, results: Sequence[Result]) -> str:
    return text + (_LEFT_OUT if any(r.metrics.get("no_recourse_rate") for r in results) else "")

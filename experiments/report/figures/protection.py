"""The jobs of a sweep side by side."""

import math
from typing import Any

from ...formatting import share, with_unit
from ..blocks import Figure
from ..group import Group, number, option_name
from ..saved import Entry
from .style import BLACK, GREY, Trace, axis, look, on_panel, once_in_legend, suffix

_RISK = "uncertainty.risk"
_VIOLATION_RATE = "violation rate (% of test samples)"
_RATES = (0, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1)
_WHISKER = "A whisker reaches the rate's 95% upper bound."
_PERCENT = {"tickformat": "~%", "hoverformat": ".2%", "rangemode": "tozero"}
_SUBJECTS = {
    "ideal": "Each objective at its best",
    "objective": "The chosen plan",
    "test_mean": "The mean on the test samples",
}
_SWEPT = {
    "uncertainty.scale": axis("scale of the set (× its own size)"),
    _RISK: axis("risk allowed (%)", tickformat="~%"),
}


def price_figure(group: Group) -> Figure | None:
    """The price of robustness in the first objective, against the violation rate if it is known."""
    if not group.protected or group.mixes_measures:
        return None
    name = group.objectives[0].name
    price = f"price_of_robustness.{name}"
    title = f"price of robustness (% of nominal {name})"
    priced = [entry for entry in group.solved if price in entry.metrics]
    if len(priced) < 2:
        return None
    if not any("violation_rate" in entry.metrics for entry in priced):
        return None if group.swept else _bars(group, priced, price, title)
    # An unprotected plan may fail a hundred times as often as the rest, and would squash them.
    most = max(entry.metrics.get("violation_rate_upper", 0.0) for entry in priced)
    power, across = 1.0, axis(_VIOLATION_RATE, **_PERCENT)
    if most > 0.1:
        ticks = {
            "tickvals": [rate**0.5 for rate in _RATES],
            "ticktext": [f"{100 * rate:g}%" for rate in _RATES],
        }
        power, across = 0.5, across | axis(f"{_VIOLATION_RATE}, on a square-root scale", **ticks)
    data = []
    for label, line in group.lines().items():
        if known := [entry for entry in line if {price, "violation_rate"} <= entry.metrics.keys()]:
            rates = [entry.metrics["violation_rate"] for entry in known]
            trace = _line(group, label, known, [rate**power for rate in rates], price)
            trace["marker"] |= {"size": 9 if group.swept else 14}
            trace["hovertext"] = [
                f"{group.label(entry)}\nprice of robustness {share(entry.metrics[price])}\n"
                f"violation rate {share(rate)}"
                for entry, rate in zip(known, rates, strict=True)
            ]
            whiskers = {} if group.swept else {"error_x": _bound(known, power)}
            data.append(trace | whiskers | {"hoverinfo": "text"})
    caption = "Lower left is better." + ("" if group.swept else f" {_WHISKER}")
    if len(group.objectives) > 1:
        caption += f" The price compares the plans best in {name}; the rate is the chosen plan's."
    layout = {"xaxis": across, "yaxis": axis(title, **_PERCENT)}
    return Figure("What protection costs, and how often it fails", data, _legend(layout), caption)


def objectives_figure(group: Group, kind: str) -> Figure | None:
    """A panel for each objective along the swept option. `kind` is a key of `_SUBJECTS`."""
    if not group.swept or not group.solved:
        return None
    objectives, data = group.objectives, []
    columns = min(3, len(objectives))
    rows = math.ceil(len(objectives) / columns)
    grid = {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.28}
    layout: dict[str, Any] = {"grid": grid, "height": 400 * rows}
    for panel, objective in enumerate(objectives):
        traces = _along(group, f"{kind}.{objective.name}")
        data += [trace | on_panel(panel) for trace in traces]
        layout[f"xaxis{suffix(panel)}"] = _swept_axis(group.swept)
        layout[f"yaxis{suffix(panel)}"] = axis(with_unit(objective.name, objective.unit))
    caption = "Each value is the worst over the job's own set."
    if group.has_measures:
        caption = "Each value is under the job's own measure."
    if kind == "test_mean":
        caption = "Each value is that of the job's chosen plan."
    if kind == "objective" and len(objectives) > 1:
        caption += " Each job chooses on its own front, so these lines may jump."
    title = f"{_SUBJECTS[kind]}, by {option_name(group.swept)}"
    return Figure(title, once_in_legend(data), _legend(layout), caption) if data else None


def violation_figure(group: Group) -> Figure | None:
    """The violation rate along the swept option. Along `risk`, it shows whether that is kept."""
    if not group.swept or not (data := _along(group, "violation_rate", group.swept != _RISK)):
        return None
    caption = _WHISKER
    if group.swept == _RISK:
        ends = [0, _ends(group)[1]]
        line = {"color": GREY, "dash": "dash"}
        data.append({"name": "the promise", "mode": "lines", "x": ends, "y": ends, "line": line})
        caption = f"A plan below the dashed line fails less often than was allowed. {caption}"
    layout = {"xaxis": _swept_axis(group.swept), "yaxis": axis(_VIOLATION_RATE, **_PERCENT)}
    title = f"How often the plan fails, by {option_name(group.swept)}"
    return Figure(title, data, _legend(layout), caption)


def _along(group: Group, metric: str, with_nominal: bool = True) -> list[Trace]:
    """A line for each set, and a level for each job that the swept option does not touch."""
    data, levels = [], {}
    for label, line in group.lines().items():
        known = [entry for entry in line if metric in entry.metrics]
        placed = [entry for entry in known if number(entry, group.swept) is not None]
        if placed and line[0].options["uncertainty"] != "nominal":
            trace = _line(group, label, placed, [number(e, group.swept) for e in placed], metric)
            data.append(trace | ({"error_y": _bound(placed)} if metric == "violation_rate" else {}))
        elif placed and len({entry.metrics[metric] for entry in placed}) > 1:
            data.append(
                _line(group, label, placed, [number(e, group.swept) for e in placed], metric)
            )
        elif known:
            levels[label] = known[0].metrics[metric], look(group.series(known[0]))["color"]
    has_nominal = any(entry.options["uncertainty"] == "nominal" for entry in group.solved)
    if not has_nominal and (nominal := _nominal(group, metric)) is not None:
        levels["nominal"] = nominal, BLACK
    for label, (value, colour) in levels.items():
        if data and (with_nominal or colour != BLACK):
            line_style = {"color": colour, "dash": "dot", "width": 1.5}
            level = {"x": _ends(group), "y": [value] * 2, "line": line_style}
            data.append({"name": label, "mode": "lines"} | level)
    return data


def _nominal(group: Group, metric: str) -> float | None:
    """The unprotected value of an `ideal`, which each job knows, if the jobs agree on it."""
    key = metric.replace("ideal.", "nominal.", 1)
    values = {entry.metrics[key] for entry in group.solved if key in entry.metrics}
    return values.pop() if metric.startswith("ideal.") and len(values) == 1 else None


def _line(group: Group, label: str, line: list[Entry], x: list[Any], metric: str) -> Trace:
    marker = look(group.series(line[0]))
    return {
        "name": label,
        "mode": "lines+markers" if len(line) > 1 else "markers",
        "x": x,
        "y": [entry.metrics[metric] for entry in line],
        "line": {"color": marker["color"]},
        "marker": marker | {"size": 8},
        "hovertext": [group.label(entry) for entry in line],
        "hoverinfo": "x+y+text",
        "cliponaxis": False,
    }


def _bars(group: Group, entries: list[Entry], price: str, title: str) -> Figure:
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [group.label(entry) for entry in entries],
        "x": [entry.metrics[price] for entry in entries],
        "text": [share(entry.metrics[price]) for entry in entries],
        "marker": {"color": [look(group.series(entry))["color"] for entry in entries]},
        "hoverinfo": "skip",
    }
    layout = {
        "xaxis": axis(title, **_PERCENT),
        "yaxis": {"autorange": "reversed", "type": "category"},
        "height": 120 + 40 * len(entries),
    }
    return Figure("What protection costs", [bars], layout)


def _bound(line: list[Entry], power: float = 1.0) -> dict[str, Any]:
    above = [
        entry.metrics["violation_rate_upper"] ** power - entry.metrics["violation_rate"] ** power
        for entry in line
    ]
    return {"symmetric": False, "array": above, "arrayminus": [0] * len(line), "thickness": 1}


def _ends(group: Group) -> list[float]:
    values = [value for entry in group.solved if (value := number(entry, group.swept)) is not None]
    return [min(values), max(values)]


def _swept_axis(key: str) -> dict[str, Any]:
    return _SWEPT.get(key) or axis(key)


def _legend(layout: dict[str, Any]) -> dict[str, Any]:
    return layout | {"showlegend": True}

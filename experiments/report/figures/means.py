"""The means of a sweep's configurations, with their confidence intervals."""

import math
from collections.abc import Sequence
from typing import Any

from hedgerow.framework.comparison.configurations import Configuration
from hedgerow.framework.comparison.main_metrics import Metric, main_metrics
from hedgerow.framework.comparison.records import label, swept_options

from ..blocks import Figure
from ..group import option_name
from .style import GREY, Trace, axis, look, on_panel, once_in_legend, suffix

_CAPTION = "Each mark is a mean over the replications, and its whiskers are the 95% interval."
_MOST_PANELS = 12
_WIDE_RANGE = 10  # of a swept number; from there on its axis is logarithmic


def means_figures(configurations: Sequence[Configuration], replicated: list[str]) -> list[Figure]:
    """A figure along each swept number; or if there is none, a row for each configuration."""
    metrics = main_metrics(configurations)[:_MOST_PANELS]
    if not metrics:
        return []
    options = swept_options([each.jobs[0] for each in configurations])
    options = [option for option in options if option not in replicated]
    numbers = [o for o in options if len({_number(c, o) for c in configurations} - {None}) > 1]
    if not numbers:
        return [_in_rows(configurations, metrics)]
    return [_along(configurations, metrics, swept, options) for swept in numbers]


def _along(
    configurations: Sequence[Configuration], metrics: list[Metric], swept: str, options: list[str]
) -> Figure:
    others = [option for option in options if option != swept]
    lines: dict[str, list[Configuration]] = {}
    for each in sorted(configurations, key=lambda each: _number(each, swept) or 0.0):
        lines.setdefault(label(each.jobs[0], others) or "mean", []).append(each)
    values = sorted({n for each in configurations if (n := _number(each, swept)) is not None})
    across = axis(swept)
    if len(values) <= 8:
        across["tickvals"] = values
    if values[-1] >= _WIDE_RANGE * values[0] > 0:
        across["type"] = "log"
    data, layout = [], _panels(len(metrics), height=320) | {"showlegend": len(lines) > 1}
    for panel, metric in enumerate(metrics):
        for series, (name, line) in enumerate(lines.items()):
            marks, x = line, [_number(each, swept) for each in line]
            style: dict[str, Any] = {"color": look(series)["color"]}
            if x[0] is None:  # it lacks the option, and is a level across the figure
                marks, x, style = line[:1] * 2, [values[0], values[-1]], style | {"dash": "dot"}
            trace = _marks(marks, metric, "y") | {"name": name, "x": x, "line": style}
            marker = look(series) | {"size": 8}
            data.append(trace | {"mode": "lines+markers", "marker": marker} | on_panel(panel))
        layout[f"xaxis{suffix(panel)}"] = across
        layout[f"yaxis{suffix(panel)}"] = _metric_axis(metric)
    return Figure(f"The results, by {option_name(swept)}", once_in_legend(data), layout, _CAPTION)


def _in_rows(configurations: Sequence[Configuration], metrics: list[Metric]) -> Figure:
    names = [each.name for each in configurations]
    layout = _panels(len(metrics), height=120 + 34 * len(names)) | {"showlegend": False}
    looks = [look(series) for series in range(len(names))]
    marker = {key: [each[key] for each in looks] for key in ("color", "symbol")} | {"size": 11}
    data = []
    for panel, metric in enumerate(metrics):
        trace = _marks(configurations, metric, "x")
        trace["error_x"]["color"] = GREY
        data.append(trace | {"y": names, "mode": "markers", "marker": marker} | on_panel(panel))
        layout[f"xaxis{suffix(panel)}"] = _metric_axis(metric)
        layout[f"yaxis{suffix(panel)}"] = {
            "type": "category",
            "range": [len(names) - 0.5, -0.5],
            "showticklabels": panel % 2 == 0,
        }
    return Figure("The results, by configuration", data, layout, _CAPTION)


def _marks(line: Sequence[Configuration], metric: Metric, direction: str) -> Trace:
    intervals = [each.interval(metric.key) for each in line]
    return {
        direction: [_finite(each.mean) for each in intervals],
        f"error_{direction}": {"array": [_finite(i.error) for i in intervals], "thickness": 1.2},
        "hovertext": [
            f"{each.name}\n{interval.text(percent=metric.percent)}, of {interval.count}"
            for each, interval in zip(line, intervals, strict=True)
        ],
        "hoverinfo": "text",
    }


def _panels(count: int, height: int) -> dict[str, Any]:
    rows = math.ceil(count / 2)
    grid = {"rows": rows, "columns": min(2, count), "pattern": "independent"}
    return {"grid": grid | {"xgap": 0.2, "ygap": 90 / height}, "height": 40 + height * rows}


def _metric_axis(metric: Metric) -> dict[str, Any]:
    return axis(metric.title, **({"tickformat": "~%"} if metric.percent else {}))


def _number(configuration: Configuration, option: str) -> float | None:
    try:
        return _finite(float(configuration.jobs[0].text(option)))
    except ValueError:
        return None


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None

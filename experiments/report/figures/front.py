"""The Pareto front: a scatter up to three objectives, and parallel coordinates beyond."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hedgerow.framework import Floats, Objective, Result

from ...formatting import amount, point_label, rounded, share, with_unit
from ..blocks import Figure
from .style import BLACK, BLUE, GREY, ORANGE, RED, Trace, axis, directed, look, once_in_legend

_TITLE = "The front"


def front_figure(result: Result) -> Figure:
    return _scatter(result) if len(result.objectives) <= 3 else _parallel(result)


def fronts_figure(fronts: Sequence[tuple[str, int | None, Result]]) -> Figure:
    """Several fronts, each with its name and series, in two of their objectives."""
    across, up, *others = _by_conflict(fronts[0][2])
    data = []
    for name, series, result in fronts:
        sizes = [17 if at == result.chosen else 8 for at in range(len(result.points))]
        marker = look(series) | {"size": sizes, "opacity": 0.85}
        data.append(
            _points(result, range(len(sizes)), across, up) | {"name": name, "marker": marker}
        )
    caption = "Each mark is a plan, and the large ones are those chosen."
    if others:
        caption += (
            " A plan that looks dominated here may be better in an objective that is not drawn."
        )
    layout = {"xaxis": axis(directed(across)), "yaxis": axis(directed(up)), "showlegend": True}
    return Figure("The fronts", data, layout, caption)


def _by_conflict(result: Result) -> list[Objective]:
    """The first objective, and then those that conflict most with it: they get the axes."""
    first, *others = result.objectives
    centred = _losses(result) - _losses(result).mean(axis=0)
    lengths = np.maximum(np.linalg.norm(centred[:, 1:], axis=0), 1e-300)
    agreement = centred[:, 0] @ centred[:, 1:] / lengths
    return [first, *(others[at] for at in np.argsort(agreement, kind="stable"))]


def _losses(result: Result) -> Floats:
    """A row for each point, with every objective turned to be minimised."""
    objectives = result.objectives
    return np.array([[o.sign * p.objectives[o.name] for o in objectives] for p in result.points])


def _scatter(result: Result) -> Figure:
    across, up, *third = _by_conflict(result)
    marker: dict[str, Any] = {"size": 12, "color": BLUE, "line": {"color": BLACK, "width": 0.7}}
    caption = "Each dot is a plan. None can gain in one objective without losing in another."
    for objective in third:
        marker |= {
            "color": [point.objectives[objective.name] for point in result.points],
            "colorscale": "Cividis",
            "colorbar": {
                "title": {"text": directed(objective), "side": "right", "font": {"size": 13}},
                "thickness": 14,
                "outlinewidth": 0,
            },
        }
        caption += f" Colour shows {objective.name}."
    ring = {"size": 24, "symbol": "circle-open", "color": RED, "line": {"width": 3}}
    data = [
        _points(result, range(len(result.points)), across, up)
        | {"name": "plans", "marker": marker},
        _points(result, [result.chosen or 0], across, up)
        | {"name": "the chosen plan", "marker": ring},
    ]
    if tested := _on_test_samples(result, across, up):
        data = [*tested, *data]
        caption += (
            " A diamond is the same plan on the test samples, under the same measure, or at its "
            "worst among them."
        )
    layout = {"xaxis": axis(directed(across)), "yaxis": axis(directed(up))}
    return Figure(_TITLE, data, layout, caption)


def _on_test_samples(result: Result, across: Objective, up: Objective) -> list[Trace]:
    """A line from each point to its value on the test samples, and a mark there."""
    columns = [f"test_value.{each.name}" for each in (across, up)]
    if result.test_front is None or not set(columns) <= set(result.test_front):
        return []
    tested = result.test_front.dropna(subset=columns)
    own = _points(result, tested.index.tolist(), across, up)
    ends = dict(zip("xy", tested[columns].to_numpy().T.tolist(), strict=True))
    links = {
        key: [end for pair in zip(own[key], ends[key], strict=True) for end in (*pair, None)]
        for key in "xy"
    }
    hover = [
        f"Plan {at} on the test samples\n{across.name}: {amount(x)}\n{up.name}: {amount(y)}\n"
        f"violation rate: {share(rate)}"
        for at, x, y, rate in tested[[*columns, "violation_rate"]].itertuples()
    ]
    return [
        {"mode": "lines", "line": {"color": GREY, "width": 1}, "showlegend": False}
        | {"hoverinfo": "skip", **links},
        {"name": "on the test samples", "mode": "markers", "hovertext": hover, "hoverinfo": "text"}
        | {"marker": {"size": 10, "symbol": "diamond", "color": ORANGE}, **ends},
    ]


def _points(result: Result, which: Sequence[int], across: Objective, up: Objective) -> Trace:
    return {
        "mode": "markers",
        "x": [result.points[at].objectives[across.name] for at in which],
        "y": [result.points[at].objectives[up.name] for at in which],
        "hovertext": [_hover(result, at) for at in which],
        "hoverinfo": "text",
    }


def _parallel(result: Result) -> Figure:
    """Drawn with lines, since Plotly's own kind needs WebGL and is no vector in an SVG."""
    objectives, signs = result.objectives, np.array([each.sign for each in result.objectives])
    losses = _losses(result)
    best, worst = losses.min(axis=0), losses.max(axis=0)
    heights = 1 - (losses - best) / np.where(worst > best, worst - best, 1.0)
    data = [
        {
            "name": "the chosen plan" if at == result.chosen else "plans",
            "mode": "lines+markers",
            "x": list(range(len(objectives))),
            "y": heights[at].round(4),
            "line": {"color": RED, "width": 4} if at == result.chosen else {"color": BLUE},
            "opacity": 1 if at == result.chosen else 0.4,
            "hovertext": _hover(result, at),
            "hoverinfo": "text",
        }
        for at in sorted(range(len(heights)), key=lambda at: at == result.chosen)
    ]
    ends = [
        {"x": at, "y": y, "yshift": shift, "text": rounded(value)}
        | {"showarrow": False, "bgcolor": "white"}
        for y, shift, values in ((1, 16, signs * best), (0, -16, signs * worst))
        for at, value in enumerate(values.tolist())
    ]
    names = [directed(objective, "\n") for objective in objectives]
    layout = {
        "xaxis": {"tickvals": list(range(len(names))), "ticktext": names, "gridcolor": GREY},
        "yaxis": {"tickvals": [0, 1], "ticktext": ["worst", "best"], "range": [-0.12, 1.12]},
        "annotations": ends,
    }
    caption = "Each line is a plan. Every objective has its own scale, with its best at the top."
    return Figure(_TITLE, once_in_legend(data), layout, caption)


def _hover(result: Result, at: int) -> str:
    values = result.points[at].objectives
    lines = [
        f"{with_unit(each.name, each.unit)}: {amount(values[each.name])}"
        for each in result.objectives
    ]
    return "\n".join([f"Plan {point_label(at, at == result.chosen)}", *lines])

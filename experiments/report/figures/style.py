"""One look for every figure."""

from typing import Any, TypeAlias

from hedgerow.framework import Objective, PlanView

from ...formatting import with_unit

Trace: TypeAlias = dict[str, Any]

BLUE, ORANGE, GREEN, PINK, SKY, RED, BLACK, _ = PlanView.COLOURS
GREY = "#8a949c"
_SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, RED, "#882255", "#999933")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x")
_AXIS = {
    "automargin": True,
    "gridcolor": "#eceff2",
    "linecolor": GREY,
    "showline": True,
    "zeroline": False,
    "ticks": "outside",
    "tickcolor": GREY,
    "title": {"standoff": 10, "font": {"size": 13}},
}
TEMPLATE = {
    "layout": {
        "colorway": PlanView.COLOURS,
        "font": {"family": "Helvetica, Arial, sans-serif", "size": 13, "color": "#1d2730"},
        "margin": {"l": 60, "r": 20, "t": 44, "b": 50},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "hovermode": "closest",
        "hoverlabel": {"align": "left", "namelength": -1},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


def look(series: int | None) -> dict[str, str]:
    """The colour and symbol of a series, so that it reads in grey too. None is the unprotected."""
    if series is None:
        return {"color": BLACK, "symbol": "circle-open"}
    return {"color": _SERIES[series % len(_SERIES)], "symbol": _SYMBOLS[series % len(_SYMBOLS)]}


def axis(title: str, **settings: Any) -> dict[str, Any]:
    return {"title": {"text": title}, **settings}


def directed(objective: Objective, between: str = ", ") -> str:
    """An objective's name, its unit, and which way is better."""
    better = "lower" if objective.sense == "min" else "higher"
    return f"{with_unit(objective.name, objective.unit)}{between}{better} is better"


def suffix(panel: int) -> str:
    """What Plotly appends to the names of a panel's axes."""
    return str(panel + 1) if panel else ""


def on_panel(panel: int) -> Trace:
    return {"xaxis": f"x{suffix(panel)}", "yaxis": f"y{suffix(panel)}"}


def once_in_legend(traces: list[Trace]) -> list[Trace]:
    """Let the traces that share a name share one entry, which hides and shows them together."""
    seen = set()
    for trace in traces:
        trace |= {"legendgroup": trace["name"], "showlegend": trace["name"] not in seen}
        seen.add(trace["name"])
    return traces

"""A scenario tree, with the data and the decisions at each node."""

from typing import Any

import pandas as pd

from hedgerow.framework import Result

from ...formatting import amount, count, share
from ..blocks import Figure
from .style import BLACK, BLUE, GREY, axis

_MOST_NODES = 400
_MOST_LABELLED = 16  # nodes in one stage
_MOST_LINES = 6  # of the data, and of the decisions, at one node


def tree_figure(result: Result) -> Figure | None:
    if result.stage_count < 3:
        return None
    table = result.tree()
    nodes = table.drop_duplicates("node").set_index("node")[["parent", "stage", "probability"]]
    last = nodes["stage"].iloc[min(_MOST_NODES, len(nodes)) - 1] - (len(nodes) > _MOST_NODES)
    shown = nodes[nodes["stage"] <= max(last, 2)].head(_MOST_NODES)
    heights, entries = (
        _heights(shown),
        dict(iter(table[table["node"].isin(shown.index)].groupby("node"))),
    )

    edges: dict[str, list[float | None]] = {"x": [], "y": []}
    for node, (parent, stage, _) in zip(shown.index, shown.to_numpy().tolist(), strict=True):
        if parent in heights:
            edges["x"] += [shown["stage"][parent], stage, None]
            edges["y"] += [heights[parent], heights[node], None]
    is_labelled = shown.groupby("stage")["stage"].transform("size") <= _MOST_LABELLED
    marks: dict[str, Any] = {
        "mode": "markers+text",
        "x": shown["stage"].tolist(),
        "y": [heights[node] for node in shown.index],
        "text": [_label(entries[node]) if is_labelled[node] else "" for node in shown.index],
        "textposition": "top center",
        "textfont": {"size": 11},
        "marker": {
            "size": (5 + 17 * shown["probability"] ** 0.5).tolist(),
            "color": BLUE,
            "opacity": 1,
            "line": {"color": BLACK, "width": 0.7},
        },
        "hovertext": [_hover(entries[node]) for node in shown.index],
        "hoverinfo": "text",
        "cliponaxis": False,
    }
    lines = {"mode": "lines", "line": {"color": GREY, "width": 1}, "hoverinfo": "skip", **edges}
    stages = shown["stage"].unique().tolist()
    layout = {
        "xaxis": axis("stage", tickvals=stages, range=[stages[0] - 0.4, stages[-1] + 0.4]),
        "yaxis": {"visible": False},
        "showlegend": False,
    }
    caption = (
        "Each dot is a node, and a likelier one is larger. Its label is its largest decision. "
        "Point at it for its data and its other decisions."
    )
    if len(shown) < len(nodes):
        caption += f" tree.csv has all {count(len(nodes), 'node')}."
    return Figure("The scenario tree", [lines, marks], layout, caption)


def _heights(nodes: pd.DataFrame) -> dict[int, float]:
    """The leaves are evenly spaced, and each other node is level with the middle of its own."""
    children = {parent: list(own.index) for parent, own in nodes.groupby("parent")}
    heights: dict[int, float] = {}
    leaves = iter(range(len(nodes), 0, -1))

    def place(node: int) -> float:
        own = [place(child) for child in children.get(node, ())]
        heights[node] = sum(own) / len(own) if own else next(leaves)
        return heights[node]

    for root in nodes.index[~nodes["parent"].isin(nodes.index)]:
        place(root)
    return heights


def _label(entries: pd.DataFrame) -> str:
    decisions = entries[(entries["kind"] == "decision") & (entries["value"] != 0)]
    if decisions.empty:
        return ""
    largest = decisions.loc[decisions["value"].abs().idxmax()]
    return f"{largest['name']} = {largest['value']:,.4g}"


def _hover(entries: pd.DataFrame) -> str:
    first = entries.iloc[0]
    lines = [f"Node {first['node']}, with probability {share(first['probability'])}"]
    for kind, heading in (("data", "It learns:"), ("decision", "It decides:")):
        own = entries[(entries["kind"] == kind) & ((entries["value"] != 0) | (kind == "data"))]
        lines += [heading] * (not own.empty)
        lines += [
            f"  {row.name} = {amount(row.value)}" for row in own.head(_MOST_LINES).itertuples()
        ]
        lines += [f"  and {len(own) - _MOST_LINES:,} more"] * (len(own) > _MOST_LINES)
    return "\n".join(lines)

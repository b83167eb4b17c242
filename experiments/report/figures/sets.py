"""Uncertainty sets over their samples, with a panel for each pair of parameters."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from hedgerow.framework import FittedSet, Floats, Result

from ...formatting import chance_levels
from ..blocks import Figure
from .projection import Pair, projections
from .style import BLACK, BLUE, GREY, ORANGE, RED, Trace, axis, look, on_panel, once_in_legend
from .style import suffix as panel_suffix

_MOST_PARAMETERS = 5
_MOST_SAMPLES = 1000
_GUTTER = 0.012  # on each side of a panel that has a neighbour, as a share of the figure
_MOST_PLANES = 64  # in a panel; more would hide the samples


def set_figure(result: Result) -> Figure | None:
    """One set, with its planes and the scenarios that are worst for the chosen plan."""
    fitted = result.uncertainty
    worst = result.worst_scenarios() if result.points and not fitted.canonical.is_point else None
    shown = _shown(fitted, worst)
    if not shown or (fitted.canonical.is_point and result.samples is None):
        return None
    panels = _Panels(result, shown)
    caption = "The plan is made for the nominal values."
    if result.measures:
        caption = "The objectives are judged over the samples."
    if fitted.shape.points is not None and not fitted.canonical.is_point:
        caption = "The plan holds in each blue scenario." if result.points else ""
        panels.scenarios(fitted)
    elif not fitted.canonical.is_point:
        caption = "The plan holds for every value in the blue set." if result.points else ""
        if uncut := _without_planes(fitted):
            panels.outline(uncut, "before its planes cut it", {"color": GREY, "dash": "dash"})
        panels.outline(fitted, "the set", {"color": BLUE}, "rgba(0,114,178,0.13)")
        panels.planes(fitted)
    if result.points and chance_levels(result.metrics):
        caption += " Its chance constraints are an exception: they may fail in some samples."
    marker = {"symbol": "cross", "color": BLACK, "size": 10}
    panels.points(fitted.centre_values[None], "centre", marker)
    if worst is not None and len(worst):
        marker = {"symbol": "diamond", "color": RED, "size": 9, "line": {"color": "white"}}
        panels.points(worst.to_numpy(), "worst scenarios", marker, list(worst.index))
        row = "an objective" if result.has_recourse else "some constraint"
        caption += f" A worst scenario takes {row} of the plan to its limit."
    return panels.figure("What the plan is protected against", caption)


def sets_figure(sets: Sequence[tuple[str, int | None, Result]]) -> Figure | None:
    """Several sets, each with its name and series, over the samples that they share."""
    if not (shown := _shown(sets[0][2].uncertainty, None)[:3]):
        return None
    panels = _Panels(sets[0][2], shown)
    for at, (name, series, result) in enumerate(sets):
        dash = ("solid", "dash", "dot", "dashdot")[at % 4]
        panels.outline(result.uncertainty, name, {"color": look(series)["color"], "dash": dash})
    return panels.figure("The sets", "Each plan holds for every value in its set.")


class _Panels:
    """The lower triangle of a matrix of scatter plots. A lone parameter is drawn along a line."""

    def __init__(self, result: Result, shown: list[int]) -> None:
        self._fitted, self._shown, self._samples = result.uncertainty, shown, result.samples
        self._pairs: list[Pair] = list(combinations(shown, 2)) or [(shown[0], shown[0])]
        self._lone = len(shown) == 1
        self._traces: list[Trace] = []
        self._seen: dict[int, list[float]] = {parameter: [] for parameter in shown}
        if self._samples is not None:
            step = math.ceil(len(self._samples) / _MOST_SAMPLES)
            marker = {"color": "#56626d", "size": 3 if len(shown) > 2 else 5, "opacity": 0.45}
            self.points(self._samples.to_numpy()[::step], "samples", marker)

    def points(
        self, values: Floats, name: str, marker: dict[str, Any], labels: Sequence[str] = ()
    ) -> None:
        for panel, pair in enumerate(self._pairs):
            places, trace = values[:, pair], {"mode": "markers", "marker": marker}
            if labels:
                places, first, repeats = np.unique(
                    places, return_index=True, return_counts=True, axis=0
                )
                trace["hovertext"] = [
                    f"{labels[at]} and {more - 1:,} more" if more > 1 else labels[at]
                    for at, more in zip(first.tolist(), repeats.tolist(), strict=True)
                ]
            self._add(panel, name, places, trace)

    def scenarios(self, fitted: FittedSet) -> None:
        """A finite set has no outline: nothing is promised between its points."""
        assert fitted.members is not None
        values = fitted.members[:: math.ceil(len(fitted.members) / _MOST_SAMPLES)]
        size = 10 if len(values) < 50 else 5
        self.points(values, "the set", {"color": BLUE, "symbol": "circle-open", "size": size})

    def outline(self, fitted: FittedSet, name: str, line: dict[str, Any], fill: str = "") -> None:
        if self._lone:
            slopes = np.outer([-1.0, 1.0], np.arange(len(fitted.names)) == self._shown[0])
            reach, _ = fitted.worst_case(sparse.csr_array(slopes))
            low, high = fitted.centre_values[self._shown[0]] + reach * [-1, 1]
            rings = [np.array([[low, -1], [high, -1], [high, 1], [low, 1]])]
        else:
            rings = projections(fitted, self._pairs)
        trace = {"mode": "lines", "line": {"width": 2} | line, "hoverinfo": "skip"}
        trace |= {"fill": "toself", "fillcolor": fill} if fill else {}
        for panel, ring in enumerate(rings):
            self._add(panel, name, np.vstack([ring, ring[:1]]), trace)

    def planes(self, fitted: FittedSet) -> None:
        """Those planes that involve a panel's parameters and no other, and so are lines in it."""
        canonical, varying = fitted.canonical, np.flatnonzero(fitted.varying)
        plain = np.diff(canonical.auxiliary.indptr) == 0
        normals, offsets = canonical.normals[plain].toarray(), canonical.offsets[plain]
        for panel, pair in enumerate([] if self._lone else self._pairs):
            own = normals[:, np.searchsorted(varying, pair)]
            within = own.any(axis=1) & (np.count_nonzero(own, 1) == np.count_nonzero(normals, 1))
            if not 0 < within.sum() <= _MOST_PLANES:
                continue
            centre, widths = fitted.centre_values[list(pair)], fitted.widths[list(pair)]
            reach = 2 * max(np.ptp(self._seen[each]) / fitted.widths[each] for each in pair)
            ends = []
            for normal, offset in zip(own[within], offsets[within], strict=True):
                foot = -offset * normal / (normal @ normal)
                along = reach * np.array([-normal[1], normal[0]]) / np.hypot(*normal)
                ends += [foot - along, foot + along, [math.nan, math.nan]]
            trace = {"mode": "lines", "line": {"color": ORANGE, "width": 1}, "hoverinfo": "skip"}
            self._add(panel, "planes", centre + widths * np.array(ends), trace, framed=False)

    def figure(self, title: str, caption: str) -> Figure:
        side, names = max(len(self._shown) - 1, 1), self._fitted.names
        layout: dict[str, Any] = {"height": 240 if self._lone else max(520, 210 * side)}
        for panel, (across, up) in enumerate(self._pairs):
            column, row = self._shown.index(across), side - max(self._shown.index(up), 1)
            own = panel_suffix(panel)
            layout[f"xaxis{own}"] = self._axis(across, column, side, row == 0, f"y{own}")
            layout[f"yaxis{own}"] = self._axis(up, row, side, column == 0, f"x{own}")
        if self._lone:
            layout["yaxis"] = {"visible": False, "range": [-1.5, 1.5]}
        if len(names) > 2 and not self._lone:
            caption += " Each panel shows the set's projection on two of the parameters."
        if len(self._shown) < (varying := int(self._fitted.varying.sum())):
            caption += f" {len(self._shown)} of the {varying:,} uncertain parameters are shown."
        if self._samples is not None and len(self._samples) > _MOST_SAMPLES:
            caption += f" The {len(self._samples):,} samples are thinned evenly."
        return Figure(title, once_in_legend(self._traces), layout, caption.strip())

    def _axis(self, parameter: int, at: int, side: int, outer: bool, anchor: str) -> dict[str, Any]:
        low, high = min(self._seen[parameter]), max(self._seen[parameter])
        margin = 0.06 * (high - low or self._fitted.widths[parameter])
        name = self._fitted.names[parameter]
        start = at / side + _GUTTER if at > 0 else 0.0
        end = (at + 1) / side - _GUTTER if at + 1 < side else 1.0
        return axis(
            (name.replace("[", "\n[", 1) if side > 2 else name) if outer else "",
            domain=[start, end],
            range=[low - margin, high + margin],
            anchor=anchor,
            showticklabels=outer,
        )

    def _add(
        self, panel: int, name: str, places: Floats, trace: Trace, framed: bool = True
    ) -> None:
        pair = self._pairs[panel]
        if framed:
            drawn = pair[:1] if self._lone else pair
            for parameter, values in zip(drawn, places.T, strict=False):
                self._seen[parameter] += [values.min(), values.max()]
        x, y = (
            values.round(4 - math.floor(math.log10(self._fitted.widths[parameter])))
            for parameter, values in zip(pair, places.T, strict=True)
        )
        if self._lone and trace["mode"] == "markers":
            y = np.linspace(-0.8, 0.8, len(x)) if name == "samples" else np.zeros(len(x))
        self._traces.append({"name": name, "x": x, "y": y} | trace | on_panel(panel))


def _shown(fitted: FittedSet, worst: pd.DataFrame | None) -> list[int]:
    """The parameters to draw. Of too many, those that the worst scenarios move the most."""
    varying = np.flatnonzero(fitted.varying)
    if worst is not None and len(varying) > _MOST_PARAMETERS:
        moved = np.abs(fitted.standardised(worst.to_numpy())).sum(axis=0)
        varying = varying[np.argsort(-moved.round(6), kind="stable")]
    return sorted(varying[:_MOST_PARAMETERS].tolist())


def _without_planes(fitted: FittedSet) -> FittedSet | None:
    """The set that the planes were cut from, where there is one and it is bounded."""
    shape = fitted.shape
    boxed = np.isfinite(shape.lower).all() and np.isfinite(shape.upper).all()
    bounded = boxed or math.isfinite(shape.budget) or any(e.is_bounded for e in shape.ellipsoids)
    if not len(shape.offsets) or shape.auxiliary.shape[1] or not bounded:
        return None
    none = {name: getattr(shape, name)[:0] for name in ("normals", "auxiliary", "offsets")}
    return replace(fitted, shape=replace(shape, **none))

"""A map of some sites: the land behind them, routes between them, and labels that do not clash."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..network import Site
from .outlines import outlines

_WIDTH, _HEIGHT = 880, 600  # of the map in a report, in pixels
_LEAST_SPAN = 3.0  # degrees of latitude, so that even one town has some country around it
_WIDTHS = 6  # routes are drawn in this many widths, a trace for each
_BOW = 0.07  # of a route's length
_SIDES = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]


class Canvas:
    """An equirectangular map, true to scale at its middle, that frames the given sites."""

    def __init__(self, sites: Mapping[str, Site]) -> None:
        places = np.array([[site.longitude, site.latitude] for site in sites.values()], dtype=float)
        # The map is cut at the widest gap between sites, so a network may span the Pacific.
        order = np.sort(places[:, 0])
        west = order[np.diff(order, prepend=order[-1] - 360).argmax()]
        places[places[:, 0] < west, 0] += 360
        self._places = dict(zip(sites, places, strict=True))

        middle, span = (places.min(0) + places.max(0)) / 2, np.ptp(places, axis=0) * 1.3
        self._squeeze = max(math.cos(math.radians(middle[1])), 0.2)
        pixels = np.array([_WIDTH / self._squeeze, _HEIGHT])
        degrees = pixels * max(*(span / pixels), _LEAST_SPAN / _HEIGHT)
        self._low, self._high = middle - degrees / 2, middle + degrees / 2
        self._zoom = np.array([_WIDTH, _HEIGHT]) / degrees

        self._routes: list[dict[str, Any]] = []
        self._marks: list[dict[str, Any]] = []
        self._labels: list[dict[str, Any]] = []
        self._taken: list[tuple[float, float, float, float]] = []  # centres and half sizes

    def apart(self, site: str, other: str) -> bool:
        """Whether a line between two sites would show."""
        return bool(np.hypot(*(self._pixel(site) - self._pixel(other))) > 5)

    def routes(
        self,
        name: str,
        colour: str,
        shares: Mapping[tuple[str, str], float],
        bow: float = 0.0,
        listed: bool = True,
    ) -> None:
        """Lines as wide as their share of the busiest. A bow parts those with the same ends."""
        lines: dict[int, list[Any]] = {}
        along = np.linspace(0, 1, 13 if bow else 2)[:, None]
        for (origin, destination), share in shares.items():
            start, step = self._places[origin], self._places[destination] - self._places[origin]
            aside = (step * self._zoom)[::-1] * [-1, 1] / self._zoom
            curve = start + along * step + 4 * along * (1 - along) * bow * _BOW * aside
            width = max(1, math.ceil(_WIDTHS * share))
            lines.setdefault(width, []).extend([*curve, [math.nan] * 2])
        for at, width in enumerate(sorted(lines, reverse=True)):
            style = {"mode": "lines", "line": {"color": colour, "width": width}, "opacity": 0.8}
            legend = {"name": name, "legendgroup": name, "showlegend": listed and at == 0}
            self._routes.append(_xy(lines[width]) | style | legend | {"hoverinfo": "skip"})

    def marks(
        self, name: str, hovers: Mapping[str, str], marker: dict[str, Any], **trace: Any
    ) -> None:
        """A mark at each site in `hovers`, which says what the pointer shows there."""
        if not hovers:
            return
        self._marks.append(
            _xy([self._places[site] for site in hovers])
            | {"name": name, "mode": "markers", "marker": {"opacity": 1} | marker}
            | {"hovertext": list(hovers.values()), "hoverinfo": "text", **trace}
        )
        for site, size in zip(hovers, np.broadcast_to(marker["size"], len(hovers)), strict=True):
            x, y = self._pixel(site)
            self._taken.append((x, y, size / 2, size / 2))

    def label(self, sites: Iterable[str], size: int = 12, weight: int = 400) -> None:
        """Name each site on the first side that has room. One with none is left to the pointer."""
        taken = np.array(self._taken).reshape(-1, 4)
        for site in sites:
            place, half = self._pixel(site), np.array([0.28 * size * len(site), 0.55 * size])
            here = np.abs(taken[:, :2] - place).max(axis=1) < 2
            clear = taken[here, 2].max(initial=4) + 2
            for side in np.array(_SIDES):
                shift = side * (half + clear * (0.75 if side.all() else 1))
                centre = place + shift
                apart = (np.abs(taken[:, :2] - centre) >= taken[:, 2:] + half).any(axis=1)
                if (apart | here).all() and (half <= centre).all():
                    if (centre + half > [_WIDTH, _HEIGHT]).any():
                        continue
                    taken = np.vstack([taken, [*centre, *half]])
                    self._labels.append(self._annotation(site, shift.tolist(), size, weight))
                    break
        self._taken = [tuple(box) for box in taken.tolist()]

    def figure(self, caption: str) -> dict[str, Any]:
        land = _xy(outlines(self._low, self._high)) | {
            "mode": "lines",
            "fill": "toself",
            "fillcolor": "#f8f7f3",
            "line": {"color": "#b4b9bd", "width": 0.8},
            "hoverinfo": "skip",
            "showlegend": False,
        }
        across, up = (
            {"title": {"text": title}, "range": [float(low), float(high)], "ticksuffix": "°"}
            | {"showgrid": False, "constrain": "domain", "mirror": True}
            for title, low, high in zip(
                ("longitude (east)", "latitude (north)"), self._low, self._high, strict=True
            )
        )
        layout = {
            "height": _HEIGHT + 110,
            "plot_bgcolor": "#e3edf4",
            "xaxis": across,
            "yaxis": up | {"scaleanchor": "x", "scaleratio": 1 / self._squeeze},
            "annotations": self._labels,
            "legend": {"itemsizing": "constant"},
        }
        data = [land, *self._routes, *self._marks]
        return {"data": data, "layout": layout, "caption": f"{caption} Outlines: Natural Earth."}

    def _pixel(self, site: str) -> Any:
        return (self._places[site] - self._low) * self._zoom

    def _annotation(
        self, site: str, shift: Sequence[float], size: int, weight: int
    ) -> dict[str, Any]:
        x, y = self._places[site].tolist()
        font = {"size": size, "weight": weight, "shadow": "0 0 2px white, 0 0 2px white"}
        place = {"x": x, "y": y, "xshift": round(shift[0]), "yshift": round(shift[1])}
        return place | {"text": site, "font": font, "showarrow": False}


def _xy(points: Any) -> dict[str, Any]:
    """Rows of points as a trace's coordinates, with None for the gaps."""
    x, y = (
        [None if math.isnan(value) else value for value in column]
        for column in np.round(points, 3).reshape(-1, 2).T.tolist()
    )
    return {"x": x, "y": y}

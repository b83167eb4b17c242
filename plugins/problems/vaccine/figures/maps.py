"""Where a plan's doses come from and go to: Figs. 6 to 8 of Gilani and Sahebi (2022)."""

import math
from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import Any

import pandas as pd

from hedgerow.framework import PlanView

from ..network import Network, Role, Site
from .canvas import Canvas

_INK, _GREY = "#1d2730", "#7d868e"
_KINDS = {  # the name and symbol of each role
    Role.FOREIGN_PLANT: ("foreign plant", "triangle-up"),
    Role.PACKAGING: ("packaging centre", "diamond"),
    Role.DISTRIBUTION: ("distribution centre", "square"),
    Role.DOMESTIC_PLANT: ("domestic plant", "star"),
}
_MOST_CLINIC_LABELS = 60
_LEAST_SHARE = 0.25


def maps(network: Network, tables: Mapping[str, pd.DataFrame]) -> dict[str, dict[str, Any]]:
    """The maps by title. One is left out where none of its routes has coordinates at both ends."""
    sites = tables["sites"]
    in_use = (sites["throughput"] > 0) | (sites["status"] == "opened")
    plan = _Maps(network, tables["flows"], set(sites.loc[in_use, "site"]))
    figures = {
        "The international network": plan.network(
            [Role.FOREIGN_PLANT, Role.PACKAGING, Role.DISTRIBUTION]
        ),
        "The domestic network": plan.network([Role.DISTRIBUTION, Role.DOMESTIC_PLANT, Role.CLINIC]),
        "Who serves each clinic": plan.service(),
    }
    return {title: figure for title, figure in figures.items() if figure}


def colours(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(names, cycle(PlanView.COLOURS)))


def _marker(symbol: str, size: int | list[int], colour: str, edge: str) -> dict[str, Any]:
    line = {"color": edge, "width": 1 if edge == "white" else 1.5}
    return {"symbol": symbol, "size": size, "color": colour, "line": line}


class _Maps:
    def __init__(self, network: Network, flows: pd.DataFrame, in_use: set[str]) -> None:
        self._network, self._in_use = network, in_use
        self._placed = {
            name: site
            for name, site in network.sites.items()
            if site.latitude is not None and site.longitude is not None
        }
        self._flows = flows.groupby(["origin", "destination", "vaccine"])["doses"].sum().to_dict()
        self._lines: dict[str, list[str]] = {name: [name] for name in network.sites}
        for (origin, destination, vaccine), doses in self._flows.items():
            self._lines[destination].append(f"from {origin}: {doses:,.0f} {vaccine}")

    def network(self, roles: list[Role]) -> dict[str, Any] | None:
        """The sites of some roles, and each vaccine's routes between them."""
        sites = self._with(roles)
        flows = {key: doses for key, doses in self._flows.items() if set(key[:2]) <= sites.keys()}
        if not flows:
            return None
        canvas = Canvas(sites)
        flows = {key: doses for key, doses in flows.items() if canvas.apart(*key[:2])}
        busiest = max(flows.values(), default=0.0)
        for at, (vaccine, colour) in enumerate(colours(self._network.vaccines).items()):
            shares = {key[:2]: doses / busiest for key, doses in flows.items() if key[2] == vaccine}
            canvas.routes(vaccine, colour, shares, bow=(at % 4 - 1.5))
        self._marks(canvas, roles)
        named = [name for name, site in sites.items() if site.role is not Role.CLINIC]
        canvas.label([name for name in named if name in self._in_use], weight=700)
        unused = [name for name in named if name not in self._in_use]
        canvas.label([name for name in unused if sites[name].role is Role.PACKAGING], size=11)
        return canvas.figure(
            f"A line's width shows its doses over all periods: the widest carries {busiest:,.0f}. "
            f"Hollow marks are sites that the plan does not use.{self._unplaced(roles)}"
        )

    def service(self) -> dict[str, Any] | None:
        """Each clinic, in the colour of the site that sends it the most."""
        roles = [Role.DISTRIBUTION, Role.DOMESTIC_PLANT, Role.CLINIC]
        sites = self._with(roles)
        inbound: dict[str, dict[str, float]] = {}
        for (origin, clinic, _), doses in self._flows.items():
            if origin in sites and clinic in sites:
                own = inbound.setdefault(clinic, {})
                own[origin] = own.get(origin, 0.0) + doses
        if not inbound:
            return None
        totals = {clinic: sum(own.values()) for clinic, own in inbound.items()}
        suppliers = [name for name in sites if any(name in own for own in inbound.values())]
        canvas = Canvas({name: sites[name] for name in [*suppliers, *inbound]})
        for supplier, colour in colours(suppliers).items():
            served = {clinic: own for clinic, own in inbound.items() if supplier in own}
            main = [c for c, own in served.items() if max(own, key=own.__getitem__) == supplier]
            shares = {clinic: own[supplier] / totals[clinic] for clinic, own in served.items()}
            drawn = [c for c, share in shares.items() if c in main or share >= _LEAST_SHARE]
            routes = {(supplier, clinic): shares[clinic] / 2 for clinic in drawn}
            canvas.routes(supplier, colour, routes, listed=False)
            sizes = [round(6 + 22 * math.sqrt(totals[c] / max(totals.values()))) for c in main]
            marker = _marker("circle", sizes, colour, "white")
            canvas.marks(
                supplier, self._hovers(main), marker, legendgroup=supplier, showlegend=False
            )
        for supplier, colour in colours(suppliers).items():
            symbol = _KINDS[sites[supplier].role][1]
            marker = _marker(symbol, 11, colour, _INK)
            canvas.marks(supplier, self._hovers([supplier]), marker, legendgroup=supplier)
        largest = sorted(totals, key=totals.__getitem__, reverse=True)
        canvas.label(largest[:_MOST_CLINIC_LABELS], size=11)
        return canvas.figure(
            "A circle is a clinic, sized by the doses that it is sent, in the colour of its main "
            "supplier. Squares are distribution centres, and stars domestic plants. Lines join a "
            f"clinic to that supplier, and to any other that sends {_LEAST_SHARE:.0%} of its doses "
            f"or more.{self._unplaced(roles)}"
        )

    def _marks(self, canvas: Canvas, roles: list[Role]) -> None:
        """Unused sites go lowest and clinics next, since one town may have several sites."""
        kinds = [(*_KINDS[role], self._with([role])) for role in roles if role in _KINDS]
        for name, symbol, sites in kinds:
            unused = {site: f"{site}\nnot used" for site in sites if site not in self._in_use}
            hollow = _marker(symbol, 11, "white", _GREY)
            canvas.marks(
                name, unused, hollow, legendgroup=name, showlegend=len(unused) == len(sites)
            )
        if Role.CLINIC in roles:
            canvas.marks(
                "clinic", self._hovers(self._with([Role.CLINIC])), {"color": _GREY, "size": 6}
            )
        for name, symbol, sites in kinds:
            used = self._hovers(site for site in sites if site in self._in_use)
            filled = _marker(symbol, 16 if name.endswith("plant") else 11, _INK, "white")
            canvas.marks(name, used, filled, legendgroup=name)

    def _with(self, roles: list[Role]) -> dict[str, Site]:
        return {name: site for name, site in self._placed.items() if site.role in roles}

    def _hovers(self, sites: Iterable[str]) -> dict[str, str]:
        return {site: "\n".join(self._lines[site]) for site in sites}

    def _unplaced(self, roles: list[Role]) -> str:
        sites = self._network.sites
        missing = sum(sites[name].role in roles for name in sites.keys() - self._placed.keys())
        return f" Sites left out for lack of coordinates: {missing}." if missing else ""

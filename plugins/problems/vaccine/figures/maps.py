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


def maps(network: Network, tables: Mapping[str, pd.DataFrame]) -> dict[str, dict[str, Any]]:
    """The maps by title. One is left out where none of its routes has coordinates at both ends."""
    plan = _Maps(network, tables["flows"], set(tables["sites"]["site"]))
    figures = {
        "The international network": plan.network(
            [Role.FOREIGN_PLANT, Role.PACKAGING, Role.DISTRIBUTION], home=False
        ),
        "The domestic network": plan.network(
            [Role.DISTRIBUTION, Role.DOMESTIC_PLANT, Role.CLINIC], home=True
        ),
        "Who serves each clinic": plan.service(),
    }
    return {title: figure for title, figure in figures.items() if figure}


def colours(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(names, cycle(PlanView.COLOURS)))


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

    def network(self, roles: list[Role], home: bool) -> dict[str, Any] | None:
        """The sites of some roles, and each vaccine's routes between them."""
        sites = self._with(roles)
        flows = {key: doses for key, doses in self._flows.items() if set(key[:2]) <= sites.keys()}
        if not flows:
            return None
        canvas, busiest = Canvas(sites), max(flows.values())
        for at, (vaccine, colour) in enumerate(colours(self._network.vaccines).items()):
            shares = {key[:2]: doses / busiest for key, doses in flows.items() if key[2] == vaccine}
            canvas.routes(vaccine, colour, shares, bow=(at % 4 - 1.5))
        clinics = self._with([Role.CLINIC]) if home else {}
        canvas.marks("clinic", self._hovers(clinics), {"color": _GREY, "size": 7})
        self._facilities(canvas, roles)
        canvas.label([name for name in sites if name in self._in_use], weight=700)
        canvas.label([name for name in sites if name not in self._in_use | clinics.keys()], size=11)
        return canvas.figure(
            f"A line's width shows its doses over all periods: the widest carries {busiest:,.0f}. "
            f"Hollow marks are sites that stay closed.{self._unplaced(roles)}"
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
            shares = {(supplier, c): own[supplier] / totals[c] / 2 for c, own in served.items()}
            canvas.routes(supplier, colour, shares)
            main = [c for c, own in served.items() if max(own, key=own.__getitem__) == supplier]
            sizes = [round(6 + 22 * math.sqrt(totals[c] / max(totals.values()))) for c in main]
            marker = {"color": colour, "size": sizes, "line": {"color": "white", "width": 1}}
            canvas.marks(
                supplier, self._hovers(main), marker, legendgroup=supplier, showlegend=False
            )
        for supplier, colour in colours(suppliers).items():
            symbol = _KINDS[sites[supplier].role][1]
            marker = {"symbol": symbol, "size": 11, "color": colour}
            marker["line"] = {"color": _INK, "width": 1.5}
            canvas.marks(
                supplier, self._hovers([supplier]), marker, legendgroup=supplier, showlegend=False
            )
        largest = sorted(totals, key=totals.__getitem__, reverse=True)
        canvas.label(largest[:_MOST_CLINIC_LABELS], size=11)
        return canvas.figure(
            "A circle is a clinic, sized by the doses that it is sent, in the colour of its main "
            "supplier. Squares are distribution centres, and stars domestic plants. A wider line "
            f"brings a larger share of the clinic's doses.{self._unplaced(roles)}"
        )

    def _facilities(self, canvas: Canvas, roles: list[Role]) -> None:
        for role in (role for role in roles if role in _KINDS):
            name, symbol = _KINDS[role]
            sites = self._with([role])
            used = [site for site in sites if site in self._in_use]
            closed = {site: f"{site}\nstays closed" for site in sites if site not in self._in_use}
            size = 15 if role in (Role.FOREIGN_PLANT, Role.DOMESTIC_PLANT) else 10
            marker = {"symbol": symbol, "size": size}
            hollow = marker | {"color": "white", "line": {"color": _GREY, "width": 1.5}}
            filled = marker | {"color": _INK, "line": {"color": "white", "width": 1}}
            canvas.marks(name, closed, hollow, legendgroup=name, showlegend=not used)
            canvas.marks(name, self._hovers(used), filled, legendgroup=name)

    def _with(self, roles: list[Role]) -> dict[str, Site]:
        return {name: site for name, site in self._placed.items() if site.role in roles}

    def _hovers(self, sites: Iterable[str]) -> dict[str, str]:
        return {site: "\n".join(self._lines[site]) for site in sites}

    def _unplaced(self, roles: list[Role]) -> str:
        sites = self._network.sites
        missing = sum(sites[name].role in roles for name in sites.keys() - self._placed.keys())
        return f" Sites left out for lack of coordinates: {missing}." if missing else ""

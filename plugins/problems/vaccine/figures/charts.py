"""A plan period by period: Figs. 9 and 10 of Gilani and Sahebi (2022), and what it delivers."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from hedgerow.framework import PlanView

from ..network import PLANTS, Network, Role
from .maps import colours

_CAPACITIES = {
    "Capacity of the plants": PLANTS,
    "Capacity of the packaging centres": (Role.PACKAGING,),
    "Capacity of the distribution centres": (Role.DISTRIBUTION,),
}
_OTHERS = "#b4b9bd"


def charts(
    network: Network, tables: Mapping[str, pd.DataFrame], period: str
) -> dict[str, dict[str, Any]]:
    """The figures by title. `period` is the word for one, such as `month`."""
    figures = {}
    roles = {name: site.role for name, site in network.sites.items()}
    flows, capacities = tables["flows"], tables["capacities"]
    if len(sent := flows[flows["destination"].map(roles) == Role.CLINIC]):
        doses = by_period(network, sent, ["vaccine"], "doses")
        totals = tables["deliveries"].groupby("period")[["demand", "expected"]].sum()
        lines = [
            _line(network, "expected to arrive", totals["expected"], "dot"),
            _line(network, "demand", totals["demand"], "solid"),
        ]
        figures["Doses sent to the clinics"] = _figure(
            _bars(doses, colours(network.vaccines)) + lines,
            period,
            "Bars are the doses sent, of which only a share may arrive.",
        )
    for title, own in _CAPACITIES.items():
        if len(rows := capacities[capacities["site"].map(roles).isin(own)]):
            sites = by_period(network, rows, ["site"], "capacity")
            sites = sites.loc[sites.sum(axis=1).sort_values(ascending=False, kind="stable").index]
            named = colours(sites.index[: len(PlanView.COLOURS)])
            if len(rest := sites.iloc[len(named) :]):
                sites = sites.iloc[: len(named)].copy()
                sites.loc[f"{len(rest)} more"] = rest.sum()
            used = _line(network, "in use", rows.groupby("period")["throughput"].sum(), "solid")
            figures[title] = _figure(
                [*_bars(sites, named), used], period, "Each bar adds up the sites' capacities."
            )
    return figures


def by_period(network: Network, rows: pd.DataFrame, keys: list[str], value: str) -> pd.DataFrame:
    """The sum of `value`, with a row for each key and a column for every period."""
    sums = rows.groupby([*keys, "period"])[value].sum().unstack(fill_value=0.0)
    return sums.reindex(columns=network.periods, fill_value=0.0)


def _bars(table: pd.DataFrame, colour: Mapping[str, str]) -> list[dict[str, Any]]:
    return [
        {"type": "bar", "name": name, "x": table.columns.tolist(), "y": row.round().tolist()}
        | {"marker": {"color": colour.get(name, _OTHERS), "line": {"color": "white", "width": 1}}}
        for name, row in table.iterrows()
    ]


def _line(network: Network, name: str, values: pd.Series, dash: str) -> dict[str, Any]:
    return {
        "name": name,
        "mode": "lines+markers",
        "x": list(network.periods),
        "y": values.reindex(network.periods, fill_value=0.0).round().tolist(),
        "line": {"color": "black", "dash": dash, "width": 2},
        "marker": {"color": "white" if dash == "dot" else "black", "line": {"width": 1.5}},
    }


def _figure(data: list[dict[str, Any]], period: str, caption: str) -> dict[str, Any]:
    ticks = {"dtick": 1} if len(data[0]["x"]) <= 24 else {}
    layout = {
        "height": 380,
        "barmode": "stack",
        "hovermode": "x unified",
        "legend": {"traceorder": "normal"},
        "xaxis": {"title": {"text": period}} | ticks,
        "yaxis": {"title": {"text": f"doses per {period}"}, "hoverformat": ",.0f"},
    }
    return {"data": data, "layout": layout, "caption": caption}

"""A plan as tables, maps, charts, figures of merit and a few sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hedgerow.framework import PlanView, Result

from .figures.charts import by_period, charts
from .figures.maps import maps
from .network import UNNAMED, Network, Role

# Less than this many doses is the solver's rounding, not a decision.
_NEGLIGIBLE = 1e-3
_FACILITY = ["site", "technology", "vaccine", "period"]
_LANE = ["origin", "destination", "mode", "vaccine", "period"]


def view_plan(network: Network, model: Any, result: Result, period: str = "period") -> PlanView:
    """The chosen plan of `result`, in the network's own terms. `period` is the word for one."""
    variables = ["capacity", "expansion", "throughput", "stock", "loss"]
    work = _frame(_FACILITY, {name: result.values(model.component(name)) for name in variables})
    flows = _flows(network, result.values(model.shipment))

    shares = {name: vaccine.accessibility for name, vaccine in network.vaccines.items()}
    centre = result.uncertainty.centre
    shares |= {
        name: centre.get(each.name, each.value) for name, each in model.accessibility.items()
    }

    tables = {
        "sites": _sites(network, result.values(model.open), work),
        "capacities": _used(work, _FACILITY, ["capacity", "expansion", "throughput"]),
        "flows": flows,
        "stock": _used(work, _FACILITY, ["stock", "loss"]),
        "trucks": _trucks(network, result.values(model.fleet), flows),
        "deliveries": _deliveries(network, shares, flows),
        "imports_by_period": _schedule(network, flows, Role.PACKAGING, "destination", period),
        "distribution_by_period": _schedule(network, flows, Role.DISTRIBUTION, "origin", period),
        "domestic_by_period": _schedule(network, flows, Role.DOMESTIC_PLANT, "origin", period),
    }
    for name in ("sites", "capacities", "stock"):
        tables[name] = tables[name].replace({"technology": {UNNAMED: ""}})
    metrics = {
        "surplus_doses": float(tables["deliveries"]["surplus"].sum()),
        "lost_doses": float(tables["stock"]["loss"].sum()),
    }
    summary = _summary(network, tables, metrics)
    if metrics["surplus_doses"] > 0 and any(each.name == "social" for each in result.objectives):
        summary += " Every dose counts as work, so the social objective rewards a surplus."
    return PlanView(
        summary=summary,
        tables={name: table.round(2).reset_index(drop=True) for name, table in tables.items()},
        metrics=metrics,
        figures=maps(network, tables) | charts(network, tables, period),
    )


def _frame(keys: Sequence[str], columns: Mapping[str, Mapping[Any, float]]) -> pd.DataFrame:
    """Variables that share an index, side by side."""
    index = list(next(iter(columns.values())))
    frame = pd.DataFrame(index, columns=keys)
    for name, values in columns.items():
        doses = np.array([values[key] for key in index], dtype=float)
        frame[name] = np.where(doses > _NEGLIGIBLE, doses, 0.0)
    return frame


def _used(frame: pd.DataFrame, keys: Sequence[str], values: list[str]) -> pd.DataFrame:
    return frame.loc[frame[values].any(axis=1), [*keys, *values]]


def _sites(network: Network, opened: Mapping[Any, float], work: pd.DataFrame) -> pd.DataFrame:
    """The sites that the plan opens, and those that are always open."""
    throughput = work.groupby(["site", "technology"], sort=False)["throughput"].sum().to_dict()
    rows = [
        (
            site,
            network.sites[site].role.value,
            technology,
            "opened" if (site, technology) in opened else "always open",
            throughput.get((site, technology), 0.0),
        )
        for site, technology in dict.fromkeys([*throughput, *opened])
        if opened.get((site, technology), 1) > 0.5
    ]
    rows.sort(key=lambda row: list(Role).index(Role(row[1])))
    return pd.DataFrame(rows, columns=["site", "role", "technology", "status", "throughput"])


def _flows(network: Network, shipments: Mapping[Any, float]) -> pd.DataFrame:
    """Every shipment. Those that cross the border are also counted in packages."""
    rows = []
    for key, doses in shipments.items():
        if doses > _NEGLIGIBLE:
            origin, _, _, vaccine, _ = key
            size = network.vaccines[vaccine].doses_per_package
            packed = size > 0 and network.sites[origin].role is Role.PACKAGING
            rows.append((*key, doses, np.ceil((doses - _NEGLIGIBLE) / size) if packed else None))
    flows = pd.DataFrame(rows, columns=[*_LANE, "doses", "packages"])
    return flows.astype({"doses": float, "packages": "Int64"})


def _schedule(
    network: Network, flows: pd.DataFrame, sender: Role, end: str, period: str
) -> pd.DataFrame:
    """What the sites of one role send, by one end of the lane and with a column for each period."""
    senders = [name for name, site in network.sites.items() if site.role is sender]
    table = by_period(network, flows[flows["origin"].isin(senders)], [end, "vaccine"], "doses")
    table = table.rename(columns=lambda t: f"{period} {t}").assign(total=table.sum(axis=1))
    return table.round().rename_axis(index=["site", "vaccine"], columns=None).reset_index()


def _trucks(network: Network, fleet: Mapping[Any, float], flows: pd.DataFrame) -> pd.DataFrame:
    """Each mode's vehicles, beside the lane and period that need the most of them."""
    loads = flows.groupby(["mode", "origin", "destination", "period"])["doses"].sum()
    rows = []
    for mode, bought in fleet.items():
        needs = [
            (doses / capacity, origin, destination, t)
            for (by, origin, destination, t), doses in loads.items()
            if by == mode and (capacity := network.vehicle_capacity[mode, t])
        ]
        rows.append((mode, round(bought), *max(needs, default=(0.0, None, None, None))))
    columns = ["mode", "vehicles", "peak_use", "peak_origin", "peak_destination", "peak_period"]
    return pd.DataFrame(rows, columns=columns).astype({"peak_period": "Int64"})


def _deliveries(network: Network, shares: Mapping[str, float], flows: pd.DataFrame) -> pd.DataFrame:
    """What each clinic needs, is sent, and can expect to arrive at the nominal accessibility."""
    flows = flows.assign(expected=flows["doses"] * flows["vaccine"].map(shares).astype(float))
    inbound = flows.groupby(["destination", "period"])[["doses", "expected"]].sum()
    clinics = [name for name, site in network.sites.items() if site.role is Role.CLINIC]
    index = pd.MultiIndex.from_product([clinics, network.periods], names=["clinic", "period"])
    table = inbound.reindex(index, fill_value=0.0).rename(columns={"doses": "sent"})
    table.insert(0, "demand", [network.demand.get(key, 0.0) for key in index])
    surplus = table["expected"] - table["demand"]
    table["surplus"] = surplus.where(surplus > _NEGLIGIBLE, 0.0)
    return _used(table.reset_index(), ["clinic", "period"], list(table.columns))


def _summary(
    network: Network, tables: Mapping[str, pd.DataFrame], metrics: Mapping[str, float]
) -> str:
    built = []
    opened = tables["sites"].query("status == 'opened'")
    for role, sites in opened.groupby("role", sort=False):
        names = [
            f"{site} ({technology})" if technology else site
            for site, technology in zip(sites["site"], sites["technology"], strict=True)
        ]
        noun = role.replace("_", " ") + ("" if role.endswith("plant") else " centre")
        built.append(f"{_count(len(names), noun)}: {', '.join(names)}")
    sentences = [f"The plan opens {'; '.join(built) or 'no new site'}."]
    for mode, vehicles in zip(tables["trucks"]["mode"], tables["trucks"]["vehicles"], strict=True):
        sentences.append(f"It buys {_count(vehicles, f'{mode} vehicle')}.")

    flows, deliveries = tables["flows"], tables["deliveries"]
    sent = flows[flows["destination"].isin(deliveries["clinic"])].groupby("vaccine")["doses"].sum()
    mix = ", ".join(
        f"{doses / sent.sum():.0%} {vaccine}"
        for vaccine, doses in sent.sort_values(ascending=False).items()
    )
    sentences.append(
        f"It sends {_doses(sent.sum())} doses to the clinics ({mix}) for a demand of "
        f"{_doses(sum(network.demand.values()))}."
    )
    sentences.append(
        f"The expected surplus is {_doses(metrics['surplus_doses'])} doses, and "
        f"{_doses(metrics['lost_doses'])} are written off."
    )
    return " ".join(sentences)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}" + ("" if number == 1 else "s")


def _doses(doses: float) -> str:
    return f"{doses / 1e6:,.1f} million" if doses >= 1e6 else f"{doses:,.0f}"

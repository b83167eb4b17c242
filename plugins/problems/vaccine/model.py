"""The network as an ordinary Pyomo model, in doses.

Numbers in brackets are the equations of Gilani and Sahebi (2022). Every component that belongs to
a period has the period as its last index.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from .network import PLANTS, Network, Role
from .objectives import add_objectives


def build_model(network: Network, uncertain: Mapping[str, float]) -> Any:
    """The model, with a mutable Param `accessibility` for the vaccines in `uncertain`.

    `uncertain` gives each its nominal value. The other vaccines' shares are plain numbers.
    """
    model = pyo.ConcreteModel("vaccine network")
    model.uncertain_vaccines = pyo.Set(initialize=list(uncertain))
    model.accessibility = pyo.Param(model.uncertain_vaccines, initialize=uncertain, mutable=True)
    model.deviation = pyo.Param(
        model.uncertain_vaccines, initialize={v: network.vaccines[v].deviation for v in uncertain}
    )
    with PauseGC():  # nothing made here is garbage, and looking for some doubles the time
        _add_variables(model, network)
        _add_design(model, network)
        _add_flow(model, network)
        _add_demand(model, network)
        add_objectives(model, network)
    return model


def _add_variables(m: Any, network: Network) -> None:
    m.candidates = pyo.Set(dimen=2, initialize=list(network.openings))
    m.fleets = pyo.Set(initialize=list(dict.fromkeys(mode for mode, _ in network.vehicle_capacity)))
    m.facilities = pyo.Set(dimen=4, initialize=list(network.facilities))
    m.lanes = pyo.Set(dimen=5, initialize=list(network.lanes))

    m.open = pyo.Var(m.candidates, domain=pyo.Binary)
    m.fleet = pyo.Var(m.fleets, domain=pyo.NonNegativeIntegers)
    m.capacity = pyo.Var(m.facilities, domain=pyo.NonNegativeReals)
    m.expansion = pyo.Var(m.facilities, domain=pyo.NonNegativeReals)
    m.throughput = pyo.Var(m.facilities, domain=pyo.NonNegativeReals)
    m.stock = pyo.Var(m.facilities, domain=pyo.NonNegativeReals)
    m.loss = pyo.Var(
        m.facilities,
        domain=pyo.NonNegativeReals,
        bounds=lambda _, *f: (0, network.facilities[f].loss_max),
    )
    m.shipment = pyo.Var(m.lanes, domain=pyo.NonNegativeReals)


def _add_design(m: Any, network: Network) -> None:
    """What is built, and how large."""
    facilities = network.facilities
    choices = defaultdict(list)
    for site, technology in network.openings:
        choices[site].append(m.open[site, technology])

    def is_open(f: tuple[str, str, str, int]) -> Any:
        return m.open[f[:2]] if f[:2] in network.openings else 1

    # (60), as "at most one": with an equality every candidate would have to open.
    m.one_technology = _rows({site: sum(each) <= 1 for site, each in choices.items()})
    # (43)–(46)
    m.growth = _rows(
        {f: m.capacity[f] == _previous(m.capacity, f) + m.expansion[f] for f in facilities}
    )
    # (29)–(32)
    m.within_capacity = _rows({f: m.throughput[f] <= m.capacity[f] for f in facilities})
    # (33)–(36)
    m.capacity_min = _rows(
        {
            f: m.capacity[f] >= facility.capacity_min * is_open(f)
            for f, facility in facilities.items()
            if facility.capacity_min > 0
        }
    )
    m.capacity_max = _rows(
        {f: m.capacity[f] <= each.capacity_max * is_open(f) for f, each in facilities.items()}
    )
    # (37)–(40)
    m.storage = _rows(
        {f: m.stock[f] <= each.inventory_max * is_open(f) for f, each in facilities.items()}
    )


def _add_flow(m: Any, network: Network) -> None:
    """Doses are made from raw material, and are conserved on their way."""
    sent, received, carried = defaultdict(list), defaultdict(list), defaultdict(list)
    for (origin, destination, mode, vaccine, t), shipment in m.shipment.items():
        sent[origin, vaccine, t].append(shipment)
        received[destination, vaccine, t].append(shipment)
        if (mode, t) in network.vehicle_capacity:
            carried[origin, destination, mode, t].append(shipment)

    made, handled, released = defaultdict(list), defaultdict(list), defaultdict(list)
    for f, throughput in m.throughput.items():
        site, _, vaccine, t = f
        if network.sites[site].role in PLANTS:
            made[vaccine, t].append(throughput)
        else:
            handled[site, vaccine, t].append(throughput)
        released[site, vaccine, t].append(
            _previous(m.stock, f) + throughput - m.stock[f] - m.loss[f]
        )

    # (41), (42), (51), (54)
    m.raw_material = _rows(
        {
            (vaccine, t): sum(made[vaccine, t]) <= network.vaccines[vaccine].conversion * limit
            for (vaccine, t), limit in network.material_max.items()
            if (vaccine, t) in made
        }
    )
    # (52), (53)
    m.intake = _rows({key: sum(received[key]) == sum(doses) for key, doses in handled.items()})
    # (56)–(59)
    m.balance = _rows({key: sum(doses) == sum(sent[key]) for key, doses in released.items()})
    # (47)–(50)
    m.vehicles = _rows(
        {
            (origin, destination, mode, t): sum(doses)
            <= network.vehicle_capacity[mode, t] * m.fleet[mode]
            for (origin, destination, mode, t), doses in carried.items()
        }
    )


def _add_demand(m: Any, network: Network) -> None:
    """(55): enough doses arrive. These are the only uncertain rows."""
    share = {name: vaccine.accessibility for name, vaccine in network.vaccines.items()}
    share |= dict(m.accessibility.items())
    inbound: dict[tuple[str, int], dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for (_, destination, _, vaccine, t), shipment in m.shipment.items():
        if network.sites[destination].role is Role.CLINIC:
            inbound[destination, t][vaccine].append(shipment)

    def arriving(key: tuple[str, int]) -> Any:
        return sum(share[vaccine] * sum(doses) for vaccine, doses in inbound[key].items())

    m.demand = _rows({key: arriving(key) >= doses for key, doses in network.demand.items()})


def _previous(variable: Any, f: tuple[str, str, str, int]) -> Any:
    """A facility's variable in the period before. The network is new, so it starts from 0."""
    *facility, t = f
    return variable[*facility, t - 1] if t > 1 else 0


def _rows(relations: dict[Any, Any]) -> Any:
    return pyo.Constraint(list(relations), rule=relations)

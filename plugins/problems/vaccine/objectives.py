"""The three objectives, each as its coefficients. Numbers in brackets are the paper's equations."""

from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from .network import Network, Role

OBJECTIVES = ("cost", "emissions", "social")

Term = tuple[float, Any]


def add_objectives(m: Any, network: Network) -> None:
    m.cost = pyo.Objective(expr=_linear(_cost(m, network)))
    m.emissions = pyo.Objective(expr=_linear(_emissions(m, network)))
    m.social = pyo.Objective(expr=_linear(_social(m, network)), sense=pyo.maximize)
    # With one active objective, the model can also go straight to any Pyomo solver.
    m.emissions.deactivate()
    m.social.deactivate()


def _cost(m: Any, network: Network) -> Iterator[Term]:
    """(1)–(13): the present value of building, vehicles less their resale, and running."""
    discount = {t: network.settings.discount(t) for t in network.periods}
    for candidate, opening in network.openings.items():
        yield opening.cost, m.open[candidate]
    for name, fleet in m.fleet.items():
        mode = network.modes[name]
        yield mode.vehicle_price - mode.resale_value * discount[network.periods[-1]], fleet
    for f, facility in network.facilities.items():
        _, _, vaccine, t = f
        material = facility.material_cost / network.vaccines[vaccine].conversion
        per_dose = facility.unit_cost + facility.distribution_cost + material
        yield discount[t] * per_dose, m.throughput[f]
        yield discount[t] * facility.capacity_cost, m.capacity[f]
        yield discount[t] * facility.expansion_cost, m.expansion[f]
        yield discount[t] * facility.holding_cost, m.stock[f]
        yield discount[t] * facility.loss_cost, m.loss[f]
    for key, lane in network.lanes.items():
        yield discount[key[-1]] * lane.cost, m.shipment[key]


def _emissions(m: Any, network: Network) -> Iterator[Term]:
    """(14)–(20): from building, making and handling, storage, and transport."""
    for candidate, opening in network.openings.items():
        yield opening.emissions, m.open[candidate]
    for f, facility in network.facilities.items():
        yield facility.emissions, m.throughput[f]
        yield facility.holding_emissions, m.stock[f]
    for key, lane in network.lanes.items():
        yield lane.emissions, m.shipment[key]


def _social(m: Any, network: Network) -> Iterator[Term]:
    """(21)–(28): weighted jobs, less the days that they lose to injury, less hazard."""
    settings = network.settings

    def job_value(lost_days: float) -> float:
        return settings.jobs_weight - settings.lost_days_weight * lost_days

    at_site = {
        Role.FOREIGN_PLANT: job_value(settings.production_lost_days),
        Role.DOMESTIC_PLANT: job_value(settings.production_lost_days),
        Role.PACKAGING: job_value(settings.packaging_lost_days),
        Role.DISTRIBUTION: job_value(settings.distribution_lost_days),
    }
    in_transport = {name: job_value(mode.lost_days) for name, mode in network.modes.items()}
    for f, facility in network.facilities.items():
        per_dose = (
            facility.jobs * at_site[network.sites[f[0]].role]
            + facility.distribution_jobs * at_site[Role.DISTRIBUTION]
            - facility.hazard * settings.hazard_weight
        )
        yield per_dose, m.throughput[f]
    for key, lane in network.lanes.items():
        _, _, mode, _, _ = key
        yield lane.jobs * in_transport[mode], m.shipment[key]


def _linear(terms: Iterable[Term]) -> Any:
    return LinearExpression([MonomialTermExpression(term) for term in terms if term[0]])

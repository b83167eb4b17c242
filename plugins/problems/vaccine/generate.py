"""A network's tables from a map, by the assumptions of docs/explanations/iran-case.md.

The Iran case and the synthetic networks are both made here. Money is in US dollars, emissions in
kg CO2e, jobs in job-years, hazard in tonnes of waste, and a period is a month.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from .network import Role
from .schema import NETWORK

Record = dict[str, Any]


@dataclass(frozen=True)
class Place:
    name: str
    latitude: float
    longitude: float

    def km_to(self, other: "Place") -> float:
        """The great-circle distance, by the haversine formula."""
        here, there = math.radians(self.latitude), math.radians(other.latitude)
        across = math.radians(other.longitude - self.longitude)
        haversine = (
            math.sin((there - here) / 2) ** 2
            + math.cos(here) * math.cos(there) * math.sin(across / 2) ** 2
        )
        return 2 * 6371 * math.asin(math.sqrt(haversine))


@dataclass(frozen=True)
class Supply:
    """A vaccine and where it comes from. One with no packaging candidates is domestic."""

    vaccine: str
    price: float  # of a dose, raw material included
    grams: float  # of a dose, as shipped
    plants: Mapping[Place, float]  # the most doses that each makes in a month
    packaging: Sequence[Place] = ()
    doses_per_package: int | None = None
    accessibility: float | None = None
    deviation: float | None = None


@dataclass(frozen=True)
class NetworkDesign:
    supplies: Sequence[Supply]
    centres: Sequence[Place]
    clinics: Mapping[Place, float]  # the people that each serves
    first_doses: Sequence[float]  # the share of them who get their first dose in each month
    sea_km: Mapping[tuple[str, str], float] = field(default_factory=dict)  # by the ports' names
    spread: float = 0.15  # each of a site's own rates is off by up to this share, at random


@dataclass(frozen=True)
class Transport:
    detour: float  # the length of a route, over the great circle
    handling: float  # per dose, for cold packing and the transfers at both ends
    cost: float  # per tonne-km, as are the next two
    emissions: float
    jobs: float
    lost_days: float


# The emission factors are published: UK DESNZ, greenhouse gas conversion factors 2025.
TRANSPORT = {
    "road": Transport(1.3, handling=0.005, cost=0.25, emissions=0.11894, jobs=1e-5, lost_days=0.9),
    "rail": Transport(1.4, handling=0.02, cost=0.10, emissions=0.02779, jobs=3e-6, lost_days=0.5),
    "sea": Transport(1.0, handling=0.03, cost=0.03, emissions=0.01306, jobs=2e-7, lost_days=0.7),
    "air": Transport(1.05, handling=0.05, cost=1.0, emissions=0.89939, jobs=4e-6, lost_days=0.3),
}
SHORTEST_KM = 30
TRUCK = {"vehicle_capacity": 200_000, "vehicle_price": 80_000, "resale_value": 60_000}
CONVERSION = 0.95
MATERIAL_SHARE = 0.2  # of a dose's price
SETTINGS = {
    "interest_rate": 0.01,
    "jobs_weight": 0.41,
    "lost_days_weight": 0.29,
    "hazard_weight": 0.30,
    "production_lost_days": 0.5,
    "packaging_lost_days": 0.4,
    "distribution_lost_days": 0.6,
}


@dataclass(frozen=True)
class SiteKind:
    rates: Mapping[str, float]  # columns of `facilities`
    opening: Mapping[str, float] = field(default_factory=dict)  # none: always open
    share: float = 1.0  # the most that it handles, of what its vaccine's plants can make
    smallest: float = 0.05  # capacity_min, as a share of capacity_max
    months_of_stock: float = 1.0


_COLD_STORE = {"holding_cost": 0.03, "holding_emissions": 0.002}
FOREIGN_PLANT = SiteKind(
    {"capacity_cost": 0.05, "expansion_cost": 0.5, "emissions": 0.1, "jobs": 5e-6, "hazard": 2e-6}
    | _COLD_STORE,
    smallest=0.0,
)
DOMESTIC_PLANT = SiteKind(
    {"capacity_cost": 0.1, "expansion_cost": 1.0, "emissions": 0.1, "jobs": 1.5e-5, "hazard": 4e-6}
    | {"distribution_cost": 0.25, "distribution_jobs": 6e-6}
    | _COLD_STORE,
    opening={"cost": 20e6, "emissions": 1.5e6},
)
PACKAGING = SiteKind(
    {"capacity_cost": 0.01, "expansion_cost": 0.05, "unit_cost": 0.15}
    | {"emissions": 0.01, "jobs": 2e-6}
    | _COLD_STORE,
    opening={"cost": 2e6, "emissions": 2e5},
    months_of_stock=0.5,
)
DISTRIBUTION = {
    "refrigeration": SiteKind(
        {"capacity_cost": 0.01, "expansion_cost": 0.05, "unit_cost": 0.25, "jobs": 6e-6}
        | _COLD_STORE,
        opening={"cost": 1.5e6, "emissions": 1.5e5},
        share=0.25,
        months_of_stock=0.5,
    ),
    "freezing": SiteKind(
        {"capacity_cost": 0.015, "expansion_cost": 0.08, "unit_cost": 0.28, "jobs": 7e-6}
        | {"holding_cost": 0.05, "holding_emissions": 0.005},
        opening={"cost": 2.2e6, "emissions": 2.5e5},
        share=0.4,
    ),
}


def tabulate(design: NetworkDesign, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    """The network's tables, by name."""
    records: dict[str, list[Record]] = {
        "settings": [{"name": name, "value": value} for name, value in SETTINGS.items()],
        "sites": [
            {
                "site": at.name,
                "role": role.value,
                "latitude": at.latitude,
                "longitude": at.longitude,
            }
            for at, role in _places(design)
        ],
        "vaccines": list(_vaccines(design)),
        "modes": [
            {"mode": mode, "lost_days": transport.lost_days} | (TRUCK if mode == "road" else {})
            for mode, transport in TRANSPORT.items()
        ],
        "openings": [],
        "facilities": [],
        "lanes": list(_lanes(design)),
        "demand": list(_demand(design)),
    }

    def vary(rates: Mapping[str, float]) -> Record:
        factors = rng.uniform(1 - design.spread, 1 + design.spread, len(rates))
        return {name: _short(rates[name] * f) for name, f in zip(rates, factors, strict=True)}

    for place, technology, kind, capacities in _designs(design):
        key = {"site": place.name, "technology": technology}
        if kind.opening:
            records["openings"].append(key | vary(kind.opening))
        rates = vary(kind.rates)
        records["facilities"] += [
            key | rates | _facility(supply, place, kind, capacity)
            for supply, capacity in capacities
        ]

    tables = {}
    for schema in NETWORK:
        frame = pd.DataFrame(records[schema.name], columns=[c.name for c in schema.columns])
        tables[schema.name] = frame.dropna(axis="columns", how="all")
    return tables


def monthly_doses(first_doses: Sequence[float]) -> list[float]:
    """A month's first doses, and second doses for those who began the month before."""
    return [before + now for before, now in pairwise([0.0, *first_doses])]


def _places(design: NetworkDesign) -> Iterator[tuple[Place, Role]]:
    for supply in design.supplies:
        role = Role.FOREIGN_PLANT if supply.packaging else Role.DOMESTIC_PLANT
        yield from ((place, role) for place in supply.plants)
        yield from ((place, Role.PACKAGING) for place in supply.packaging)
    yield from ((place, Role.DISTRIBUTION) for place in design.centres)
    yield from ((place, Role.CLINIC) for place in design.clinics)


def _vaccines(design: NetworkDesign) -> Iterator[Record]:
    for supply in design.supplies:
        yield {
            "vaccine": supply.vaccine,
            "conversion": CONVERSION,
            "doses_per_package": supply.doses_per_package,
            "accessibility": supply.accessibility,
            "deviation": supply.deviation,
        }
        if not supply.packaging:  # domestic production starts in the second month
            yield {"vaccine": supply.vaccine, "period": 1, "material_max": 0}


def _designs(
    design: NetworkDesign,
) -> Iterator[tuple[Place, str | None, SiteKind, list[tuple[Supply, float]]]]:
    """Each site and technology, with the vaccines that it takes and their plants' capacity."""
    imports = []
    for supply in design.supplies:
        kind = FOREIGN_PLANT if supply.packaging else DOMESTIC_PLANT
        for place, capacity in supply.plants.items():
            yield place, None, kind, [(supply, capacity)]
        if supply.packaging:
            imports.append((supply, sum(supply.plants.values())))
            yield from ((place, None, PACKAGING, imports[-1:]) for place in supply.packaging)
    for place in design.centres:
        yield from ((place, technology, kind, imports) for technology, kind in DISTRIBUTION.items())


def _facility(supply: Supply, place: Place, kind: SiteKind, plant_capacity: float) -> Record:
    capacity = kind.share * plant_capacity
    record = {
        "vaccine": supply.vaccine,
        "capacity_min": round(kind.smallest * capacity),
        "capacity_max": round(capacity),
        "inventory_max": round(kind.months_of_stock * capacity),
        "loss_max": 0,
    }
    if place in supply.plants:
        record["unit_cost"] = _short((1 - MATERIAL_SHARE) * supply.price)
        record["material_cost"] = _short(MATERIAL_SHARE * supply.price * CONVERSION)
    return record


def _lanes(design: NetworkDesign) -> Iterator[Record]:
    for supply in design.supplies:
        for packer in supply.packaging:
            for plant in supply.plants:
                yield from _overland(supply, plant, packer)
            for centre in design.centres:
                yield _lane(supply, packer, centre, "air", packer.km_to(centre))
                if km := design.sea_km.get((packer.name, centre.name)):
                    yield _lane(supply, packer, centre, "sea", km)
        for origin in design.centres if supply.packaging else supply.plants:
            for clinic in design.clinics:
                yield from _overland(supply, origin, clinic)


def _overland(supply: Supply, origin: Place, destination: Place) -> Iterator[Record]:
    for mode in ("road", "rail"):
        yield _lane(supply, origin, destination, mode, origin.km_to(destination))


def _lane(supply: Supply, origin: Place, destination: Place, mode: str, km: float) -> Record:
    transport = TRANSPORT[mode]
    tonne_km = supply.grams / 1e6 * max(km * transport.detour, SHORTEST_KM)
    return {
        "origin": origin.name,
        "destination": destination.name,
        "mode": mode,
        "vaccine": supply.vaccine,
        "cost": _short(transport.handling + transport.cost * tonne_km),
        "emissions": _short(transport.emissions * tonne_km),
        "jobs": _short(transport.jobs * tonne_km),
    }


def _demand(design: NetworkDesign) -> Iterator[Record]:
    for clinic, people in design.clinics.items():
        for period, share in enumerate(monthly_doses(design.first_doses), start=1):
            yield {"site": clinic.name, "period": period, "doses": round(people * share)}


def _short(number: float) -> float:
    """Four significant digits: more would be false precision, and would differ between machines."""
    return float(f"{number:.4g}")

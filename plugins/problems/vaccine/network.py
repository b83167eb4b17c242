"""A network with every wildcard resolved and every blank filled: what the model is built from.

Fields are named after the tables' columns, and their defaults are what a blank means.
"""

from dataclasses import dataclass
from enum import StrEnum

# The technology of a site that names none. Pyomo cannot parse a name with an empty index.
UNNAMED = "-"


class Role(StrEnum):
    FOREIGN_PLANT = "foreign_plant"
    PACKAGING = "packaging"
    DISTRIBUTION = "distribution"
    DOMESTIC_PLANT = "domestic_plant"
    CLINIC = "clinic"


PLANTS = (Role.FOREIGN_PLANT, Role.DOMESTIC_PLANT)
SENDS_TO = {
    Role.FOREIGN_PLANT: Role.PACKAGING,
    Role.PACKAGING: Role.DISTRIBUTION,
    Role.DISTRIBUTION: Role.CLINIC,
    Role.DOMESTIC_PLANT: Role.CLINIC,
}


@dataclass(frozen=True)
class Settings:
    interest_rate: float = 0.0
    jobs_weight: float = 0.0
    lost_days_weight: float = 0.0
    hazard_weight: float = 0.0
    production_lost_days: float = 0.0
    packaging_lost_days: float = 0.0
    distribution_lost_days: float = 0.0

    def discount(self, period: int) -> float:
        """What money spent in a period is worth at the start."""
        return (1 + self.interest_rate) ** -period


@dataclass(frozen=True)
class Site:
    role: Role
    latitude: float | None = None
    longitude: float | None = None


@dataclass(frozen=True)
class Product:
    """A vaccine."""

    conversion: float = 1.0
    doses_per_package: float = 0.0
    accessibility: float = 1.0
    deviation: float = 0.0


@dataclass(frozen=True)
class Mode:
    vehicle_price: float = 0.0
    resale_value: float = 0.0
    lost_days: float = 0.0


@dataclass(frozen=True)
class Opening:
    cost: float = 0.0
    emissions: float = 0.0


@dataclass(frozen=True)
class Facility:
    """A site's work on one vaccine, with one technology, in one period."""

    capacity_max: float
    capacity_min: float = 0.0
    inventory_max: float = 0.0
    loss_max: float | None = None
    capacity_cost: float = 0.0
    expansion_cost: float = 0.0
    unit_cost: float = 0.0
    holding_cost: float = 0.0
    loss_cost: float = 0.0
    emissions: float = 0.0
    holding_emissions: float = 0.0
    jobs: float = 0.0
    material_cost: float = 0.0
    hazard: float = 0.0
    distribution_cost: float = 0.0
    distribution_jobs: float = 0.0


@dataclass(frozen=True, slots=True)
class Lane:
    cost: float = 0.0
    emissions: float = 0.0
    jobs: float = 0.0


@dataclass(frozen=True)
class Network:
    """The keys of each mapping are those of its table, and index the model's components."""

    periods: range
    settings: Settings
    sites: dict[str, Site]
    vaccines: dict[str, Product]
    material_max: dict[tuple[str, int], float]  # vaccine, period; only where there is a limit
    modes: dict[str, Mode]
    vehicle_capacity: dict[tuple[str, int], float]  # mode, period; only for modes with vehicles
    openings: dict[tuple[str, str], Opening]  # site, technology; only for candidate sites
    facilities: dict[tuple[str, str, str, int], Facility]  # site, technology, vaccine, period
    lanes: dict[tuple[str, str, str, str, int], Lane]  # origin, destination, mode, vaccine, period
    demand: dict[tuple[str, int], float]  # clinic, period; only where above 0

"""The input tables, with each column explained. Quantities are doses, and rates are per dose."""

from collections.abc import Collection, Iterable

from hedgerow.framework import Column, Schema

from .network import Role

# More periods than this are taken for a mistake, such as a date in the column of periods.
_MOST_PERIODS = 10_000
# Wildcards let a few rows stand for more lanes or facilities, over all periods, than memory holds.
MOST_ENTRIES = 5_000_000


def _name(name: str, help: str, *, required: bool = True) -> Column:
    return Column(name, help, kind=str, required=required)


def _amount(name: str, help: str, *, required: bool = False) -> Column:
    return Column(name, help, low=0, required=required)


_PERIOD = Column("period", "From 1. Blank: every period.", kind=int, low=1, high=_MOST_PERIODS)

SETTINGS = Schema(
    "settings",
    [
        _name(
            "name",
            "interest_rate (per period); jobs_weight, lost_days_weight or hazard_weight (in the "
            "social objective); production_lost_days, packaging_lost_days or "
            "distribution_lost_days (working days lost to injury, per job).",
        ),
        _amount("value", "A setting that is blank or left out is 0."),
    ],
    "A figure that holds for the whole network.",
)

SITES = Schema(
    "sites",
    [
        _name("site", "Its name, which the other tables use."),
        _name("role", f"One of: {', '.join(Role)}."),
        Column("latitude", "Degrees north, for maps.", low=-90, high=90),
        Column("longitude", "Degrees east, for maps.", low=-180, high=180),
    ],
    "A place that makes, packs, handles or gives doses.",
)

VACCINES = Schema(
    "vaccines",
    [
        _name("vaccine", "Its name, which the other tables use."),
        _PERIOD,
        _amount("conversion", "Doses made from one unit of raw material. Blank: 1."),
        _amount("material_max", "Raw material for all its plants in a period. Blank: no limit."),
        _amount("doses_per_package", "For showing international shipments in packages."),
        Column("accessibility", "The share of doses sent that arrives. Blank: 1.", low=0, high=1),
        Column("deviation", "How far that share may be off, either way.", low=0, high=1),
    ],
    "A vaccine. Only material_max may vary by period.",
)

MODES = Schema(
    "modes",
    [
        _name("mode", "Its name, which the lanes use."),
        _PERIOD,
        _amount("vehicle_capacity", "Doses a vehicle moves in a period. Blank: needs no vehicles."),
        _amount("vehicle_price", "The price of a vehicle, paid at the start."),
        _amount("resale_value", "What a vehicle fetches after the last period."),
        _amount("lost_days", "Working days lost to injury, per transport job."),
    ],
    "A way of transport. Only vehicle_capacity may vary by period.",
)

OPENINGS = Schema(
    "openings",
    [
        _name("site", "A candidate site. A site with no row here is always open."),
        _name("technology", "One way to build it. Blank: it has just one.", required=False),
        _amount("cost", "The cost of building it."),
        _amount("emissions", "The emissions of building it."),
    ],
    "A way to build a candidate site. A plan takes at most one for each site.",
)

FACILITIES = Schema(
    "facilities",
    [
        _name("site", "Any site but a clinic."),
        _name("technology", "Blank: each of the site's technologies.", required=False),
        _name("vaccine", "A site handles only the vaccines that its rows name."),
        _PERIOD,
        _amount("capacity_min", "The least capacity of an open site, in doses a period."),
        _amount("capacity_max", "The greatest capacity, in doses a period. Some row must give it."),
        _amount("inventory_max", "The most doses in stock. Blank: no stock."),
        _amount("loss_max", "The most doses written off in a period. Blank: no limit."),
        _amount("capacity_cost", "The cost of keeping one dose of capacity for a period."),
        _amount("expansion_cost", "The cost of adding one dose of capacity."),
        _amount("unit_cost", "The cost of making, packing or handling a dose."),
        _amount("holding_cost", "The cost of a dose in stock at the end of a period."),
        _amount("loss_cost", "The cost of writing off a dose."),
        _amount("emissions", "The emissions of making, packing or handling a dose."),
        _amount("holding_emissions", "The emissions of a dose in stock at the end of a period."),
        _amount("jobs", "Jobs per dose made, packed or handled."),
        _amount("material_cost", "The cost of one unit of raw material."),
        _amount("hazard", "Hazardous by-products per dose."),
        _amount("distribution_cost", "A domestic plant's cost of dispatching a dose."),
        _amount("distribution_jobs", "A domestic plant's jobs per dose dispatched."),
    ],
    "What a site can do with a vaccine, and at what price.",
)

LANES = Schema(
    "lanes",
    [
        _name("origin", "The site that sends."),
        _name("destination", "The site that receives."),
        _name("mode", "The way of transport."),
        _name("vaccine", "Blank: every vaccine that both ends handle.", required=False),
        _PERIOD,
        _amount("cost", "The cost of sending a dose."),
        _amount("emissions", "The emissions of sending a dose."),
        _amount("jobs", "Jobs per dose sent."),
    ],
    "A route. It is closed in the periods that no row matches.",
)

DEMAND = Schema(
    "demand",
    [
        _name("site", "A clinic."),
        _PERIOD,
        _amount("doses", "The doses that must arrive, of any vaccines.", required=True),
    ],
    "A clinic's need in a period. The last period here ends the plan.",
)

NETWORK = (SETTINGS, SITES, VACCINES, MODES, OPENINGS, FACILITIES, LANES, DEMAND)
SAMPLES, TEST_SAMPLES = "accessibility", "accessibility_test"
TABLE_NAMES = (*(schema.name for schema in NETWORK), SAMPLES, TEST_SAMPLES)


def samples_schema(name: str, vaccines: Iterable[str], required: Collection[str]) -> Schema:
    """A table of observed accessibilities, which has a column for each `required` vaccine."""
    columns = [
        Column(
            vaccine,
            "The share of its doses that arrived.",
            low=0,
            high=1,
            required=vaccine in required,
            aliases=[f"accessibility[{vaccine}]"],
        )
        for vaccine in vaccines
    ]
    ignored = ["date", "time", "timestamp", "period", "day", "week", "month", "year", "index"]
    return Schema(name, columns, "An observation, oldest first.", ignored=ignored, samples=True)

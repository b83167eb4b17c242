"""From the input tables to a `Network`, and to the samples of its accessibility."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from hedgerow.framework import Faults, HedgerowWarning, ReadOptions, Schema, TableSet, read_table

from .network import UNNAMED, Facility, Lane, Mode, Network, Opening, Product, Role, Settings, Site
from .references import CheckedTables
from .schema import MOST_ENTRIES, NETWORK, SAMPLES, TEST_SAMPLES, samples_schema
from .wildcards import WildcardTable


def read_network(tables: TableSet, faults: Faults) -> Network:
    """Read, check and resolve the tables. The network is of use only if no error is added.

    A wrong cell or name does not end the reading, so that all errors are reported together.
    """
    return _Reading(tables, faults).network()


@dataclass(frozen=True)
class Accessibility:
    """The uncertain vaccines, in the order of `vaccines`, and their samples if there are any."""

    uncertain: list[str]
    samples: pd.DataFrame | None
    test_samples: pd.DataFrame | None


def read_accessibility(
    network: Network,
    tables: TableSet,
    given: dict[str, Any],
    options: ReadOptions,
    faults: Faults,
) -> Accessibility:
    """A vaccine is uncertain if it has a deviation or a column of samples.

    What is `given` for a table's name, unless None, takes the place of the network's own table.
    """

    def read(schema: Schema) -> pd.DataFrame | None:
        if given[schema.name] is not None:
            table = read_table(given[schema.name], schema, options, faults=faults)
        elif schema.name in tables:
            (table,) = tables.read(schema, faults=faults)
        else:
            return None
        frame = table.to_frame()
        if frame.columns.empty and not table.faulty and network.vaccines:
            faults.add(
                table.place, "no column is an uncertain vaccine's. Name them as in vaccines."
            )
        return frame

    uncertain = [name for name, vaccine in network.vaccines.items() if vaccine.deviation > 0]
    fitting = read(samples_schema(SAMPLES, network.vaccines, uncertain))
    if fitting is not None and not fitting.columns.empty:
        uncertain = list(fitting.columns)
    testing = read(samples_schema(TEST_SAMPLES, uncertain, uncertain))
    return Accessibility(uncertain, fitting, testing)


class _Reading:
    def __init__(self, source: TableSet, faults: Faults) -> None:
        names = (schema.name for schema in NETWORK)
        self.tables = dict(zip(names, source.read(*NETWORK, faults=faults), strict=True))
        self.faults = faults
        self.checked = CheckedTables(self.tables, faults)
        self.rows, self.is_complete = self.checked.rows, self.checked.is_complete
        self.periods = range(1, max(self.checked.last_period, 1) + 1)

    def network(self) -> Network:
        settings = self.settings()
        sites = self.sites()
        vaccines, material_max = self.vaccines()
        modes, vehicle_capacity = self.modes(settings)
        openings = self.openings()
        lanes = self.lanes(sites, vaccines)
        facilities = self.facilities(openings)
        demand = self.demand(lanes)
        return Network(
            periods=self.periods,
            settings=settings,
            sites=sites,
            vaccines=vaccines,
            material_max=material_max,
            modes=modes,
            vehicle_capacity=vehicle_capacity,
            openings=openings,
            facilities=facilities,
            lanes=lanes,
            demand=demand,
        )

    def settings(self) -> Settings:
        rows = self._plain("settings", "name")
        return Settings(**{name: cells.get("value", 0.0) for (name,), cells in rows.items()})

    def sites(self) -> dict[str, Site]:
        return {
            name: Site(Role(cells["role"]), cells.get("latitude"), cells.get("longitude"))
            for (name,), cells in self._plain("sites", "site").items()
        }

    def openings(self) -> dict[tuple[str, str], Opening]:
        rows = self._plain("openings", "site", "technology")
        return {
            (site, technology or UNNAMED): Opening(**cells)
            for (site, technology), cells in rows.items()
        }

    def vaccines(self) -> tuple[dict[str, Product], dict[tuple[str, int], float]]:
        for row in self.rows["vaccines"]:
            if row.cells.get("conversion") == 0:
                self.faults.add(row.place("conversion"), "it is 0. Give a number above 0.")
        return self._constant_over_periods("vaccines", "vaccine", Product, varying="material_max")

    def modes(self, settings: Settings) -> tuple[dict[str, Mode], dict[tuple[str, int], float]]:
        modes, capacity = self._constant_over_periods(
            "modes", "mode", Mode, varying="vehicle_capacity"
        )
        complete = self.is_complete("modes", "vehicle_capacity", "vehicle_price")
        for row in self.rows["modes"] if complete else ():
            name = row.cells["mode"]
            gaps = [t for t in self.periods if (name, t) not in capacity]
            if "vehicle_capacity" in row.cells and gaps:
                self.faults.add(
                    self.tables["modes"].place,
                    f"{name!r} has no vehicle_capacity in {_periods(gaps)}. Give it for all "
                    "periods or for none.",
                )
            resale = modes[name].resale_value * settings.discount(self.periods[-1])
            pays = resale > modes[name].vehicle_price and self.is_complete("settings", "value")
            if "resale_value" in row.cells and not gaps and pays:
                self.faults.add(
                    row.place("resale_value"),
                    "even discounted, it is above vehicle_price, so that buying vehicles would "
                    "pay without end. Lower it.",
                )
        return modes, capacity

    def facilities(
        self, openings: Iterable[tuple[str, str]]
    ) -> dict[tuple[str, str, str, int], Facility]:
        lookup = self._lookup("facilities", "site", "technology", "vaccine", "period")
        technologies: dict[str, list[str]] = {}
        for site, technology in openings:
            technologies.setdefault(site, []).append(technology)
        keys = dict.fromkeys(
            (site, each, vaccine)
            for site, technology, vaccine, _ in lookup.rows
            for each in ([technology] if technology else technologies.get(site, [UNNAMED]))
        )
        self._check_size("facilities", len(keys))
        complete = self.is_complete("facilities", "capacity_max") and self.is_complete("openings")

        facilities = {}
        for site, technology, vaccine in keys:
            name = f"{vaccine!r} at {site!r}"
            name += "" if technology == UNNAMED else f" with {technology!r}"
            matches = {t: lookup.matching(site, technology, vaccine, t) for t in self.periods}
            gaps = [t for t, rows in matches.items() if "capacity_max" not in lookup.cells(rows)]
            if gaps:
                if complete:
                    self.faults.add(
                        next(rows[0] for rows in matches.values() if rows).place("capacity_max"),
                        f"{name} has no capacity_max in {_periods(gaps)}. Give it in a row with "
                        "a blank period, or in a row for each.",
                    )
                continue
            floor = 0.0
            for t, rows in matches.items():
                facility = facilities[site, technology, vaccine, t] = Facility(**lookup.cells(rows))
                floor = max(floor, facility.capacity_min)
                if floor > facility.capacity_max:
                    row = next(row for row in rows if "capacity_max" in row.cells)
                    self.faults.add(
                        row.place("capacity_max"),
                        f"it is below {floor:.15g}, which capacity_min asks of {name} by then, and "
                        "capacity never shrinks. Raise the one or lower the other.",
                    )
        return facilities

    def lanes(
        self, sites: dict[str, Site], vaccines: Iterable[str]
    ) -> dict[tuple[str, str, str, str, int], Lane]:
        handles = {(row.cells["site"], row.cells["vaccine"]) for row in self.rows["facilities"]}
        clinics = (name for name, site in sites.items() if site.role is Role.CLINIC)
        handles |= {(clinic, vaccine) for clinic in clinics for vaccine in vaccines}

        lookup = self._lookup("lanes", "origin", "destination", "mode", "vaccine", "period")
        routes: dict[tuple[str, str, str, str], bool] = {}  # does any row name a period?
        for (origin, destination, mode, vaccine, period), (row, *_) in lookup.rows.items():
            carried = [
                each
                for each in ([vaccine] if vaccine else vaccines)
                if (origin, each) in handles and (destination, each) in handles
            ]
            for each in carried:
                route = (origin, destination, mode, each)
                routes[route] = routes.get(route, False) or period is not None
            if carried or not all(map(self.is_complete, ("sites", "vaccines", "facilities"))):
                continue
            if vaccine:
                site = destination if (origin, vaccine) in handles else origin
                self.faults.add(
                    row.place("vaccine"),
                    f"{site!r} does not handle {vaccine!r}. Add a row for them to facilities, or "
                    "remove this one.",
                )
            else:
                message = f"{row.place()}: ignored the lane, as its ends handle no common vaccine."
                warnings.warn(message, HedgerowWarning, stacklevel=2)
        self._check_size("lanes", len(routes))

        lanes = {}
        for route, varies in routes.items():
            # Most lanes are the same in every period, and are resolved once.
            for span in [[t] for t in self.periods] if varies else [list(self.periods)]:
                if rows := lookup.matching(*route, span[0]):
                    lane = Lane(**lookup.cells(rows))
                    for t in span:
                        lanes[*route, t] = lane
        return lanes

    def demand(
        self, lanes: Iterable[tuple[str, str, str, str, int]]
    ) -> dict[tuple[str, int], float]:
        lookup = self._lookup("demand", "site", "period")
        reached = {(destination, t) for _, destination, _, _, t in lanes}
        clinics = dict.fromkeys(site for site, _ in lookup.rows)
        self._check_size("demand", len(clinics))
        complete = all(map(self.is_complete, ("sites", "vaccines", "facilities", "lanes")))
        ends_known = "destination" not in self.tables["lanes"].faulty
        demand = {}
        for clinic in clinics:
            unreached = {}
            for t in self.periods:
                rows = lookup.matching(clinic, t)
                if doses := lookup.cells(rows).get("doses"):
                    demand[clinic, t] = doses
                    if (clinic, t) not in reached:
                        unreached[t] = rows[0]
            if unreached and (complete or (ends_known and clinic not in self.checked.destinations)):
                self.faults.add(
                    unreached[min(unreached)].place("site"),
                    f"no lane reaches {clinic!r} in {_periods(list(unreached))}, yet it needs "
                    "doses then. Add a lane to it.",
                )
        if not demand and self.checked.last_period and self.is_complete("demand", "doses"):
            self.faults.add(self.tables["demand"].place, "all demand is 0. Give some doses.")
        return demand

    def _lookup(self, table: str, *keys: str) -> WildcardTable:
        return WildcardTable(self.rows[table], keys, self.faults)

    def _check_size(self, table: str, count: int) -> None:
        """Stop before the table's `count` entries are laid out over all periods."""
        if count * len(self.periods) > MOST_ENTRIES:
            self.faults.add(
                self.tables[table].place,
                f"its {count:,} entries in each of {len(self.periods):,} periods are more than "
                f"the limit of {MOST_ENTRIES:,}. Check the last period in demand, or plan in "
                "longer periods.",
            )
            self.faults.check()

    def _plain(self, table: str, *keys: str) -> dict[tuple[Any, ...], dict[str, Any]]:
        """The cells of a table that has no wildcards, by key."""
        lookup = self._lookup(table, *keys)
        return {key: lookup.cells(tuple(rows)) for key, rows in lookup.rows.items()}

    def _constant_over_periods(
        self, table: str, key: str, record: type, *, varying: str
    ) -> tuple[dict[str, Any], dict[tuple[str, int], float]]:
        """A record for each name, and apart from it the one column that may vary by period."""
        lookup = self._lookup(table, key, "period")
        records: dict[str, Any] = {}
        by_period = {}
        names = dict.fromkeys(name for name, _ in lookup.rows)
        self._check_size(table, len(names))
        for name in names:
            for t in self.periods:
                rows = lookup.matching(name, t)
                cells = dict(lookup.cells(rows))
                if varying in cells:
                    by_period[name, t] = cells.pop(varying)
                this = record(**cells)
                for column, first in vars(records.setdefault(name, this)).items():
                    if getattr(this, column) != first and self.is_complete(table, column):
                        row = next(r for r in rows + lookup.matching(name, 1) if column in r.cells)
                        self.faults.add(
                            row.place(column),
                            f"it differs between the periods of {name!r}, and only {varying} may. "
                            "Give it once, in a row with a blank period.",
                        )
        return records, by_period


def _periods(periods: list[int]) -> str:
    shown = ", ".join(map(str, periods[:6])) + (", …" if len(periods) > 6 else "")
    return f"period {shown}" if len(periods) == 1 else f"periods {shown}"

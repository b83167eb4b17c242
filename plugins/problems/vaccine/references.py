"""Checking that the tables agree on their names, before any wildcard is resolved."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import fields

from hedgerow.framework import Faults, Row, Table

from .network import SENDS_TO, Role, Settings


def check_references(tables: Mapping[str, Table], faults: Faults) -> None:
    """Record each name or period that is not defined, and each site that is out of its role."""
    rows = {name: list(table) for name, table in tables.items()}
    roles = {row.cells["site"]: row.cells["role"] for row in rows["sites"]}
    vaccines = dict.fromkeys(row.cells["vaccine"] for row in rows["vaccines"])
    modes = dict.fromkeys(row.cells["mode"] for row in rows["modes"])

    references: list[tuple[str, str, str, Collection[str]]] = [
        ("settings", "name", "setting", [field.name for field in fields(Settings)]),
        ("sites", "role", "role", [role.value for role in Role]),
        ("openings", "site", "site", roles),
        ("facilities", "site", "site", roles),
        ("facilities", "vaccine", "vaccine", vaccines),
        ("lanes", "origin", "site", roles),
        ("lanes", "destination", "site", roles),
        ("lanes", "mode", "mode", modes),
        ("lanes", "vaccine", "vaccine", vaccines),
        ("demand", "site", "site", roles),
    ]
    for table, column, what, known in references:
        for row in rows[table]:
            if column in row.cells and row.cells[column] not in known:
                faults.add_unknown(row.place(column), what, row.cells[column], known)

    known_roles = {site: Role(role) for site, role in roles.items() if role in set(Role)}
    _check_roles(rows, known_roles, faults)
    _check_technologies(rows, known_roles, faults)

    if last := last_period(rows["demand"]):
        for row in (row for table_rows in rows.values() for row in table_rows):
            if row.cells.get("period", 0) > last:
                faults.add(
                    row.place("period"),
                    f"{row.cells['period']} is after {last}, the last period in demand. "
                    "Remove the row, or add demand for that period.",
                )
    else:
        faults.add(tables["demand"].place, "no row names a period. Give at least the last one.")


def last_period(demand: Iterable[Row]) -> int:
    return max((int(row.cells.get("period", 0)) for row in demand), default=0)


def _check_roles(rows: Mapping[str, list[Row]], roles: Mapping[str, Role], faults: Faults) -> None:
    for row in rows["openings"] + rows["facilities"]:
        if roles.get(site := row.cells["site"]) is Role.CLINIC:
            faults.add(
                row.place("site"),
                f"{site!r} is a clinic, which only receives doses. Remove the row.",
            )
    for row in rows["demand"]:
        if (role := roles.get(site := row.cells["site"], Role.CLINIC)) is not Role.CLINIC:
            faults.add(row.place("site"), f"{site!r} has the role {role}. Name a clinic.")
    allowed = ", ".join(f"{origin} to {destination}" for origin, destination in SENDS_TO.items())
    for row in rows["lanes"]:
        origin, destination = row.cells["origin"], row.cells["destination"]
        sender, receiver = roles.get(origin), roles.get(destination)
        if sender and receiver and SENDS_TO.get(sender) is not receiver:
            faults.add(
                row.place(),
                f"{origin!r} ({sender}) cannot send to {destination!r} ({receiver}). "
                f"Lanes run from {allowed}.",
            )


def _check_technologies(
    rows: Mapping[str, list[Row]], sites: Collection[str], faults: Faults
) -> None:
    named: dict[str, list[str]] = {}
    for row in rows["openings"]:
        if "technology" in row.cells:
            named.setdefault(row.cells["site"], []).append(row.cells["technology"])
    for row in rows["openings"]:
        if "technology" not in row.cells and row.cells["site"] in named:
            faults.add(
                row.place("technology"),
                f"it is blank, but other rows name technologies of {row.cells['site']!r}. "
                "Name this one too.",
            )
    for row in rows["facilities"]:
        site, technology = row.cells["site"], row.cells.get("technology")
        if technology is None or site not in sites:
            continue
        if site not in named:
            faults.add(
                row.place("technology"),
                f"openings names no technology for {site!r}. Add {technology!r} there, or leave "
                "this cell blank.",
            )
        elif technology not in named[site]:
            faults.add_unknown(row.place("technology"), "technology", technology, named[site])

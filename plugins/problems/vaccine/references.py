"""Checking that the tables agree on their names, before any wildcard is resolved."""

from collections.abc import Iterable, Mapping
from dataclasses import fields

from hedgerow.framework import Faults, Row, Table, fold_name

from .network import SENDS_TO, Role, Settings
from .schema import NETWORK

# The columns that say what a row is about. A row with an error in one of them is left out.
_KEYS = {
    schema.name: {column.name for column in schema.columns if column.kind is not float}
    for schema in NETWORK
}
# The table that defines each kind of name, in the column called after that kind
_DEFINED_IN = {"site": "sites", "vaccine": "vaccines", "mode": "modes"}
_KINDS = {"origin": "site", "destination": "site"} | {kind: kind for kind in _DEFINED_IN}


class CheckedTables:
    """The tables with each name spelt as it is defined, and their errors of naming recorded.

    Attributes:
        rows: Each table's rows, less those whose names or period are wrong.
        last_period: That of `demand`.
        destinations: The sites that any lane names as its end, valid or not.
    """

    def __init__(self, tables: Mapping[str, Table], faults: Faults) -> None:
        self._tables, self._faults = tables, faults
        self._all = {name: list(table) for name, table in tables.items()}
        self._invalid = {
            row for name, rows in self._all.items() for row in rows if row.faulty & _KEYS[name]
        }
        self._check_names()
        self._check_roles()
        self._check_technologies()
        self.last_period = max(
            (row.cells.get("period", 0) for row in self._all["demand"]), default=0
        )
        self._check_periods()
        self.rows = {name: self._valid(name) for name in tables}
        self.destinations = {row.cells.get("destination") for row in self._all["lanes"]}

    def is_complete(self, table: str, *columns: str) -> bool:
        """Whether the table has all its rows, and all of these columns.

        If not, what seems to be missing from it may be only a consequence of another error.
        """
        lost = self._tables[table].faulty & {*_KEYS[table], *columns}
        return not lost and len(self.rows[table]) == len(self._all[table])

    def _valid(self, table: str) -> list[Row]:
        return [row for row in self._all[table] if row not in self._invalid]

    def _refuse(self, row: Row, column: str | None, message: str) -> None:
        self._faults.add(row.place(column), message)
        self._invalid.add(row)

    def _check_names(self) -> None:
        self._respell("settings", "name", "setting", [field.name for field in fields(Settings)])
        self._respell("sites", "role", "role", [role.value for role in Role])
        for schema in NETWORK:
            for column in (column.name for column in schema.columns if column.name in _KINDS):
                home = _DEFINED_IN[kind := _KINDS[column]]
                defined = [row.cells[kind] for row in self._all[home] if kind in row.cells]
                complete = kind not in self._tables[home].faulty
                self._respell(schema.name, column, kind, defined, report=complete)

    def _respell(
        self, table: str, column: str, what: str, defined: Iterable[str], report: bool = True
    ) -> None:
        spelling = _spellings(defined)
        for row in self._all[table]:
            if (name := row.cells.get(column)) is None:
                continue
            if fold_name(name) in spelling:
                row.cells[column] = spelling[fold_name(name)]
            else:
                self._invalid.add(row)
                if report:
                    self._faults.add_unknown(row.place(column), what, name, spelling.values())

    def _check_roles(self) -> None:
        roles = {row.cells["site"]: Role(row.cells["role"]) for row in self._valid("sites")}
        for row in self._all["openings"] + self._all["facilities"]:
            if roles.get(site := row.cells.get("site")) is Role.CLINIC:
                message = f"{site!r} is a clinic, which only receives doses. Remove the row."
                self._refuse(row, "site", message)
        for row in self._all["demand"]:
            if (role := roles.get(site := row.cells.get("site"), Role.CLINIC)) is not Role.CLINIC:
                self._refuse(row, "site", f"{site!r} has the role {role}. Name a clinic.")
        allowed = ", ".join(f"{sender} to {receiver}" for sender, receiver in SENDS_TO.items())
        for row in self._all["lanes"]:
            origin, destination = row.cells.get("origin"), row.cells.get("destination")
            sender, receiver = roles.get(origin), roles.get(destination)
            if sender and receiver and SENDS_TO.get(sender) is not receiver:
                self._refuse(
                    row,
                    None,
                    f"{origin!r} ({sender}) cannot send to {destination!r} ({receiver}). "
                    f"Lanes run from {allowed}.",
                )

    def _check_technologies(self) -> None:
        openings = self._valid("openings")
        lost = self._tables["openings"].faulty & _KEYS["openings"]
        complete = not lost and len(openings) == len(self._all["openings"])
        named: dict[str, dict[str, str]] = {}
        for row in openings:
            if name := row.cells.get("technology"):
                spelling = named.setdefault(row.cells["site"], {})
                row.cells["technology"] = spelling.setdefault(fold_name(name), name)
        for row in openings:
            if "technology" not in row.cells and (site := row.cells["site"]) in named:
                message = f"it is blank, but other rows name technologies of {site!r}. Name it too."
                self._refuse(row, "technology", message)

        for row in self._valid("facilities"):
            site, name = row.cells["site"], row.cells.get("technology")
            spelling = named.get(site, {})
            if name is None:
                continue
            if fold_name(name) in spelling:
                row.cells["technology"] = spelling[fold_name(name)]
                continue
            self._invalid.add(row)
            if complete and spelling:
                known = spelling.values()
                self._faults.add_unknown(row.place("technology"), "technology", name, known)
            elif complete:
                self._faults.add(
                    row.place("technology"),
                    f"openings names no technology for {site!r}. Add {name!r} there, or leave "
                    "this cell blank.",
                )

    def _check_periods(self) -> None:
        demand, last = self._tables["demand"], self.last_period
        known = "period" not in demand.faulty
        if known and not last:
            self._faults.add(demand.place, "no row names a period. Give at least the last one.")
        for row in (row for rows in self._all.values() for row in rows):
            if row.cells.get("period", 0) > last:
                self._invalid.add(row)
                if known and last:
                    self._faults.add(
                        row.place("period"),
                        f"{row.cells['period']} is after {last}, the last period in demand. "
                        "Remove the row, or add demand for that period.",
                    )


def _spellings(names: Iterable[str]) -> dict[str, str]:
    """The first spelling of each name, by its folded form."""
    spelling: dict[str, str] = {}
    for name in names:
        spelling.setdefault(fold_name(name), name)
    return spelling

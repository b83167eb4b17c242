"""The ways in: one table, samples, or a set of tables."""

import warnings
from collections.abc import Collection, Mapping, Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from ..errors import DataError, HedgerowWarning
from .faults import Faults
from .header import MISSPELT
from .names import fold, nearest
from .schema import Column, Schema
from .sources import list_tables, single_grid
from .table import Table, table_from_grid


def read_table(source: pd.DataFrame | str | PathLike[str], schema: Schema) -> Table:
    """Read a DataFrame, a CSV file, or a workbook's only sheet or else that of the schema's name.

    Raises:
        DataError: With all the table's faults.
    """
    faults = Faults()
    table = table_from_grid(single_grid(source, schema.name), schema, faults)
    faults.check()
    return table


def read_samples(
    source: pd.DataFrame | str | PathLike[str],
    columns: Mapping[str, Sequence[str]],
    *,
    label: str = "samples",
) -> pd.DataFrame:
    """Read observations, a row each, as finite floats.

    Args:
        source: As for `read_table`.
        columns: Each wanted name, in the order wanted, with the other headers that it may go by.
            Other columns are ignored, with a warning.
        label: What messages call a DataFrame, and the sheet to take from a workbook of several.

    Raises:
        DataError: If a column is missing, a cell is blank or no number, or there is no row.
    """
    wanted = [Column(name, required=True, aliases=aliases) for name, aliases in columns.items()]
    table = read_table(source, Schema(label, wanted))
    if not table:
        raise DataError(f"{table.place}: it has no rows. Give a row for each observation.")
    return table.to_frame()


class TableSet:
    """Tables that belong together: a folder of CSV files, a workbook, or DataFrames by name.

    `names` are all the tables that it may have. `name in tables` says whether it has one.
    """

    def __init__(
        self, source: str | PathLike[str] | Mapping[str, pd.DataFrame], names: Collection[str]
    ) -> None:
        self._contents = list_tables(source)
        self._titles: dict[str, list[str]] = {}  # what each table is called in the source
        self._strays = []
        known = {fold(name): name for name in names}
        for title in self._contents.grids:
            if fold(title) in known:
                self._titles.setdefault(known[fold(title)], []).append(title)
            else:
                self._strays.append(title)
        self._absent = [name for name in names if name not in self._titles]

    def __contains__(self, name: str) -> bool:
        return name in self._titles

    @property
    def files(self) -> list[Path]:
        """The files that hold the known tables."""
        files = self._contents.files
        titles = (title for titles in self._titles.values() for title in titles)
        return sorted({files[title] for title in titles if title in files})

    def read(self, *schemas: Schema) -> list[Table]:
        """Read a table for each schema.

        Raises:
            DataError: With the faults of all these tables.
        """
        faults = Faults()
        self._report_strays(faults)
        place, entry = self._contents.place, self._contents.entry.format
        tables = []
        for schema in schemas:
            titles = self._titles.get(schema.name, [])
            if not titles:
                faults.add(
                    place, f"the table {schema.name!r} is missing. Add the {entry(schema.name)}."
                )
            elif len(titles) > 1:
                both = " and the ".join(map(entry, titles))
                faults.add(place, f"the {both} are the same table. Remove or rename one.")
            else:
                try:
                    grid = self._contents.grids[titles[0]]()
                except DataError as error:
                    faults.include(error)
                else:
                    tables.append(table_from_grid(grid, schema, faults))
        faults.check()
        return tables

    def _report_strays(self, faults: Faults) -> None:
        """A misspelt optional table must not be skipped as if it were someone's notes."""
        place, entry = self._contents.place, self._contents.entry.format
        for title in self._strays:
            if meant := nearest(title, self._absent, MISSPELT):
                faults.add(
                    place,
                    f"unknown {entry(title)}. Did you mean the {entry(meant)}? "
                    "If not, move it away or give it a less similar name.",
                )
            else:
                warnings.warn(f"{place}: ignored the {entry(title)}.", HedgerowWarning, 3)
        self._strays = []

"""The ways in: one table, samples, or a set of tables."""

import gc
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path

import pandas as pd

from ...errors import DataError, note
from ...spelling import fold_name, nearest
from .faults import Faults
from .grid import Grid
from .header import MISSPELT
from .read_options import ReadOptions
from .schema import Column, Schema
from .sources import FOR_PEOPLE, Entry, list_tables, single_grid
from .table import Table, table_from_grid, unread_table


def read_table(
    source: pd.DataFrame | str | PathLike[str],
    schema: Schema,
    options: ReadOptions | None = None,
    *,
    faults: Faults | None = None,
) -> Table:
    """Read a DataFrame, or a CSV file, a Parquet file or a workbook.

    Of several sheets, the one with the schema's name is read.

    Raises:
        DataError: With all the table's faults, unless `faults` is given to collect them.
    """
    options, found = options or ReadOptions(), faults or Faults()
    table = _read(partial(single_grid, source, encoding=options.encoding), schema, options, found)
    if faults is None:
        found.check()
    return table


def read_samples(
    source: pd.DataFrame | str | PathLike[str],
    columns: Mapping[str, Sequence[str]],
    options: ReadOptions | None = None,
    *,
    label: str = "samples",
) -> pd.DataFrame:
    """Read observations, a row each, as finite floats.

    Args:
        source: As for `read_table`.
        columns: Each wanted name, in the order wanted, with the other headers that it may go by.
            Other columns are ignored, with a warning.
        options: What the file leaves open, and whether to drop rows with gaps.
        label: What messages call a DataFrame, and the sheet to take from a workbook of several.

    Raises:
        DataError: If a column is missing, a cell is blank or no number, or there is no row.
    """
    return read_table(source, samples_schema(label, columns), options).to_frame()


def samples_schema(label: str, columns: Mapping[str, Sequence[str]]) -> Schema:
    wanted = [Column(name, required=True, aliases=aliases) for name, aliases in columns.items()]
    return Schema(label, wanted, samples=True)


class TableSet:
    """Tables that belong together: a folder of CSV files, a workbook, or DataFrames by name.

    `names` are all the tables that it may have. `name in tables` says whether it has one.
    """

    def __init__(
        self,
        source: str | PathLike[str] | Mapping[str, pd.DataFrame],
        names: Collection[str],
        options: ReadOptions | None = None,
    ) -> None:
        self._options = options or ReadOptions()
        self._contents = list_tables(source, self._options.encoding)
        self._entries: dict[str, list[Entry]] = {}
        self._strays = []
        known = {fold_name(name): name for name in names}
        for entry in self._contents.entries:
            if (title := fold_name(entry.title)) in known:
                self._entries.setdefault(known[title], []).append(entry)
            elif title not in FOR_PEOPLE:
                self._strays.append(entry)
        self._absent = [name for name in names if name not in self._entries]

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    @property
    def files(self) -> list[Path]:
        """The files that hold the known tables."""
        return sorted({e.file for entries in self._entries.values() for e in entries if e.file})

    def read(self, *schemas: Schema, faults: Faults | None = None) -> list[Table]:
        """Read a table for each schema.

        Raises:
            DataError: With the faults of all these tables, unless `faults` is given to collect
                them. The tables then hold what could be read.
        """
        found = faults or Faults()
        self._report_strays(found)
        tables = [_read(self._grid, schema, self._options, found) for schema in schemas]
        if faults is None:
            found.check()
        return tables

    def _grid(self, schema: Schema) -> Grid:
        place, entries = self._contents.place, self._entries.get(schema.name, [])
        if not entries:
            called = self._contents.called.format(schema.name)
            raise DataError(f"{place}: the table {schema.name!r} is missing. Add the {called}.")
        if len(entries) > 1:
            both = " and the ".join(entry.called for entry in entries)
            raise DataError(f"{place}: the {both} are the same table. Remove or rename one.")
        return entries[0].read(schema)

    def _report_strays(self, faults: Faults) -> None:
        """A misspelt optional table must not be skipped as if it were someone's notes."""
        place, called = self._contents.place, self._contents.called.format
        for entry in self._strays:
            if meant := nearest(entry.title, self._absent, MISSPELT):
                faults.add(
                    place,
                    f"unknown {entry.called}. Did you mean the {called(meant)}? "
                    "If not, move it away or give it a less similar name.",
                )
            else:
                note(f"{place}: ignored the {entry.called}.")
        self._strays = []


def _read(
    grid: Callable[[Schema], Grid], schema: Schema, options: ReadOptions, faults: Faults
) -> Table:
    # A large table's cells set off the collector again and again, though they hold no cycle.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return table_from_grid(grid(schema), schema, options, faults)
    except DataError as error:
        faults.include(error)
        return unread_table(schema.name, schema)
    finally:
        if collecting:
            gc.enable()

"""Reading the samples of accessibility, and finding which vaccines are uncertain."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from hedgerow.framework import Faults, Schema, Table, TableSet, read_table

from .network import Network
from .schema import SAMPLES, TEST_SAMPLES, samples_schema


@dataclass(frozen=True)
class Accessibility:
    """The uncertain vaccines, in the order of `vaccines`, and their samples if there are any."""

    uncertain: list[str]
    samples: pd.DataFrame | None
    test_samples: pd.DataFrame | None


def read_accessibility(
    network: Network, tables: TableSet, samples: Any, test_samples: Any
) -> Accessibility:
    """A vaccine is uncertain if it has a deviation or a column of samples.

    `samples` and `test_samples`, unless None, take the place of the network's own tables.
    """
    uncertain = [name for name, vaccine in network.vaccines.items() if vaccine.deviation > 0]
    fitting = _read(samples, tables, samples_schema(SAMPLES, network.vaccines, uncertain))
    if fitting is not None:
        uncertain = list(fitting.columns)
    testing = _read(test_samples, tables, samples_schema(TEST_SAMPLES, uncertain, uncertain))
    return Accessibility(uncertain, fitting, testing)


def _read(source: Any, tables: TableSet, schema: Schema) -> pd.DataFrame | None:
    if source is not None:
        return _complete(read_table(source, schema))
    return _complete(*tables.read(schema)) if schema.name in tables else None


def _complete(table: Table) -> pd.DataFrame:
    """The samples, which must have no gaps even in a column that could have been left out."""
    faults = Faults()
    frame = table.to_frame()
    if not table:
        faults.add(table.place, "it has no rows. Give a row for each observation.")
    elif frame.columns.empty:
        faults.add(table.place, "no column is an uncertain vaccine's. Name them as in vaccines.")
    elif frame.isna().any(axis=None):
        for row in table:
            for vaccine in frame.columns.difference(list(row.cells)):
                faults.add(row.place(vaccine), "it is blank. Fill it in, or remove the row.")
    faults.check()
    return frame

"""Reading the samples of accessibility, and finding which vaccines are uncertain."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from hedgerow.framework import Faults, ReadOptions, Schema, TableSet, read_table

from .network import Network
from .schema import SAMPLES, TEST_SAMPLES, samples_schema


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

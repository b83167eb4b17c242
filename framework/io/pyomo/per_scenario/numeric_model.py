"""The model of one scenario, as plain numbers."""

import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ....arrays import Floats, Indices
from ....model.uncertain_model import UncertainModel, Variables
from ..constraints import RowKey


@dataclass(frozen=True)
class NumericModel:
    """Scenarios with the same variables or constraints share those lists, to save memory.

    Attributes:
        label: What messages call the scenario.
        entries: A row over [1, x] for each of `constraints`, then for each of `objectives`,
            and then for any tie-breaker.
    """

    label: str
    variables: Variables
    constraints: Sequence[RowKey]
    objectives: Sequence[str]
    entries: sparse.coo_array

    @cached_property
    def checksum(self) -> float:
        """A weighted sum of its numbers. Unlike a hash, it hardly changes with round-off."""
        variables, entries = self.variables, self.entries
        keys = [f"{k.name} {k.is_equality} {k.side} {k.occurrence}" for k in self.constraints]
        rows = _weights([*keys, *self.objectives])
        rows = np.pad(rows, (0, entries.shape[0] - len(rows)))
        columns = _weights(["", *variables.names])
        lower, upper = np.arcsinh(np.clip([variables.lower, variables.upper], -1e30, 1e30))
        domains = lower + 2 * upper + 3 * variables.integer + 5 * variables.stage
        terms = np.arcsinh(entries.data) * rows[entries.row] * columns[entries.col]
        return float(terms.sum() + domains @ columns[1:])


def row_keys(model: UncertainModel, sides: Indices) -> list[RowKey]:
    keys, seen = [], Counter[tuple[str, bool, int]]()
    for kind in zip(
        map(str, model.row_names), model.equality.tolist(), sides.tolist(), strict=True
    ):
        keys.append(RowKey(*kind, seen[kind]))
        seen[kind] += 1
    return keys


def _weights(names: Iterable[str]) -> Floats:
    return np.array([1 + zlib.crc32(name.encode()) / 2**32 for name in names])

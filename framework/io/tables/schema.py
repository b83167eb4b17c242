"""What a table should hold."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from functools import cached_property

from ...spelling import fold_name
from .entry_names import split_name


@dataclass(frozen=True)
class Column:
    """One column of a table.

    Attributes:
        name: Its header. Case and spacing may differ in the file.
        help: What it means, with its unit and the meaning of a blank.
        kind: `str`, `int`, `float` or `datetime`. Numbers are always finite.
        required: The column must be there, with every cell filled.
        low: The least number allowed.
        high: The greatest number allowed.
        aliases: Other headers that it may go by.
    """

    name: str
    help: str = ""
    _: KW_ONLY
    kind: type[str] | type[int] | type[float] | type[datetime] = float
    required: bool = False
    low: float = -math.inf
    high: float = math.inf
    aliases: Sequence[str] = ()


@dataclass(frozen=True)
class Schema:
    """A table's name and columns.

    Attributes:
        name: The name of its sheet, or of its file without `.csv`.
        columns: In the order in which they are returned.
        help: What a row stands for.
        ignored: Headers that are expected but not read. Any other stray column gets a warning.
        samples: Its rows are observations. There must be one, and none may have a gap, even in a
            column that could have been left out. The option `drop_gaps` leaves such rows out.
            No two may have the same date.
        awaited: Columns of samples. A row that is blank in all of them is not observed yet, and
            needs nothing but its date.
        index_sets: For indexed data, the name of the Set of each part of its index, or "". A long
            table's column of that name holds that part.
        probability: The column of each sample's probability. Where these sum to 1, no row is
            taken for a summary of the others.
        repeats: Whether a long table may have a time twice, as when the clocks go back.
        remedy: A further sentence for the fault of a missing column.
    """

    name: str
    columns: Sequence[Column]
    help: str = ""
    _: KW_ONLY
    ignored: Sequence[str] = ()
    samples: bool = False
    awaited: Sequence[str] = ()
    index_sets: Mapping[str, Sequence[str]] = field(default_factory=dict, hash=False)
    probability: str | None = None
    repeats: bool = False
    remedy: str = ""

    def columns_called(self, heading: str) -> list[Column]:
        """The column with exactly this header, or else those with one like it but for case."""
        if heading in self._exact:
            return [self._exact[heading]]
        return list(self._folded.get(fold_name(heading), {}).values())

    @cached_property
    def indexed(self) -> dict[str, dict[tuple[str, ...], str]]:
        """For samples: the columns called as in `a[1,x]`, by the folded `a` and then by index."""
        found: dict[str, dict[tuple[str, ...], str]] = {}
        for column in self.columns if self.samples else ():
            owner, index = split_name(column.name)
            if index and not self.columns_called(owner):
                found.setdefault(fold_name(owner), {})[index] = column.name
        return found

    @cached_property
    def _exact(self) -> dict[str, Column]:
        aliased = {alias: column for column in self.columns for alias in column.aliases}
        return aliased | {column.name: column for column in self.columns}

    @cached_property
    def _folded(self) -> dict[str, dict[str, Column]]:
        folded: dict[str, dict[str, Column]] = {}
        for heading, column in self._exact.items():
            folded.setdefault(fold_name(heading), {})[column.name] = column
        return folded

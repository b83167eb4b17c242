"""What a table should hold."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Column:
    """One column of a table.

    Attributes:
        name: Its header. Case and spacing may differ in the file.
        help: What it means, with its unit and the meaning of a blank.
        kind: `str`, `int` or `float`. Numbers are always finite.
        required: The column must be there, with every cell filled.
        low: The least number allowed.
        high: The greatest number allowed.
        aliases: Other headers that it may go by.
    """

    name: str
    help: str = ""
    _: KW_ONLY
    kind: type[str] | type[int] | type[float] = float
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
    """

    name: str
    columns: Sequence[Column]
    help: str = ""
    _: KW_ONLY
    ignored: Sequence[str] = ()

"""The places and moments at which a run shows its data."""

from enum import IntEnum
from pathlib import Path
from typing import NamedTuple, TypeAlias

from .notebook import line_name
from .plain_data import Key

TOP_LEVEL = "top level"


class Event(IntEnum):
    """What has just happened to the data."""

    PASSED = 0  # it is an argument, or the target of a loop
    ASSIGNED = 1
    WRITTEN = 2  # in place
    READ = 3


class Site(NamedTuple):
    """A place in the user's code.

    Attributes:
        number: Its position among the sites of its file.
        variable: What holds the data there; empty for a value that nothing holds yet.
        scope: Where that variable lives, if it has one of the watched names.
        related: Whether the text shows that named data may come from it.
        reads: Whether the statement also reads the variable.
        discards: Whether the statement makes no use of what it removes from the data.
        loops: Whether the variable is the target of a loop, or what a comprehension runs over.
    """

    file: str
    number: int
    line: int
    variable: str
    scope: str
    event: Event
    related: bool = True
    reads: bool = False
    discards: bool = False
    loops: bool = False

    @property
    def place(self) -> str:
        return f"{Path(self.file).name}, {self.line_name}" if self.line else self.scope

    @property
    def line_name(self) -> str:
        return line_name(self.file, self.line)


Moment: TypeAlias = tuple[Site, int]  # and which visit to it, which is the same in every run


class Arrival(NamedTuple):
    """A number, where it was first seen in the cell that holds it.

    Attributes:
        time: Orders the moments of one run.
        key: Its key in the data that was shown at that moment.
        tabular: Whether it lay in a table, or in a view of an array.
        is_text: Whether it was still text, as in a row from `csv.reader`.
    """

    moment: Moment
    time: int
    key: Key
    value: float
    tabular: bool
    is_text: bool = False

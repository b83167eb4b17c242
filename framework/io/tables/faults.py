"""Collecting the faults of an input, so that the user can fix them all in one go.

They are shown in the order of finding, so record a cause before what may follow from it.
"""

import re
from collections import Counter
from collections.abc import Collection

from ...errors import DataError
from ...spelling import listing, nearest, quote

# Faults past these are only counted. The first keeps one column's flood from hiding the others.
_OF_A_COLUMN, _IN_ALL = 3, 8
_ROW = re.compile(r", (row|observation) [^,]*")


class Faults:
    """The faults found so far. `check` raises them as one `DataError`."""

    def __init__(self) -> None:
        self._seen: set[int] = set()  # one cell may be met many times
        self._shown: list[str] = []
        self._by_column: Counter[str] = Counter()

    def add(self, place: str, message: str) -> None:
        """Record an error. The message gives the cause and the remedy."""
        self._record(place, f"{place}: {message}")

    def add_unknown(self, place: str, what: str, name: str, known: Collection[str]) -> None:
        """Record that `name` is none of the `known` names of a `what`, and suggest the nearest."""
        if not self._has_room(place):  # the search is slow, and this error is only counted
            remedy = ""
        elif (guess := nearest(name, known)) is not None:
            remedy = f"Did you mean {guess!r}?"
        else:
            remedy = f"Use one of {listing(known)}." if known else "None is defined."
        self.add(place, f"unknown {what} {quote(name)}. {remedy}")

    def include(self, error: DataError) -> None:
        """Record an error that was raised, and so names its own place."""
        self._record(str(error), str(error))

    def check(self) -> None:
        """Raise a `DataError` if there is any error."""
        count = len(self._seen)
        if count == 1:
            raise DataError(self._shown[0])
        if count:
            lines = [f"The input has {count} faults:", *(f"  - {line}" for line in self._shown)]
            if count > len(self._shown):
                lines.append(f"  and {count - len(self._shown)} more.")
            raise DataError("\n".join(lines))

    def _has_room(self, place: str) -> bool:
        return len(self._shown) < _IN_ALL and self._by_column[_ROW.sub("", place)] < _OF_A_COLUMN

    def _record(self, place: str, line: str) -> None:
        if hash(line) not in self._seen:
            self._seen.add(hash(line))
            if self._has_room(place):
                self._by_column[_ROW.sub("", place)] += 1
                self._shown.append(line)

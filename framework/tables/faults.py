"""Collecting the faults of an input, so that the user can mend them all in one go."""

from collections.abc import Collection

from ..errors import DataError
from .names import listing, nearest

_SHOWN = 30


class Faults:
    """The faults found so far. `check` raises them as one `DataError`."""

    def __init__(self) -> None:
        self._messages: dict[str, None] = {}  # an ordered set: one cell may be met many times

    def add(self, place: str, message: str) -> None:
        """Record a fault. The message gives the cause and the remedy."""
        self._messages[f"{place}: {message}"] = None

    def add_unknown(self, place: str, what: str, name: str, known: Collection[str]) -> None:
        """Record that `name` is none of the `known` names of a `what`, and suggest the nearest."""
        # Searching for the nearest name is slow, and pointless for a fault that is only counted.
        guess = nearest(name, known) if len(self._messages) < _SHOWN else None
        if guess is not None:
            remedy = f"Did you mean {guess!r}?"
        else:
            remedy = f"Use one of {listing(known)}." if known else "None is defined."
        self.add(place, f"unknown {what} {name!r}. {remedy}")

    def include(self, error: DataError) -> None:
        """Record a fault that was raised, and so names its own place."""
        self._messages[str(error)] = None

    def check(self) -> None:
        """Raise a `DataError` if there is any fault."""
        messages = list(self._messages)
        if len(messages) == 1:
            raise DataError(messages[0])
        if messages:
            lines = [f"The input has {len(messages)} faults:"]
            lines += [f"  - {message}" for message in messages[:_SHOWN]]
            if len(messages) > _SHOWN:
                lines.append(f"  and {len(messages) - _SHOWN} more.")
            raise DataError("\n".join(lines))

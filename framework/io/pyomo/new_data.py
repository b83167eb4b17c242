"""Running the code that builds a model again, with new values for its uncertain data."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Floats
from .building.builder import Origin
from .building.patches import Label, Replacements
from .building.placement import Placement
from .building.plain_data import Key
from .building.watch import Substitution
from .selection.entries import DataEntry


class NewData:
    """Knows where each of the `entries` lies in the data of the run that `origin` recorded."""

    def __init__(self, origin: Origin, entries: Sequence[DataEntry]) -> None:
        self._origin, self._entries = origin, entries
        plain: dict[str, dict[Key, int]] = defaultdict(dict)
        self._parts: dict[tuple[Label | None, Any], int] = {}
        for at, entry in enumerate(entries):
            if entry.component is None:
                plain[entry.owner][entry.key] = at
            elif (label := origin.trace.labels.of(entry.component)) is not None:
                self._parts[label, entry.own_index] = at
        own = np.array([entry.value for entry in entries])
        self._is_whole = own == np.rint(own)
        self.placement = Placement(origin, plain)

    def build_at(self, values: Floats, activity: str | None = None) -> tuple[Any, Substitution]:
        """As `build`, in a scenario. A whole number stays an integer, as it may be a count."""
        new = dict(enumerate(values.tolist()))
        for at in np.flatnonzero(self._is_whole & (values == np.rint(values))).tolist():
            new[at] = int(new[at])
        return self.build(new, activity)

    def build(
        self, new: dict[int, Any], activity: str | None, *, symbolic: bool = False
    ) -> tuple[Any, Substitution]:
        """The model with these values, by position in `entries`; and what was seen in its run."""
        parts = {
            key: (self._entries[at].value, new[at]) for key, at in self._parts.items() if at in new
        }
        replacements = Replacements(self._origin.trace.labels, parts, symbolic)
        watch = self.placement.substitution(new, replacements)
        return self._origin.builder.rebuild(watch, activity), watch

"""What a result keeps of a model that was built in each scenario. Not public."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats, Mask
from ..io.pyomo.per_scenario.merging import with_derived
from ..planning.finite_set import ScenarioPlanner, set_of
from ..uncertainty.fitted import FittedSet

_PREFIX = "built."


@dataclass(frozen=True)
class BuiltScenarios:
    """The scenarios in which a plan can be followed without the user's code.

    Attributes:
        values: A row for each, with the user's parameters and then the derived ones. The samples
            come first.
        present: Which variables each has.
        names: Of each, or "".
        checksums: Of the model of each sample, to recognise the code that built them.
        centre: That of the set, in the same parameters as `values`.
    """

    values: Floats
    present: Mask
    names: Sequence[str]
    checksums: Floats
    centre: Floats

    @classmethod
    def of(cls, planner: ScenarioPlanner, fitted: FittedSet) -> "BuiltScenarios":
        samples, own = planner.period.samples, len(planner.stated_set.names)
        assert samples is not None
        checksums = np.array(
            [model.checksum for model in planner.scenarios.models(samples[:, :own])]
        )
        merged = planner.merged
        return cls(merged.values, merged.present, planner.names, checksums, fitted.centre_values)

    @classmethod
    def from_arrays(cls, stored: Mapping[str, Any]) -> "BuiltScenarios | None":
        if f"{_PREFIX}values" not in stored:
            return None
        return cls(
            values=stored[f"{_PREFIX}values"],
            present=stored[f"{_PREFIX}present"],
            names=stored[f"{_PREFIX}names"].tolist(),
            checksums=stored[f"{_PREFIX}checksums"],
            centre=stored[f"{_PREFIX}centre"],
        )

    def to_arrays(self) -> dict[str, Any]:
        return {
            f"{_PREFIX}values": self.values,
            f"{_PREFIX}present": self.present,
            f"{_PREFIX}names": np.array(self.names, dtype=str),
            f"{_PREFIX}checksums": self.checksums,
            f"{_PREFIX}centre": self.centre,
        }

    def set_with_derived(self, stated: FittedSet) -> FittedSet:
        """The set that the policies were made on."""
        parameters = with_derived(stated.parameters, len(self.centre) - len(stated.names))
        return set_of(parameters, self.centre, self.values[: len(self.checksums)])

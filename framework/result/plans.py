"""The plans behind the points of a front. Not public."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..data.sample_format import PLAIN, SampleFormat
from ..errors import DataError, note
from ..simulate.affine_policy import AffinePolicy
from ..simulate.policy import Policy
from ..spelling import did_you_mean
from ..uncertainty.fitted import FittedSet

_ROUND_OFF = 1e-9


@dataclass(frozen=True, kw_only=True)
class Plans:
    """What a result needs to follow its plans without the user's code.

    Attributes:
        variables: Their names.
        policies: One for each point.
        measures: Of each objective, in words. All are worst cases if it is empty.
        has_recourse: Whether the model has several stages.
        probability: The column that weighs the samples.
        sample_format: How the samples were read, and so how new ones are.
        worst: For each point with recourse and each objective, the scenario of its worst case.
        checked_range: The least and the greatest value of each parameter between which the model
            was found to be affine. It is infinite where that was proven, and None in older folders.
    """

    variables: Sequence[str]
    policies: Sequence[Policy]
    measures: Sequence[str] = ()
    has_recourse: bool = False
    probability: str | None = None
    sample_format: SampleFormat = PLAIN
    worst: Floats | None = None
    checked_range: Floats | None = None

    def warn_if_unchecked(self, scenarios: Floats, names: Sequence[str]) -> None:
        """A result runs no code, so it cannot check the user's model at other values."""
        remedy = "To have them checked, solve again with these values as problem.test_samples."
        if self.checked_range is None:
            note(
                "This result does not record where its model was checked to be affine, so the "
                f"figures may be wrong at values outside the set. {remedy}"
            )
            return
        lower, upper = self.checked_range
        room = _ROUND_OFF * np.abs(scenarios)
        outside = np.argwhere((scenarios < lower - room) | (scenarios > upper + room))
        if len(outside):
            row, at = outside[0]
            note(
                f"{names[at]} = {scenarios[row, at]:g} is outside the range from {lower[at]:g} to "
                f"{upper[at]:g}, where the model was checked to be affine. The figures assume "
                f"that it stays affine at such values. {remedy}"
            )

    def worst_scenarios(self, point: int) -> pd.DataFrame:
        if isinstance(policy := self.policies[point], AffinePolicy):
            return policy.worst_scenarios()
        rows = pd.Index([f"objective {each.name}" for each in policy.objectives], name="row")
        worst = np.nan if self.worst is None else self.worst[point]
        table = pd.DataFrame(worst, rows, list(policy.fitted.names), dtype=float)
        return table.dropna(how="all")

    def rules(self, point: int) -> pd.DataFrame:
        if isinstance(policy := self.policies[point], AffinePolicy):
            return policy.rule_table(list(self.variables))
        return pd.DataFrame(columns=["variable", "parameter", "coefficient"])


def scenario_of(fitted: FittedSet, observed: Any) -> Floats:
    """The values of some parameters by name, with the others at the set's centre."""
    if not isinstance(observed, pd.Series) and not hasattr(observed, "get"):
        raise DataError(f"at is {observed!r}. Give a mapping of parameters' names to values.")
    names, aliases = fitted.names, fitted.parameters.aliases
    place = {alias: at for at, each in enumerate(aliases) for alias in each}
    place |= {name: at for at, name in enumerate(names)}
    values = fitted.centre_values.copy()
    for name, value in observed.items():
        if (at := place.get(str(name))) is None:
            remedy = did_you_mean(str(name), names) or " Leave it out."
            raise DataError(f"at names {name}, which is not an uncertain parameter.{remedy}")
        if not isinstance(value, Real) or not np.isfinite(float(value)):
            raise DataError(f"at gives {name} no finite number. Give one, or leave it out.")
        values[at] = float(value)
    return values

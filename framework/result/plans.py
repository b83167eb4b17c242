"""The plans behind the points of a front, and their rules. Not public."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Sparse
from ..errors import DataError, HedgerowWarning
from ..model.uncertain_model import Objective, UncertainModel
from ..reformulate.decision_rules import DecisionRules
from ..simulate.out_of_sample import worst_scenarios
from ..simulate.policy import AffinePolicy, Policy, RecoursePolicy
from ..spelling import did_you_mean
from ..uncertainty.fitted import FittedSet
from ..uncertainty.risk_measure import WORST_CASE
from ..verify.verification import Residuals

CONSTANT = "(constant)"
_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Recourse:
    """A two-stage model, and for each point the weights by which its recourse is chosen.

    `worst` has, for each point and objective, the scenario of its worst case, or else NaN.
    """

    model: UncertainModel
    weights: Floats
    worst: Floats | None = None


@dataclass(frozen=True)
class Plans:
    """`values` has a row for each point: its variables at the set's centre, and then its slopes.

    `checked_range` has the least and the greatest value of each parameter between which the model
    was found to be affine. It is infinite where that was proven, and None in older folders.
    """

    variables: Sequence[str]
    rules: DecisionRules
    values: Sparse
    residuals: Sequence[Residuals]
    measures: Sequence[str] = ()  # of each objective, in words; all worst cases if empty
    probability: str | None = None  # the column that weighs the samples
    recourse: Recourse | None = None
    checked_range: Floats | None = None

    def warn_if_unchecked(self, scenarios: Floats, names: Sequence[str]) -> None:
        """A result runs no code, so it cannot check the user's model at other values."""
        remedy = "To have them checked, solve again with these values as problem.test_samples."
        if self.checked_range is None:
            text = (
                "This result does not record where its model was checked to be affine, so the "
                f"figures may be wrong at values outside the set. {remedy}"
            )
            warnings.warn(text, HedgerowWarning, stacklevel=3)
            return
        lower, upper = self.checked_range
        room = _ROUND_OFF * np.abs(scenarios)
        outside = np.argwhere((scenarios < lower - room) | (scenarios > upper + room))
        if len(outside):
            row, at = outside[0]
            text = (
                f"{names[at]} = {scenarios[row, at]:g} is outside the range from {lower[at]:g} to "
                f"{upper[at]:g}, where the model was checked to be affine. The figures assume "
                f"that it stays affine at such values. {remedy}"
            )
            warnings.warn(text, HedgerowWarning, stacklevel=3)

    def policy(
        self, point: int, fitted: FittedSet, objectives: tuple[Objective, ...], reported: Floats
    ) -> Policy:
        guaranteed = np.array(self.measures or [WORST_CASE] * len(objectives)) == WORST_CASE
        shared = fitted, objectives, reported, guaranteed
        if self.recourse is None:
            return AffinePolicy(*shared, self.residuals[point])
        model = replace(self.recourse.model, parameters=fitted.parameters, objectives=objectives)
        return RecoursePolicy(*shared, model, self._split(point)[0], self.recourse.weights[point])

    def worst_scenarios(
        self, point: int, fitted: FittedSet, objectives: tuple[Objective, ...]
    ) -> pd.DataFrame:
        rows = pd.Index([f"objective {objective.name}" for objective in objectives], name="row")
        if self.recourse and self.recourse.worst is not None:
            return pd.DataFrame(self.recourse.worst[point], rows, list(fitted.names)).dropna()
        # An objective under a measure has no limit to reach.
        measured = [row for row, by in zip(rows, self.measures, strict=False) if by != WORST_CASE]
        return worst_scenarios(self.residuals[point], fitted).drop(measured, errors="ignore")

    def at(self, point: int, fitted: FittedSet, observed: Any) -> Floats:
        """Each variable's value, given some parameters by name. The others are at the centre."""
        values, slopes = self._split(point)
        if observed is None:
            return values
        shifts = shifts_from_centre(fitted, observed)[self.rules.parameter]
        return values + np.bincount(self.rules.variable, slopes * shifts, len(values))

    def rule_table(self, point: int, fitted: FittedSet) -> pd.DataFrame:
        (values, slopes), rules = self._split(point), self.rules
        moved = np.bincount(
            rules.variable, slopes * fitted.centre_values[rules.parameter], len(values)
        )
        ruled, used = np.unique(rules.variable), np.flatnonzero(slopes)
        variable = np.append(ruled, rules.variable[used])
        parameter = np.append(np.full(len(ruled), -1), rules.parameter[used])
        order = np.lexsort((parameter, variable))
        return pd.DataFrame(
            {
                "variable": np.array(self.variables, dtype=object)[variable[order]],
                "parameter": np.array([*fitted.names, CONSTANT], dtype=object)[parameter[order]],
                "coefficient": np.append((values - moved)[ruled], slopes[used])[order],
            }
        )

    def _split(self, point: int) -> tuple[Floats, Floats]:
        row = self.values[[point]].toarray().ravel()
        return row[: len(self.variables)], row[len(self.variables) :]


def shifts_from_centre(fitted: FittedSet, observed: Any) -> Floats:
    if not isinstance(observed, pd.Series) and not hasattr(observed, "get"):
        raise DataError(f"at is {observed!r}. Give a mapping of parameters' names to values.")
    names, aliases = fitted.names, fitted.parameters.aliases
    place = {alias: at for at, each in enumerate(aliases) for alias in each}
    place |= {name: at for at, name in enumerate(names)}
    shifts = np.zeros(len(names))
    for name, value in observed.items():
        if (at := place.get(str(name))) is None:
            remedy = did_you_mean(str(name), names) or " Leave it out."
            raise DataError(f"at names {name}, which is not an uncertain parameter.{remedy}")
        if not isinstance(value, Real) or not np.isfinite(float(value)):
            raise DataError(f"at gives {name} no finite number. Give one, or leave it out.")
        shifts[at] = float(value) - fitted.centre_values[at]
    return shifts

"""The plans behind the points of a front, and their rules. Not public."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..algorithms.verification import Residuals
from ..arrays import Floats, Sparse
from ..errors import DataError
from ..evaluation.policy import AffinePolicy, Policy, RecoursePolicy
from ..model.uncertain_model import Objective, UncertainModel
from ..reformulate.decision_rules import DecisionRules
from ..spelling import did_you_mean
from ..uncertainty.fitted import FittedSet

CONSTANT = "(constant)"


@dataclass(frozen=True)
class Recourse:
    """A two-stage model, and for each point the weights by which its recourse is chosen."""

    model: UncertainModel
    weights: Floats


@dataclass(frozen=True)
class Plans:
    """`values` has a row for each point: its variables at the set's centre, and then its slopes."""

    variables: Sequence[str]
    rules: DecisionRules
    values: Sparse
    residuals: Sequence[Residuals]
    guaranteed: Sequence[bool] = ()  # whether each objective's value is a worst case; all if empty
    probability: str | None = None  # the column that weighs the samples
    recourse: Recourse | None = None

    def policy(
        self, point: int, fitted: FittedSet, objectives: tuple[Objective, ...], reported: Floats
    ) -> Policy:
        shared = fitted, objectives, reported, np.array(self.guaranteed or [True] * len(objectives))
        if self.recourse is None:
            return AffinePolicy(*shared, self.residuals[point])
        model = replace(self.recourse.model, parameters=fitted.parameters, objectives=objectives)
        return RecoursePolicy(*shared, model, self._split(point)[0], self.recourse.weights[point])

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

"""What `solve` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyomo.core import Var

from ..arrays import Floats, Sparse
from ..compiler.model import Objective
from ..compiler.names import entries
from ..errors import HedgerowError, ModelError
from ..evaluation.exposure import Exposure
from ..evaluation.samples import Evaluation, evaluate, worst_scenarios
from ..problem.problem import Samples
from ..uncertainty.fitted import FittedSet
from ..uncertainty.observations import sample_values
from .view import PlanView


@dataclass(frozen=True)
class Point:
    """One point of a front.

    Attributes:
        objectives: Each objective's worst value over the set, by name.
        gap: The proven relative gap of its subproblem, or None where no bound was proven.
        worst_case_violation: The largest relative violation of any row over the set.
        proven: False where a solve behind it ended early, so that better plans may exist.
    """

    objectives: dict[str, float]
    gap: float | None
    worst_case_violation: float
    proven: bool = True


@dataclass(frozen=True)
class Plans:
    """The plan behind each point: a sparse row of values, and its exposure. Not public."""

    variables: Sequence[str]
    values: Sparse
    exposures: Sequence[Exposure]


@dataclass(frozen=True, kw_only=True)
class Result:
    """A front, the plan chosen on it, and what is known about both.

    A method that takes `point`, an index into `points`, uses the chosen plan without it.

    Attributes:
        status: `optimal`, `partial`, or with no plan `infeasible`, `unbounded` or `time_limit`.
        message: For any status but `optimal`, the cause and the remedy.
        objectives: In order of priority.
        points: The front, sorted from the best in the first objective.
        chosen: An index into `points`, or None.
        metrics: Figures by name, such as `price_of_robustness.cost`.
        notes: What the reader should know, such as the warnings of the run.
        interrupted: Whether Ctrl-C ended the run.
        uncertainty: The set as it was fitted.
        samples: The samples that the set was made from, or None.
        evaluation: The chosen plan's record on the test samples, or None.
        view: The chosen plan in the problem's own terms.
    """

    status: str
    message: str = ""
    objectives: tuple[Objective, ...]
    points: list[Point]
    chosen: int | None
    metrics: dict[str, float]
    notes: list[str] = field(default_factory=list)
    interrupted: bool = False
    uncertainty: FittedSet = field(repr=False)
    samples: pd.DataFrame | None = field(default=None, repr=False)
    evaluation: Evaluation | None = field(default=None, repr=False)
    view: PlanView = field(default_factory=PlanView, repr=False)
    _plans: Plans = field(repr=False)

    @property
    def front(self) -> pd.DataFrame:
        """A row for each point: its objectives, `gap`, `worst_case_violation` and `chosen`."""
        names = [objective.name for objective in self.objectives]
        rows = [
            [*point.objectives.values(), point.gap, point.worst_case_violation, at == self.chosen]
            for at, point in enumerate(self.points)
        ]
        extras = [
            f"{name}_" if name in names else name
            for name in ("gap", "worst_case_violation", "chosen")
        ]
        return pd.DataFrame(rows, columns=names + extras).rename_axis("point")

    def plan(self, point: int | None = None) -> pd.Series:
        """The value of every variable, by Pyomo's name for it."""
        index = pd.Index(list(self._plans.variables), name="variable")
        return pd.Series(self._values(point), index, name="value")

    def values(self, variable: Any, point: int | None = None) -> dict[Any, float]:
        """The values of one Pyomo variable, by index."""
        plan = dict(zip(self._plans.variables, self._values(point).tolist(), strict=True))
        try:
            return {index: plan[name] for name, index, _ in entries(variable)}
        except KeyError as missing:
            raise ModelError(
                f"The plan has no variable {missing.args[0]}. Use the model that was solved."
            ) from None

    def load(self, model: Any, point: int | None = None) -> None:
        """Put the plan into the variables of the model that was solved, or of a copy of it."""
        known = {
            name: entry for var in model.component_objects(Var) for name, _, entry in entries(var)
        }
        values = self._values(point).tolist()
        if missing := [name for name in self._plans.variables if name not in known]:
            raise ModelError(
                f"The model has no variable {missing[0]}, so the plan does not fit it. Use the "
                "model that was solved, or an instance of it if it is abstract."
            )
        for name, value in zip(self._plans.variables, values, strict=True):
            if not known[name].fixed:
                known[name].set_value(value, skip_validation=True)

    def evaluate(self, samples: Samples, point: int | None = None) -> Evaluation:
        """Try the plan on new samples, without solving anything."""
        exposure = self._plans.exposures[self._index(point)]
        values = sample_values(samples, self.uncertainty.parameters, "test samples")
        return evaluate(exposure, self.uncertainty, values)

    def worst_scenarios(self, point: int | None = None) -> pd.DataFrame:
        """For each uncertain row that binds, the parameter values at which it does."""
        return worst_scenarios(self._plans.exposures[self._index(point)], self.uncertainty)

    def with_view(self, view: PlanView) -> "Result":
        """This result with a problem plugin's view of the plan, and that view's metrics."""
        return replace(self, view=view, metrics=self.metrics | view.metrics)

    def save(self, folder: str | PathLike[str], extra: Mapping[str, bytes] | None = None) -> None:
        """Write the result's files and any `extra` ones, by name. `result.json` comes last."""
        from .storage import save

        save(self, Path(folder), extra or {})

    @staticmethod
    def open(folder: str | PathLike[str]) -> "Result":
        """Read a saved result. Its files are data: opening them runs no code."""
        from .storage import load

        return load(Path(folder))

    def _index(self, point: int | None) -> int:
        if self.chosen is None:
            raise HedgerowError(f"There is no plan: the status is {self.status}. {self.message}")
        if point is not None and not 0 <= point < len(self.points):
            raise HedgerowError(
                f"There is no point {point}. Give one from 0 to {len(self.points) - 1}."
            )
        return self.chosen if point is None else point

    def _values(self, point: int | None) -> Floats:
        return np.asarray(self._plans.values[[self._index(point)]].toarray().ravel())

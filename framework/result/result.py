"""What `solve` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pyomo.core import BooleanVar, Var

from ..arrays import Floats
from ..data.observations import unseen_values
from ..data.probabilities import probabilities_of_tests
from ..errors import HedgerowError, ModelError
from ..io.pyomo.expansion.collector import is_auxiliary
from ..io.pyomo.names import BLOCKS, choices, entries, few, parsed_name
from ..io.pyomo.problem import Samples
from ..io.tables import ReadOptions
from ..io.tables.entry_names import split_name
from ..model.uncertain_model import Objective
from ..simulate.out_of_sample import Evaluation, evaluate
from ..simulate.policy import Policy, RecoursePolicy
from ..uncertainty.fitted import FittedSet
from ..uncertainty.independence_tests import dependence
from ..uncertainty.risk_measure import WORST_CASE
from .plans import Plans, shifts_from_centre
from .view import PlanView

Observed: TypeAlias = Mapping[str, float] | pd.Series | None


@dataclass(frozen=True)
class Point:
    """One point of a front.

    Attributes:
        objectives: Each objective's value under its measure, by name.
        gap: The proven relative gap of its subproblem, or None where no bound was proven.
        worst_case_violation: The largest relative violation of any row over the set.
        proven: False where a solve behind it ended early, or a tie-break was heuristic.
    """

    objectives: dict[str, float]
    gap: float | None
    worst_case_violation: float
    proven: bool = True


@dataclass(frozen=True, kw_only=True)
class Result:
    """A front, the plan chosen on it, and what is known about both.

    A method that takes `point`, an index into `points`, uses the chosen plan without it. One that
    takes `at`, the values of some parameters by name, gives each adjustable variable what its rule
    says there. A parameter that is not named is at the set's centre.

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
        forecast: The `date` that was planned, and the `forecast` of each `parameter`; or None.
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
    forecast: pd.DataFrame | None = field(default=None, repr=False)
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

    @property
    def independent(self) -> bool:
        """Whether the samples pass for independent draws, as the guarantee of `risk` needs."""
        if self.samples is None:
            return True
        found = dependence(self.samples.to_numpy(), self.uncertainty.names)
        return self.forecast is None and not found

    @property
    def measures(self) -> dict[str, str]:
        """For each objective that is not a worst case, how it is judged, such as `mean`."""
        pairs = zip(self.objectives, self._plans.measures, strict=False)
        return {objective.name: measure for objective, measure in pairs if measure != WORST_CASE}

    @property
    def has_recourse(self) -> bool:
        """Whether its plans are the first stage of a two-stage model."""
        return self._plans.recourse is not None

    def plan(self, point: int | None = None, *, at: Observed = None) -> pd.Series:
        """The value of every variable, by Pyomo's name for it.

        Of a two-stage model, it is the first stage; and with `at`, the best recourse there too.
        """
        names, recourse = list(self._plans.variables), self._plans.recourse
        plan = pd.Series(self._values(point, at), pd.Index(names, name="variable"), name="value")
        shown = np.array([not is_auxiliary(name) for name in names])
        return plan[shown & recourse.model.first_stage if recourse and at is None else shown]

    def values(
        self, variable: Any, point: int | None = None, *, at: Observed = None
    ) -> dict[Any, float]:
        """The values of one Pyomo variable, by index. Its name will do."""
        plan: dict[str, float] = self.plan(point, at=at).to_dict()
        name = getattr(variable, "name", variable)
        if self._plans.recourse and at is None and isinstance(name, str):
            later = set(self._plans.variables) - set(plan)
            if any(each == name or each.startswith(f"{name}[") for each in later):
                raise ModelError(f"{name} is recourse, and depends on the data. Give that as `at`.")
        if isinstance(variable, str):
            return _values_by_name(plan, variable)
        if not hasattr(variable, "is_indexed"):
            raise ModelError(f"values takes a Var or its name, and not {variable!r}.")
        try:
            return {index: plan[name] for name, index, _ in entries(variable)}
        except KeyError as missing:
            raise ModelError(
                f"The plan has no variable {missing.args[0]}. Use the model that was solved."
            ) from None

    def load(self, model: Any, point: int | None = None, *, at: Observed = None) -> None:
        """Put the plan into the variables of the model that was solved, or of a copy of it."""
        known = {
            name: entry
            for var in model.component_objects((Var, BooleanVar), descend_into=BLOCKS)
            for name, _, entry in entries(var)
        }
        plan: dict[str, float] = self.plan(point, at=at).to_dict()
        if missing := [name for name in plan if name not in known]:
            raise ModelError(
                f"The model has no variable {missing[0]}, so the plan does not fit it. Use the "
                "model that was solved, or an instance of it if it is abstract."
            )
        for name, value in plan.items():
            if not (variable := known[name]).fixed:
                logical = variable.ctype is BooleanVar
                variable.set_value(value > 0.5 if logical else value, skip_validation=True)

    def rules(self, point: int | None = None) -> pd.DataFrame:
        """The affine rules, a row for each `variable`, `parameter` and `coefficient` other than 0.

        A variable is the sum of its coefficients, each times its parameter's own value. The
        parameter `(constant)` stands for 1.
        """
        return self._plans.rule_table(self._index(point), self.uncertainty)

    def evaluate(
        self, samples: Samples, point: int | None = None, *, read_options: ReadOptions | None = None
    ) -> Evaluation:
        """Try the plan on new samples. Only a recourse is solved for, by HiGHS."""
        policy, parameters, column = (
            self._policy(point),
            self.uncertainty.parameters,
            self._plans.probability,
        )
        fitted_on = None if self.samples is None else self.samples.to_numpy()
        values = unseen_values(samples, parameters, fitted_on, read_options, column)
        weights = probabilities_of_tests(samples, parameters, read_options, column)
        self._plans.warn_if_unchecked(values, parameters.names)
        return evaluate(policy, values, weights)

    def worst_scenarios(self, point: int | None = None) -> pd.DataFrame:
        """For each uncertain row that binds, the parameter values at which it does.

        Of a two-stage plan, the rows are the objectives that are judged by their worst case.
        """
        return self._plans.worst_scenarios(self._index(point), self.uncertainty, self.objectives)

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

    def _values(self, point: int | None, at: Observed) -> Floats:
        policy = self._policy(point)
        if at is None:
            return self._plans.at(self._index(point), self.uncertainty, at)
        scenario = (self.uncertainty.centre_values + shifts_from_centre(self.uncertainty, at))[None]
        self._plans.warn_if_unchecked(scenario, self.uncertainty.names)
        if not isinstance(policy, RecoursePolicy):
            return self._plans.at(self._index(point), self.uncertainty, at)
        played = policy.play(scenario)
        if np.isnan(played.objectives).any():
            rows = [row for row, excess in zip(played.rows, played.excess, strict=True) if excess]
            raise ModelError(f"The first stage has no recourse there: {few(rows)} cannot hold.")
        return np.asarray(policy.plans(scenario)[0])

    def _policy(self, point: int | None) -> Policy:
        index = self._index(point)
        values = self.points[index].objectives
        reported = np.array([each.sign * values[each.name] for each in self.objectives])
        return self._plans.policy(index, self.uncertainty, self.objectives, reported)


def _values_by_name(plan: Mapping[str, float], wanted: str) -> dict[Any, float]:
    if wanted in plan:
        return {parsed_name(wanted)[1]: plan[wanted]}
    named = {parsed_name(name): value for name, value in plan.items() if name.startswith(wanted)}
    if found := {index: value for (owner, index), value in named.items() if owner == wanted}:
        return found
    owners = list(dict.fromkeys(split_name(name)[0] for name in plan))
    raise ModelError(f"The plan has no variable {wanted}.{choices(wanted, owners)}")

"""What `solve` returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..cancellation import LimitReached
from ..data.observations import unseen_values
from ..data.probabilities import probabilities_of_tests
from ..errors import HedgerowError, ModelError
from ..front.preference import ByObjective, Preference
from ..io.pyomo.compiled import CompiledProblem
from ..io.pyomo.expansion.collector import is_auxiliary
from ..io.pyomo.names import choices, entries, few, parsed_name
from ..io.pyomo.problem import Problem, Samples
from ..io.pyomo.scenario_model import model_at
from ..io.tables import ReadOptions
from ..io.tables.entry_names import split_name
from ..simulate.out_of_sample import TAIL, Evaluation, check_tail, evaluate
from ..simulate.policy import Policy
from ..simulate.recourse_policy import RecoursePolicy
from ..simulate.tree_policy import TreePolicy
from ..solver.interface import Solver
from ..subproblem.limits import Limits, Progress
from ..subproblem.recourse import RecourseSolver
from ..uncertainty.independence_tests import dependence
from ..uncertainty.risk_measure import WORST_CASE
from . import dual_tables, loading, storage
from .choosing import with_choice
from .new_scenarios import Followed
from .record import Record
from .scenario_tables import recourse_table, scenario_table
from .solver_results import solver_results
from .view import PlanView

Observed: TypeAlias = Mapping[str, float] | pd.Series | str | None


@dataclass(frozen=True, kw_only=True)
class Result(Record):
    """A front, the plan chosen on it, and what is known about both.

    A method that takes `point`, an index into `points`, uses the chosen plan without it. One that
    takes `at`, the values of some parameters by name, gives each adjustable variable what its rule
    says there. A parameter that is not named is at the set's centre. A scenario that has a name
    can be given by that name.

    Attributes:
        status: `optimal`, `partial`, or with no plan `infeasible`, `unbounded` or `time_limit`.
        message: For any status but `optimal`, the cause and the remedy.
        objectives: In order of priority.
        points: The front, sorted from the best in the first objective.
        chosen: An index into `points`, or None.
        metrics: Figures by name, such as `price_of_robustness.cost`.
        notes: What the reader should know, such as the warnings of the run.
        interrupted: Whether Ctrl-C ended the run.
        method: What solved it: `direct` for a static model, or else the name of a method.
        uncertainty: The set as it was fitted.
        samples: The samples that the set was made from, or None.
        evaluation: The chosen plan's record on the test samples, or None.
        test_front: A row for each point, with its figures on the test samples, or None. There
            `test_value.<name>` is an objective under its own measure.
        forecast: The `date` that was planned, and the `forecast` of each `parameter`; or None.
        view: The chosen plan in the problem's own terms.
    """

    _solver_by_default: ClassVar[Callable[[], Solver]]  # `api.py` chooses it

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
        return self._plans.has_recourse

    @property
    def stage_count(self) -> int:
        """1 for a static model, 2 for one with recourse, and more for a scenario tree."""
        policy = next(iter(self._plans.policies), None)
        if isinstance(policy, RecoursePolicy):
            return policy.model.stage_count
        return 2 if self.has_recourse else 1

    def tree(self, point: int | None = None) -> pd.DataFrame:
        """Of a model with more than two stages, the data and the decisions at each node.

        The columns are `node`, `parent` (−1 for the root), `stage`, the node's `probability`,
        `kind` (`data` or `decision`), `name` and `value`.
        """
        if not isinstance(policy := self._policy(point), TreePolicy):
            raise ModelError(
                "The model has no scenario tree, which takes three stages or more. Use `plan`."
            )
        return self._plans.tree(policy)

    def plan(self, point: int | None = None, *, at: Observed = None) -> pd.Series:
        """The value of every variable, by Pyomo's name for it.

        Of a model with stages, it is the first stage; and with `at`, the later ones there too.
        """
        names, policy = list(self._plans.variables), self._policy(point)
        values, shown = policy.plan, np.ones(len(names), dtype=bool)
        if at is not None:
            followed = self._follow(point, self._plans.scenario_of(self.uncertainty, at)[None])
            names, shown = list(followed.variables), followed.present[0]
            values = _decisions(followed.policy, followed.scenarios)
        elif isinstance(policy, RecoursePolicy):
            shown = policy.model.first_stage
        shown = shown & [not is_auxiliary(name) for name in names]
        return pd.Series(values, pd.Index(names, name="variable"), name="value")[shown]

    def values(
        self, variable: Any, point: int | None = None, *, at: Observed = None
    ) -> dict[Any, float]:
        """The values of one Pyomo variable, by index. Its name will do."""
        plan: dict[str, float] = self.plan(point, at=at).to_dict()
        name = getattr(variable, "name", variable)
        if self.has_recourse and at is None and isinstance(name, str):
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
        """Put the plan into the variables of the model that was solved, or of a copy of it.

        A Suffix called `dual` gets the duals. The model's data is not changed: see `instance`.
        """
        self._load(model, point, at)
        if at is not None:
            scenario = self._plans.scenario_of(self.uncertainty, at)
            loading.warn_of_other_data(model, self.uncertainty.parameters, scenario)

    def instance(
        self, problem: Problem | CompiledProblem, point: int | None = None, *, at: Observed = None
    ) -> Any:
        """A new model of the problem that was solved, with the data `at` and the plan for it."""
        at = {} if at is None else at
        scenario = self._plans.scenario_of(self.uncertainty, at)
        model = model_at(problem, self.uncertainty.names, scenario)
        can_build = self._plans.built is None or self._plans.reader is not None
        stated = problem._problem if isinstance(problem, CompiledProblem) else problem
        (self if can_build else self.with_problem(stated))._load(model, point, at)
        return model

    def solver_results(self, point: int | None = None) -> Any:
        """The `SolverResults` that Pyomo's `solve` returns, for tools that read one."""
        return solver_results(self, self._index(point))

    def duals(self, point: int | None = None, *, at: Observed = None) -> pd.DataFrame:
        """For each `row`, the `value` by which the first objective changes per unit of its bound.

        With recourse, there are also its `scenario`, and its `price` per unit in that scenario.
        With `at`, each `value` is the price in that one scenario.
        """
        if at is None:
            return dual_tables.dual_table(self, self._index(point))
        followed = self._follow(point, self._plans.scenario_of(self.uncertainty, at)[None])
        plan = _decisions(followed.policy, followed.scenarios)
        return dual_tables.duals_at(self, self._index(point), followed, plan, _recourse_solver())

    def rates_of_trade(self, point: int | None = None) -> dict[str, float]:
        """For each other objective, by how much the first worsens per unit that it improves."""
        return dual_tables.rates_of_trade(self, self._index(point))

    def scenarios(self, point: int | None = None) -> pd.DataFrame:
        """The parameters in each scenario that `duals` and `recourse` number, from 1."""
        return scenario_table(self, self._index(point))

    def recourse(self, point: int | None = None) -> pd.DataFrame:
        """The `value` of each `variable` of the later stages, in each `scenario`."""
        return recourse_table(self, self._index(point), _recourse_solver())

    def rules(self, point: int | None = None) -> pd.DataFrame:
        """The affine rules, a row for each `variable`, `parameter` and `coefficient` other than 0.

        A variable is the sum of its coefficients, each times its parameter's own value. The
        parameter `(constant)` stands for 1.
        """
        return self._plans.rules(self._index(point))

    def evaluate(
        self,
        samples: Samples,
        point: int | None = None,
        *,
        read_options: ReadOptions | None = None,
        solver: Solver | None = None,
        test_tail: float = TAIL,
        problem: Problem | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Evaluation:
        """Try the plan on new samples. Only a recourse is solved for, by HiGHS or by `solver`.

        `problem` is as for `with_problem`.
        """
        check_tail(test_tail)
        point, parameters = self._index(point), self.uncertainty.parameters
        column, form = self._plans.probability, self._plans.sample_format
        fitted_on = None if self.samples is None else self.samples.to_numpy()
        values = unseen_values(samples, parameters, fitted_on, read_options, column, form)
        weights = probabilities_of_tests(samples, parameters, read_options, column, form)
        followed = (self if problem is None else self.with_problem(problem))._follow(point, values)
        policy, values = followed.policy, followed.scenarios
        limits = Limits(progress=progress)
        recourse = RecourseSolver(solver or Result._solver_by_default(), limits)
        try:
            return limits.run(lambda: evaluate(policy, values, weights, recourse, test_tail))
        except LimitReached:
            raise KeyboardInterrupt from None

    def worst_scenarios(self, point: int | None = None) -> pd.DataFrame:
        """For each uncertain row that binds, the parameter values at which it does.

        Of a two-stage plan, the rows are the objectives that are judged by their worst case.
        """
        return self._plans.worst_scenarios(self._index(point))

    def choose(
        self, choose: str = "balanced", *, weights: ByObjective = None, goals: ByObjective = None
    ) -> "Result":
        """This result with another of its points chosen, as by these arguments of `solve`.

        Nothing is solved. Its metrics follow the new point, but it has no `evaluation` or `view`.
        """
        self._index(None)
        return with_choice(self, Preference(choose, weights, goals))

    def with_recourse(self) -> "Result":
        """This result, which will also save the chosen plan's `recourse`, as `recourse.csv`."""
        return replace(self, _recourse=self.recourse())

    def with_problem(self, problem: Problem) -> "Result":
        """This result with the problem that was solved, whose model it builds in each new scenario.

        A saved result needs that where its model was built in each scenario of a finite set.
        """
        self._index(None)
        plans = self._plans.with_problem(problem, self.uncertainty, self.samples)
        return replace(self, _plans=plans)

    def with_view(self, view: PlanView) -> "Result":
        """This result with a problem plugin's view of the plan, and that view's metrics."""
        return replace(self, view=view, metrics=self.metrics | view.metrics)

    def save(self, folder: str | PathLike[str], extra: Mapping[str, bytes] | None = None) -> None:
        """Write the result's files and any `extra` ones, by name. `result.json` comes last."""
        storage.save(self, Path(folder), self._tables(), extra or {})

    @staticmethod
    def open(folder: str | PathLike[str]) -> "Result":
        """Read a saved result. Its files are data: opening them runs no code."""
        return Result(**vars(storage.load(Path(folder))))

    def _index(self, point: int | None) -> int:
        if self.chosen is None:
            raise HedgerowError(f"There is no plan: the status is {self.status}. {self.message}")
        if point is not None and not 0 <= point < len(self.points):
            raise HedgerowError(
                f"There is no point {point}. Give one from 0 to {len(self.points) - 1}."
            )
        return self.chosen if point is None else point

    def _policy(self, point: int | None) -> Policy:
        return self._plans.policies[self._index(point)]

    def _load(self, model: Any, point: int | None, at: Observed) -> None:
        def duals() -> pd.DataFrame:
            if at is None:
                return dual_tables.first_stage_duals(self, self._index(point))
            return self.duals(point, at=at)

        loading.load_plan(model, self.plan(point, at=at).to_dict())
        loading.load_duals(model, duals)

    def _follow(self, point: int | None, values: Floats) -> Followed:
        return self._plans.follow(self._index(point), values, self.uncertainty.names, self.samples)

    def _tables(self) -> dict[str, pd.DataFrame]:
        """The CSV files of a saved result, by name."""
        tables = {"front.csv": self.front.reset_index(allow_duplicates=True)}
        if self.chosen is not None:
            plan = self.plan()
            tables["solution.csv"] = plan[plan != 0].reset_index()
            if len(rules := self.rules()):
                tables["rules.csv"] = rules
            if len(scenarios := self.worst_scenarios()):
                tables["worst_scenarios.csv"] = scenarios.reset_index(allow_duplicates=True)
            if self.stage_count > 2:
                tables["tree.csv"] = self.tree()
        if dual_tables.has_duals(self, self.chosen):
            tables["duals.csv"] = self.duals()
        if self._recourse is not None:
            tables["recourse.csv"] = self._recourse
        if self.forecast is not None:
            tables["forecast.csv"] = self.forecast
        if self.test_front is not None:
            tables["test_front.csv"] = self.test_front.reset_index()
        if self.evaluation:
            tables["failures.csv"] = self.evaluation.failures
            if len(outcomes := self.evaluation.outcomes):
                tables["test_outcomes.csv"] = outcomes.reset_index(allow_duplicates=True)
        for name, table in self.view.tables.items():
            tables[f"plan/{Path(name).name}.csv"] = table
        return tables


def _recourse_solver() -> RecourseSolver:
    return RecourseSolver(Result._solver_by_default(), Limits())


def _decisions(policy: Policy, scenario: Floats) -> Floats:
    plans = policy.decisions(scenario, _recourse_solver())
    if isinstance(policy, RecoursePolicy):
        outcomes = policy.outcomes_of(plans, scenario)
        if np.isnan(outcomes.objectives).any():
            rows = [outcomes.rows[row] for row in outcomes.excess.nonzero()[0]]
            raise ModelError(f"The first stage has no recourse there: {few(rows)} cannot hold.")
    return np.asarray(plans[0])


def _values_by_name(plan: Mapping[str, float], wanted: str) -> dict[Any, float]:
    if wanted in plan:
        return {parsed_name(wanted)[1]: plan[wanted]}
    named = {parsed_name(name): value for name, value in plan.items() if name.startswith(wanted)}
    if found := {index: value for (owner, index), value in named.items() if owner == wanted}:
        return found
    owners = list(dict.fromkeys(split_name(name)[0] for name in plan))
    raise ModelError(f"The plan has no variable {wanted}.{choices(wanted, owners)}")

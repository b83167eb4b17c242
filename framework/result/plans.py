"""The plans behind the points of a front. Not public."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..data.sample_format import PLAIN, SampleFormat
from ..errors import DataError, ModelError, OptionError, note
from ..io.pyomo.expansion.collector import is_auxiliary
from ..io.pyomo.names import choices
from ..io.pyomo.per_scenario.reader import ScenarioReader
from ..io.pyomo.problem import Problem
from ..model.scenario_set import ScenarioSet
from ..simulate.affine_policy import AffinePolicy
from ..simulate.policy import Policy
from ..simulate.recourse_policy import find_rows
from ..simulate.tree_policy import TreePolicy
from ..spelling import did_you_mean
from ..uncertainty.fitted import FittedSet
from .built_scenarios import BuiltScenarios
from .new_scenarios import Followed, followed_after_building, reader_for

GIVE_MODEL = "Give it as `evaluate(samples, problem=...)`, or use `result.with_problem(problem)`."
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
        built: Of a model that was built in each scenario. Its policies have derived parameters.
        reader: What builds that model in a new scenario. It is the user's code, and is never saved.
    """

    variables: Sequence[str]
    policies: Sequence[Policy]
    measures: Sequence[str] = ()
    has_recourse: bool = False
    probability: str | None = None
    sample_format: SampleFormat = PLAIN
    worst: Floats | None = None
    checked_range: Floats | None = None
    built: BuiltScenarios | None = None
    reader: ScenarioReader | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"reader": None}

    def with_problem(
        self, problem: Problem, fitted: FittedSet, samples: pd.DataFrame | None
    ) -> "Plans":
        """These plans, with the problem that builds their model in new scenarios."""
        has_rules = any(
            isinstance(each, AffinePolicy) and len(each.slopes) for each in self.policies
        )
        if samples is None or fitted.members is None or has_rules:
            raise OptionError(
                "The model serves only a plan over a finite set that has no affine rules. Leave it "
                "out: this result holds all that it needs."
            )
        objectives = self.policies[0].objectives
        checksums = self.built.checksums if self.built else None
        reader = reader_for(problem, objectives, fitted.names, samples.to_numpy(), checksums)
        return replace(self, reader=reader)

    def follow(
        self, point: int, scenarios: Floats, names: Sequence[str], samples: pd.DataFrame | None
    ) -> Followed:
        """A point's policy, ready for these values of the user's parameters, a row each."""
        policy, built = self.policies[point], self.built
        if built is not None:
            rows = find_rows(built.values[:, : len(names)], scenarios)
            if (rows >= 0).all():
                return Followed(policy, built.values[rows], self.variables, built.present[rows])
            if self.reader is None:
                new = ScenarioSet.of_members(scenarios[rows < 0]).describe(0, names)
                raise ModelError(
                    f"The model was built in each of its scenarios, and {new} is not one of them. "
                    f"A saved result runs no code, so it needs the model for that. {GIVE_MODEL}"
                )
        if self.reader is None or samples is None:
            self.warn_if_unchecked(scenarios, names)
            return Followed(policy, scenarios, self.variables, np.ones((1, 1), dtype=bool))
        own, present = samples.to_numpy(), built.present if built else None
        return followed_after_building(policy, self.variables, present, self.reader, own, scenarios)

    def scenario_of(self, fitted: FittedSet, observed: Any) -> Floats:
        """The values of a scenario that is given by its name, or by some of those values."""
        if self.built is None or not all(names := list(self.built.names)):
            return _with_centre(fitted, observed)
        known = self.built.values[:, : len(fitted.names)]
        if isinstance(observed, str):
            if observed not in names:
                others = choices(observed, list(dict.fromkeys(names)))
                raise DataError(f"at names {observed}, which is no scenario.{others}")
            return np.asarray(known[names.index(observed)])
        values = _with_centre(fitted, observed)  # a scenario's number comes last, and says it all
        return np.asarray(next(iter(known[known[:, -1] == values[-1]]), values))

    def tree(self, policy: TreePolicy) -> pd.DataFrame:
        """The table of nodes, with the user's own data and the variables that each node has."""
        shown = np.array([not is_auxiliary(name) for name in self.variables])
        if self.built is None or policy.solved is None:
            return policy.node_table(shown)
        solved, stages = policy.solved, policy.model.variables.stage
        present = self.built.present[find_rows(self.built.values, solved.scenarios.values)]
        plans = solved.plans.copy()
        for stage in range(policy.model.stage_count):
            first, in_node = solved.scenarios.first_in_node(stage), np.zeros_like(present)
            np.logical_or.at(in_node, first, present)
            plans[~in_node[first] & (stages == stage)] = np.nan
        table = replace(policy, solved=replace(solved, plans=plans)).node_table(shown)
        return table[~table["name"].map(is_auxiliary)].dropna().reset_index(drop=True)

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
            table = policy.worst_scenarios()
        else:
            rows = pd.Index([f"objective {each.name}" for each in policy.objectives], name="row")
            worst = np.nan if self.worst is None else self.worst[point]
            table = pd.DataFrame(worst, rows, list(policy.fitted.names), dtype=float)
            table = table.dropna(how="all")
        return table.loc[:, [not (self.built and is_auxiliary(name)) for name in table.columns]]

    def rules(self, point: int) -> pd.DataFrame:
        if isinstance(policy := self.policies[point], AffinePolicy):
            return policy.rule_table(list(self.variables))
        return pd.DataFrame(columns=["variable", "parameter", "coefficient"])


def _with_centre(fitted: FittedSet, observed: Any) -> Floats:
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

"""A file that was written for mpi-sppy, and the `Problem` that it states.

That problem's uncertain data are numbers: that of the scenario, and that of its node at each stage
between the first and the last. So scenarios share a node exactly where their node lists say so.
"""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from pyomo.core import Objective, Param

from ...arrays import Floats
from ...errors import ModelError, OptionError
from ..pyomo.building import patches
from ..pyomo.building.builder import Builder, Origin
from ..pyomo.building.watch import Trace, Watch
from ..pyomo.params import checked_params
from ..pyomo.per_scenario.sources import ScenarioSource
from ..pyomo.problem import Problem
from .arguments import Arguments
from .creator_module import CreatorModule
from .node_lists import CreatedScenario, check_tree, probabilities
from .scenario_names import Numbering, Stated, count_of, further_names, scenario_names

PROBABILITY = "probability"


class ScenarioFile:
    """A Python file with a `scenario_creator`, as mpi-sppy takes it. It is imported at once.

    Attributes:
        arguments: The default of each keyword argument of `scenario_creator`.
        options: The default of each option that the file's `inparser_adder` declares.
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        self._module = CreatorModule(Path(path).expanduser())
        self._arguments = Arguments(self._module)
        self.arguments, self.options = self._arguments.keywords, self._arguments.options

    @property
    def files(self) -> list[Path]:
        """The file, and those beside it that it has imported."""
        return self._module.files

    def problem(
        self,
        params: Mapping[str, Any] | None = None,
        scenarios: Stated = None,
        test_scenarios: Stated = None,
    ) -> Problem:
        """Build every scenario. Solve the problem with `Scenarios()` as its uncertainty set.

        Its samples are a table of the scenarios by name, with their numbers and probabilities.

        Args:
            params: Keyword arguments of `scenario_creator`, or options for the file's `kw_creator`.
            scenarios: How many, or their names. `"scen0..9"` stands for ten names. By default,
                `num_scens` or `branching_factors` gives their number.
            test_scenarios: How many further scenarios only judge the plan, or their names.
        """
        count = count_of(scenarios, "problem.scenarios")
        keywords, settings = self._arguments.resolve(checked_params(params), count)
        names = scenario_names(self._module, scenarios, settings)
        tests = further_names(self._module, test_scenarios, names)
        models = _ScenarioModels(self._module, keywords, names, tests)
        first = models.first.model
        objectives = list(first.component_data_objects(Objective, active=True))
        if not objectives:
            raise ModelError(f"The model of {names[0]} has no active objective. Activate one.")
        return Problem(
            first,
            models.columns,
            samples=models.table(names).assign(**{PROBABILITY: models.probabilities}),
            test_samples=models.table(tests) if tests else None,
            probability=PROBABILITY,
            objectives=objectives,
            stages=models.stages(models.first),
            _origin=Origin(first, models, Trace(())),
        )


class _ScenarioModels(Builder, ScenarioSource):
    """The model of each scenario, with a Param for each of `columns`."""

    def __init__(
        self,
        module: CreatorModule,
        keywords: Mapping[str, Any],
        names: Sequence[str],
        tests: Sequence[str],
    ) -> None:
        self.name, self._module, self._keywords = str(module.path), module, keywords
        self._numbering = Numbering([*names, *tests])
        self._created: dict[str, CreatedScenario] = {}
        self._identities: set[int] = set()
        own = [self._scenario(name) for name in names]
        check_tree(own)
        self.first, self.probabilities = own[0], probabilities(own)
        self._later = range(1, len(self.first.nodes))
        if tests and self._later:
            raise _off_the_tree()
        self._nodes = [
            {node: at for at, node in enumerate(dict.fromkeys(s.nodes[stage] for s in own))}
            for stage in self._later
        ]
        self._own = set(names)
        self._number, self._node = _free_name(own, "scenario"), _free_name(own, "node")
        self.columns = [*(f"{self._node}[{stage + 1}]" for stage in self._later), self._number]
        self._add_params(self.first)
        check_tree([self.first, *map(self._scenario, tests)])

    def build(self, watch: Watch) -> Any:
        return self.first.model

    def table(self, names: Sequence[str]) -> pd.DataFrame:
        rows = [self._values(self._scenario(name)) for name in names]
        return pd.DataFrame(rows, pd.Index(names, name="name"), self.columns)

    def stages(self, scenario: CreatedScenario) -> list[list[Any]]:
        first, *later = scenario.variables
        pairs = zip(self.columns, later, strict=True)
        return [first, *([column, *variables] for column, variables in pairs)]

    def name_of(self, values: Floats) -> str:
        return self._numbering.name(float(values[-1])) or ""

    def problem_at(self, problem: Problem, values: Floats) -> Problem:
        if not (name := self.name_of(values)):
            raise ModelError(
                f"No scenario has the number {values[-1]:g}. Give a scenario's name as `at`, or "
                "its number."
            )
        if self._later and not (
            name in self._own and self._values(self._scenario(name)) == values.tolist()
        ):
            raise _off_the_tree()
        scenario = self._scenario(name)
        check_tree([self.first, scenario])
        self._add_params(scenario)
        return replace(problem, model=scenario.model, stages=self.stages(scenario))

    def _scenario(self, name: str) -> CreatedScenario:
        if name not in self._created:
            try:
                with patches.silenced() if self._created else nullcontext():
                    model = self._module.call("scenario_creator", name, **self._keywords)
            except ModelError as error:
                raise ModelError(f"The scenario {name} cannot be built. {error}") from error
            if id(model) in self._identities:
                raise ModelError(
                    f"scenario_creator returns the same object for {name} as for an earlier "
                    "scenario. Return a new model each time, such as a clone."
                )
            self._created[name] = CreatedScenario.of(name, model)
            self._identities.add(id(model))
        return self._created[name]

    def _values(self, scenario: CreatedScenario) -> list[int]:
        nodes = [known[node] for known, node in zip(self._nodes, scenario.nodes[1:], strict=True)]
        return [*nodes, self._numbering.numbers[scenario.name]]

    def _add_params(self, scenario: CreatedScenario) -> None:
        """They are in no constraint, and only let the stages name what becomes known."""
        model, (*nodes, number) = scenario.model, self._values(self.first)
        if model.component(self._number) is None:
            model.add_component(self._number, Param(initialize=number, mutable=True))
            if self._later:
                values = dict(enumerate(nodes, 2))
                param = Param(list(values), initialize=values, mutable=True)
                model.add_component(self._node, param)


def _free_name(scenarios: Sequence[CreatedScenario], name: str) -> str:
    while any(hasattr(scenario.model, name) for scenario in scenarios):
        name += "_number"
    return name


def _off_the_tree() -> OptionError:
    return OptionError(
        "A plan for an mpi-sppy tree can be followed only on the tree's own scenarios. On another "
        "path, the file does not say what is known at each stage, so the plan would have "
        "hindsight. Leave out the test scenarios, or name a scenario of the tree."
    )

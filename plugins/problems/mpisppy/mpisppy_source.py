"""The plugin itself: its options, and the steps from a `scenario_creator` to a `Problem`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from hedgerow.framework import (
    HedgerowError,
    OptionError,
    PlanView,
    Problem,
    Result,
    SampledSource,
    ScenarioFile,
    option,
)

from .overview import overview


@dataclass(kw_only=True)
class Mpisppy(SampledSource):
    """A stochastic program that was written for mpi-sppy, from its unedited file.

    On the command line, the defaults become uncertainty=scenarios and measure=mean.
    """

    file: str | PathLike[str] | None = option(None, "A Python file with a scenario_creator.")
    params: Mapping[str, Any] = option(
        {},
        "Keyword arguments of scenario_creator, or options that the file's inparser_adder "
        "declares, as in problem.params.crops_multiplier=2.",
    )
    scenarios: int | str | Sequence[str] | None = option(
        None,
        "How many scenarios, or their names: 3, [low,high] or Scenario1..9. Default: what "
        "num_scens or branching_factors implies.",
    )
    test_scenarios: int | str | Sequence[str] | None = option(
        None, "How many further scenarios only judge the plan, or their names."
    )
    branching: int | list[int] | None = option(
        None, "The branching factors of a tree, such as [3,3]. It sets params.branching_factors."
    )
    objectives: Sequence[str] | str | None = option(
        None,
        "Names, in order of priority; an Expression as min:NAME or max:NAME. Default: the active "
        "Objectives.",
    )

    def __post_init__(self) -> None:
        self._files: list[Path] = []

    def build(self) -> Problem:
        return replace(self.with_draws(self._stated(self._read())), branching=None)

    def inputs(self) -> list[Path]:
        return self._files or self._read().files

    def describe(self) -> str:
        source = self._read()
        try:
            found: Problem | str = self._stated(source)
        except HedgerowError as error:  # its settings are what the user has come to find out
            found = str(error)
        return overview(source, found)

    def view(self, problem: Problem, result: Result) -> PlanView:
        """The first stage, and a table of scenarios that gives the name behind each number."""
        if not isinstance(problem.samples, pd.DataFrame):
            return PlanView()
        plan, scenarios = result.plan(), problem.samples.reset_index()
        return PlanView(tables={"decisions": plan[plan != 0].reset_index(), "scenarios": scenarios})

    def _read(self) -> ScenarioFile:
        if self.file is None:
            raise OptionError("problem=mpisppy needs a model. Give problem.file=my_model.py.")
        return ScenarioFile(self.file)

    def _stated(self, source: ScenarioFile) -> Problem:
        params = dict(self.params)
        if self.branching is not None:
            factors = [self.branching] if isinstance(self.branching, int) else list(self.branching)
            if params.setdefault("branching_factors", factors) != factors:
                raise OptionError(
                    "problem.branching and problem.params.branching_factors differ. Give one."
                )
        problem = source.problem(params, self.scenarios, self.test_scenarios)
        self._files = source.files
        return replace(problem, objectives=self.objectives or problem.objectives)

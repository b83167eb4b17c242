"""The plugin itself: its options, and the steps from tables to a `Problem`."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from hedgerow.framework import (
    Faults,
    OptionError,
    PlanView,
    Problem,
    Result,
    SampledSource,
    TableSet,
    check_choice,
    draw_samples,
    option,
)

from . import iran
from .model import build_model
from .objectives import OBJECTIVES
from .reading import read_accessibility, read_network
from .schema import SAMPLES, TABLE_NAMES, TEST_SAMPLES
from .timeline import build_timeline
from .views import view_plan


@dataclass(kw_only=True)
class Vaccine(SampledSource):
    """A vaccine supply network in which only an uncertain share of each vaccine arrives.

    The model of Gilani and Sahebi (2022), Omega 110:102637. From Python, `data` may also map the
    tables' names to DataFrames, and the samples may be DataFrames.

    The Iran case's synthetic samples are those of seed 0. Another seed draws others.
    """

    data: Any = option(None, "A folder of CSV tables, or a workbook. Default: the Iran case.")
    samples: Any = option(
        None, "A file of observed shares, a column per vaccine. Default: the table accessibility."
    )
    test_samples: Any = option(
        None, "Shares that only test the plan. Default: the table accessibility_test."
    )
    objectives: Any = option(
        None, "Any of cost, emissions and social, in order of priority. Default: all three."
    )

    def __post_init__(self) -> None:
        self._objective_names()

    def build(self) -> Problem:
        tables, faults = self._tables(), Faults()
        network = read_network(tables, faults)
        given = {SAMPLES: self.samples, TEST_SAMPLES: self.test_samples}
        shares = read_accessibility(network, tables, given, self.read_options(), faults)
        faults.check()
        if shares.samples is None:
            nominal = {name: network.vaccines[name].accessibility for name in shares.uncertain}
        else:
            nominal = shares.samples.mean().to_dict()
        model = build_model(network, nominal)
        model.network = network  # for the views, which so need not read the tables again

        uncertain = [model.accessibility] if nominal else []
        problem = Problem(
            model,
            uncertain,
            samples=shares.samples,
            test_samples=shares.test_samples,
            deviation=[model.deviation] if uncertain and shares.samples is None else None,
            support=(0.0, 1.0) if uncertain else None,
            objectives=[model.component(name) for name in self._objective_names()],
            timeline=build_timeline(network, shares),
            tie_breaker=model.cost,  # only cost sees the fleet and unused capacity
            units=iran.UNITS if self.data is None else {},
            notes=self._notes(),
            read_options=self.read_options(),
        )
        drawn = draw_samples(self._with_sampler(self.with_draws(problem)))
        if drawn.samples is not shares.samples or drawn.test_samples is not shares.test_samples:
            # The nominal shares and the timeline's paths follow the samples.
            samples = _by_vaccine(drawn.samples, model)
            shares = replace(
                shares, samples=samples, test_samples=_by_vaccine(drawn.test_samples, model)
            )
            if shares.samples is not None:
                model.accessibility.store_values(shares.samples.mean().to_dict())
            drawn = replace(drawn, timeline=build_timeline(network, shares))
        return drawn

    def inputs(self) -> list[Path]:
        given = (self.samples, self.test_samples)
        files = [Path(each).expanduser() for each in given if isinstance(each, str | PathLike)]
        return self._tables().files + files

    def view(self, problem: Problem, result: Result) -> PlanView:
        period = "month" if self.data is None else "period"
        return view_plan(problem.model.network, problem.model, result, period)

    def _tables(self) -> TableSet:
        if self.data is None:
            return TableSet(iran.TABLES, TABLE_NAMES)
        return TableSet(self.data, TABLE_NAMES, self.read_options())

    def _with_sampler(self, problem: Problem) -> Problem:
        """Only the Iran case's own samples have a known distribution."""
        if self.data is not None or self.samples is not None:
            return problem
        if self.test_samples is not None and self.test_draws is not None:
            raise OptionError(
                "problem.test_draws would replace problem.test_samples with synthetic samples. "
                "Leave one of them out."
            )
        draws = iran.DRAWS if self.draws is None and self.seed is not None else self.draws
        return replace(problem, sampler=iran.synthetic_accessibility, draws=draws)

    def _notes(self) -> list[str]:
        if self.data is not None:
            return []
        options = {"samples": self.samples, "test samples": self.test_samples}
        return iran.notes(synthetic=[name for name, given in options.items() if given is None])

    def _objective_names(self) -> list[str]:
        if self.objectives is None:
            return list(OBJECTIVES)
        single = isinstance(self.objectives, str) or not hasattr(self.objectives, "__iter__")
        names = [self.objectives] if single else list(self.objectives)
        for name in names:
            check_choice("problem.objectives", name, OBJECTIVES)
        if not names or len(set(names)) < len(names):
            raise OptionError(
                f"problem.objectives is {names}. Name one or more of {', '.join(OBJECTIVES)}, "
                "each once."
            )
        return names


def _by_vaccine(samples: Any, model: Any) -> Any:
    """The table with `Sinopharm` for the column `accessibility[Sinopharm]`."""
    if samples is None:
        return None
    return samples.rename(columns={share.name: name for name, share in model.accessibility.items()})

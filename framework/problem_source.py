"""The interface of problem plugins."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from pathlib import Path

from .io.pyomo.problem import Problem
from .io.tables import ReadOptions
from .options import option
from .result.result import Result
from .result.view import PlanView

_DRAW_OPTIONS = ("draws", "test_draws", "seed", "folds", "fold", "branching")


@dataclass(kw_only=True)
class ProblemSource(ABC):
    """Builds a `Problem`. A subclass is a dataclass whose fields are its options."""

    decimal: str | None = option(
        None, "point or comma: the decimal mark, where a number such as 1,234 leaves it open."
    )
    encoding: str | None = option(
        None, "The code page of text files that are not Unicode, such as cp1256. Default: a guess."
    )
    drop_gaps: bool = option(False, "Leave out samples that have a gap, instead of refusing them.")
    date_order: str | None = option(
        None,
        "day_first, month_first or year_first, where a date such as 01/02/2024 leaves it open.",
    )

    @abstractmethod
    def build(self) -> Problem:
        """Read the inputs and state the problem."""

    def read_options(self, stated: ReadOptions | None = None) -> ReadOptions:
        """The options above, for the table reader. Those that are given replace the `stated`."""
        stated = stated or ReadOptions()
        return replace(
            stated,
            decimal=self.decimal or stated.decimal,
            encoding=self.encoding or stated.encoding,
            drop_gaps=self.drop_gaps or stated.drop_gaps,
            date_order=self.date_order or stated.date_order,
        )

    def inputs(self) -> list[Path]:
        """The files that `build` reads. Their content identifies a run."""
        return []

    def describe(self) -> str | None:
        """What `hedgerow inspect` prints about the inputs, if the plugin can describe them."""
        return None

    def view(self, problem: Problem, result: Result) -> PlanView:
        """The chosen plan in the problem's own terms. Called only where there is a plan."""
        return PlanView()


@dataclass(kw_only=True)
class SampledSource(ProblemSource):
    """A problem source whose samples can be drawn, or split for cross-validation.

    Its `build` returns `self.with_draws(problem)`. If that problem has a sampler, the draws come
    from it, and otherwise from its samples.
    """

    draws: int | None = option(
        None, "How many samples to draw: from the sampler, or else from the table of samples."
    )
    test_draws: int | None = option(
        None, "How many test samples to draw. They are the same for every seed."
    )
    seed: int | None = option(None, "The seed of the draws and of the folds. Default: 0.")
    folds: int | None = option(
        None,
        "Into how many folds to split the samples. A sweep runs each, unless fold is given.",
    )
    fold: int | None = option(None, "The fold that serves as the test samples, counted from 0.")
    branching: int | list[int] | None = option(
        None,
        "Build a scenario tree from this many independent draws at each stage after the first, "
        "such as 3 or [4,3,2].",
    )

    def with_draws(self, problem: Problem) -> Problem:
        """The problem with the options above. Those that are given replace its own."""
        options = {name: getattr(self, name) for name in _DRAW_OPTIONS}
        given = {name: value for name, value in options.items() if value is not None}
        if self.folds is not None:  # the fold takes the place of the problem's own test draws
            given.setdefault("test_draws", None)
        return replace(problem, **given)

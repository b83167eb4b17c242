"""The interface of problem plugins."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from pathlib import Path

from .io.pyomo.problem import Problem
from .io.tables import ReadOptions
from .options import option
from .result.result import Result
from .result.view import PlanView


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

    def view(self, problem: Problem, result: Result) -> PlanView:
        """The chosen plan in the problem's own terms. Called only where there is a plan."""
        return PlanView()

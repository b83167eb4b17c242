"""The interface of problem plugins."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

from ..result.result import Result
from ..result.view import PlanView
from .problem import Problem


@dataclass(kw_only=True)
class ProblemSource(ABC):
    """Builds a `Problem`. A subclass is a dataclass whose fields are its options."""

    @abstractmethod
    def build(self) -> Problem:
        """Read the inputs and state the problem."""

    def inputs(self) -> list[Path]:
        """The files that `build` reads. Their content identifies a run."""
        return []

    def view(self, problem: Problem, result: Result) -> PlanView:
        """The chosen plan in the problem's own terms. Called only where there is a plan."""
        return PlanView()

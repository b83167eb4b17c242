"""The interface of solution methods."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from .. import registry
from ..arrays import Floats
from ..options import check_given
from ..subproblem.answers import Answer, Scalarization
from .task import Task


class MethodSession(ABC):
    """Solves the subproblems of one front. It may keep what it learns from one for the next."""

    @abstractmethod
    def solve(self, levels: Sequence[Scalarization], caps: Floats) -> Answer:
        """Minimise each of `levels` in turn, with the earlier ones held at their optima.

        `caps` has an ε-bound for each objective, or infinity. The answer's bound is that of the
        first level. Hedgerow verifies its plan in each scenario, and relies on its bound.
        """

    def learn_from(self, other: "MethodSession") -> None:  # noqa: B027
        """Take in what a session on another core has found."""

    def fallback(self) -> "Method | None":
        """The method that this session has handed its work to, if it has."""
        return None

    def close(self) -> None:  # noqa: B027
        """Free what the session holds."""


@dataclass(kw_only=True)
class Method(ABC):
    """Solves a model with recourse. A subclass is a dataclass whose fields are its options."""

    def __post_init__(self) -> None:
        check_given("method", self)

    @property
    def name(self) -> str:
        """As a result gives it."""
        return registry.name_of("method", type(self))

    @abstractmethod
    def refusal(self, task: Task) -> str | None:
        """Why it cannot solve this model and what to do instead, or None if it can."""

    def accepts(self, task: Task) -> bool:
        return not self.refusal(task)

    @abstractmethod
    def start(self, task: Task) -> MethodSession:
        """Begin on a model that it accepts."""

    def start_workers(self, task: Task, most: int, spare: bool) -> list[MethodSession]:
        """Up to `most` sessions that can run side by side. `spare` allows one beyond the cores."""
        return [self.start(task)]

    def for_task(self, task: Task) -> "Method":
        """The method that is to run. One that only chooses among others returns its choice."""
        return self


def needs_recourse(method: Method) -> str:
    return (
        f"method={method.name} solves a model with recourse, and this one has none. Name the "
        "variables that are decided first in problem.first_stage, or leave method out."
    )

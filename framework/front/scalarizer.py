"""The interface of scalarizers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from ..options import check_given, check_number, option
from ..subproblem.answers import Candidate
from .gateway import Gateway


@dataclass(kw_only=True)
class ObjectiveScalarizer(ABC):
    """Chooses the single-objective problems that trace a front.

    A subclass is a dataclass whose fields are its options. Hedgerow calls `check`, solves the
    payoff table, and then calls `preferred` and `trace`. It keeps the point of every answer, and
    drops those that are repeated or dominated.
    """

    exact: ClassVar[bool] = False
    """Whether every solve must close its gap, and only proven points may stand."""

    overlaps: ClassVar[bool] = False
    """Whether `preferred` may run on another core, beside the subproblems of `trace`."""

    max_seconds: float | None = option(
        None, "Stop this long after the start, with the points found so far."
    )
    max_solves: int | None = option(None, "Stop after this many solves, likewise.")

    def __post_init__(self) -> None:
        check_given("scalarizer", self)
        check_number("scalarizer.max_seconds", self.max_seconds, strict=True)
        check_number("scalarizer.max_solves", self.max_solves, 1, whole=True)

    @property
    def has_budget(self) -> bool:
        """Whether the work may be cut short, so that its order should spread the points early."""
        return self.max_seconds is not None or self.max_solves is not None

    def check(self, gateway: Gateway) -> None:  # noqa: B027
        """Raise `OptionError` if the objectives do not suit the options. Nothing is solved yet."""

    def preferred(self, gateway: Gateway) -> list[Candidate]:
        """The points to choose the plan among, or none for the whole front."""
        point = gateway.balanced().point
        return [point] if point else []

    @abstractmethod
    def trace(self, gateway: Gateway) -> None:
        """Ask the gateway for the points of the front."""

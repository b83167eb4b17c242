"""The interface of solvers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar, Self

from ..arrays import Floats, Indices, Mask, Sparse
from ..errors import OptionError, PluginError
from ..options import check_choice, check_given, check_number, option

ACCELERATORS = ("dive", "tree", "enumeration", "first_try", "fixing", "lazy_rows", "probe")


@dataclass(frozen=True)
class Program:
    """The constraints row_lower ≤ matrix · x ≤ row_upper, lower ≤ x ≤ upper.

    `matrix` is a SciPy `csr_array`. Each of `cones` lists columns (t, v₁, …) with ‖v‖₂ ≤ t; only a
    solver that sets `supports_cones` is given any.
    """

    matrix: Sparse
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Mask
    cones: tuple[Indices, ...] = ()


class Status(StrEnum):
    """How a solve ended."""

    OPTIMAL = "optimal"  # within the gap asked for
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"  # a solver may also say this for "infeasible or unbounded"
    TIME_LIMIT = "time_limit"  # or any other limit, or a request to stop
    FAILED = "failed"
    CUT_OFF = "cut_off"  # an LP's optimum is proven to be at least `Request.cutoff`


@dataclass(frozen=True)
class Request:
    """The terms of one solve.

    Attributes:
        gap: Stop where value − bound ≤ gap · |value|,
        absolute_gap: or where it is at most this.
        time_limit: Seconds for this solve alone.
        threads: How many threads it may use.
        start: A plan to start an integer search from.
        cutoff: An LP whose optimum is at least this may end as `CUT_OFF`, with this as its bound.
        precise: Use the tightest tolerances, since an earlier answer failed the check.
        should_stop: Turns true when the user interrupts. Poll it if the solver allows.
        node_limit: Marks a first try at an integer search, which may skip what pays only on hard
            programs, and may end as `TIME_LIMIT` after this many nodes. A full search follows.
        interior_points: The LP is of a kind on which the simplex method stalls. Where there is no
            basis to start from, use an interior-point method, with crossover.
    """

    gap: float = 0.0
    absolute_gap: float = 0.0
    time_limit: float = math.inf
    threads: int = 1
    start: Floats | None = None
    cutoff: float = math.inf
    precise: bool = False
    should_stop: Callable[[], bool] = bool
    node_limit: int | None = None
    interior_points: bool = False


@dataclass(frozen=True)
class Solution:
    """What a solve found.

    Attributes:
        status: How it ended.
        values: The best feasible x, if there is one.
        bound: A proven lower bound on the optimum, offset included. An optimal LP gives its value.
        duals: For an optimal LP, the rate at which the optimum changes with each row's bound.
        message: The solver's own words, where it failed.
        iterations: Those of the simplex method, if the solver counts them. They are the measure of
            work by which `method=auto` chooses.
    """

    status: Status
    values: Floats | None = None
    bound: float = -math.inf
    duals: Floats | None = None
    message: str = ""
    iterations: int | None = None


class SolverSession(ABC):
    """One program, kept loaded, so that each solve starts from the one before. It minimises."""

    def __new__(cls, *_: Any, **__: Any) -> Self:
        if missing := ", ".join(sorted(cls.__abstractmethods__)):
            raise PluginError(
                f"The solver's session {cls.__name__} (from {cls.__module__.partition('.')[0]}) "
                f"lacks a method. Define: {missing}."
            )
        return super().__new__(cls)

    @abstractmethod
    def set_costs(self, costs: Floats, offset: float) -> None:
        """Make the objective costs · x + offset."""

    @abstractmethod
    def set_bounds(self, columns: Indices, lower: Floats, upper: Floats) -> None:
        """Change the bounds of some variables."""

    @abstractmethod
    def set_row_bounds(self, rows: Indices, lower: Floats, upper: Floats) -> None:
        """Change the bounds of some rows."""

    @abstractmethod
    def add_rows(self, matrix: Sparse, lower: Floats, upper: Floats) -> None:
        """Append rows."""

    @abstractmethod
    def solve(self, request: Request) -> Solution:
        """Solve the program as it now stands."""

    def basis(self) -> object | None:
        """The basis of the LP that was just solved, in any form that `set_basis` takes."""
        return None

    def set_basis(self, basis: object) -> None:  # noqa: B027
        """Start the next solve from the basis of a session with as many rows and variables."""

    def close(self) -> None:  # noqa: B027
        """Free what the session holds."""


@dataclass(kw_only=True)
class Solver(ABC):
    """Loads programs. A subclass is a dataclass whose fields are its options."""

    supports_cones: ClassVar[bool] = False
    """Whether it takes second-order cones. Otherwise they reach it as cuts."""

    option_aliases: ClassVar[Mapping[str, str]] = {}
    """The solver's own names for `gap` and `time_limit`, in lower case, which `options` may use."""

    cutoff_options: ClassVar[tuple[str, ...]] = ()
    """Its options that cut off objective values, in lower case. They would hide feasible plans."""

    gap: float = option(1e-4, "The relative gap to which each subproblem is certified.")
    time_limit: float | None = option(None, "Seconds for each subproblem; no limit by default.")
    threads: int | None = option(None, "Cores for one front; all of them by default.")
    options: dict[str, Any] = option({}, "Passed to the solver as they are.")
    accelerate: bool = option(
        True, "Try Hedgerow's own short cuts first. If false, the solver does all the work."
    )
    without: list[str] = option([], f"Accelerators to leave out, among {', '.join(ACCELERATORS)}.")

    def __post_init__(self) -> None:
        self.options = dict(self.options)
        for name in list(self.options):
            if name.lower() in self.cutoff_options:
                raise OptionError(
                    f"solver.options has {name}, but the solver sees a scaled objective. Bound the "
                    "objective by a constraint of the model instead."
                )
            if alias := self.option_aliases.get(name.lower()):
                setattr(self, alias, self.options.pop(name))
        check_given("solver", self)
        check_number("solver.gap", self.gap, 0, 1)
        check_number("solver.time_limit", self.time_limit)
        check_number("solver.threads", self.threads, 1, whole=True)
        self.without = [self.without] if isinstance(self.without, str) else list(self.without)
        for name in self.without:
            check_choice("solver.without", name, ACCELERATORS)

    def uses(self, accelerator: str) -> bool:
        return self.accelerate and accelerator not in self.without

    @property
    def max_workers(self) -> int | None:
        """How many subproblems may be solved at once, where a licence or the like limits that."""
        return None

    @abstractmethod
    def load(self, program: Program) -> SolverSession:
        """Start a session. Raise `SolverError` for a program or an option that is refused."""

"""The data of a result, which is what its files hold."""

from dataclasses import dataclass, field

import pandas as pd

from ..model.uncertain_model import Objective
from ..simulate.out_of_sample import Evaluation
from ..simulate.pricing.prices import Prices
from ..uncertainty.fitted import FittedSet
from .plans import Plans
from .view import PlanView


@dataclass(frozen=True)
class Point:
    """One point of a front.

    Attributes:
        objectives: Each objective's value under its measure, by name.
        gap: The proven relative gap of its subproblem, or None where no bound was proven.
        worst_case_violation: The largest relative violation of any constraint over the set.
        proven: False where a solve behind it ended early, or a tie-break was heuristic.
    """

    objectives: dict[str, float]
    gap: float | None
    worst_case_violation: float
    proven: bool = True


@dataclass(frozen=True, kw_only=True)
class Record:
    """`Result` describes these fields."""

    status: str
    message: str = ""
    objectives: tuple[Objective, ...]
    points: list[Point]
    chosen: int | None
    metrics: dict[str, float]
    notes: list[str] = field(default_factory=list)
    interrupted: bool = False
    method: str = ""
    uncertainty: FittedSet = field(repr=False)
    samples: pd.DataFrame | None = field(default=None, repr=False)
    evaluation: Evaluation | None = field(default=None, repr=False)
    test_front: pd.DataFrame | None = field(default=None, repr=False)
    forecast: pd.DataFrame | None = field(default=None, repr=False)
    view: PlanView = field(default_factory=PlanView, repr=False)
    _plans: Plans = field(repr=False)
    _prices: Prices | None = field(default=None, repr=False)
    _recourse: pd.DataFrame | None = field(default=None, repr=False)  # written, and not read back

"""Variables whose values follow from the other variables and from the parameters."""

from collections.abc import Callable
from dataclasses import dataclass

from ..arrays import Floats, Indices, Sparse
from .rows import AffineRows


@dataclass(frozen=True)
class Sums:
    """Variables that have been substituted out. Each equals its row, which holds none of them."""

    variables: Indices
    rows: AffineRows


@dataclass(frozen=True)
class WorstCost:
    """A variable that must be at least the worst value of `cost`, which has only uncertain terms.

    `worst` gives the largest slopes · u over the set, for each row of slopes.
    """

    variable: int
    cost: AffineRows
    worst: Callable[[Sparse], Floats]

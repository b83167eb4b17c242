"""A model as arrays. Every later step works on this, and never on Pyomo's objects."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Mask, Sparse
from ..errors import in_full
from .measure import Measure, Outcomes
from .rows import AffineRows


@dataclass(frozen=True)
class Objective:
    """An objective's name, its sense (`min` or `max`) and its unit, which may be empty."""

    name: str
    sense: str
    unit: str = ""

    @property
    def sign(self) -> float:
        """The factor that turns the objective into one to minimise, and back."""
        return 1.0 if self.sense == "min" else -1.0


@dataclass(frozen=True)
class Variables:
    names: Sequence[str]
    lower: Floats
    upper: Floats
    integer: Mask

    def with_free(self, names: Sequence[str]) -> "Variables":
        """These variables, and then new continuous ones with no bounds."""
        unlimited = np.full(len(names), np.inf)
        return Variables(
            [*self.names, *names],
            np.append(self.lower, -unlimited),
            np.append(self.upper, unlimited),
            np.append(self.integer, np.zeros(len(names), dtype=bool)),
        )


@dataclass(frozen=True)
class Parameters:
    """The uncertain parameters as the user stated them. A figure not stated is NaN."""

    names: Sequence[str]
    aliases: Sequence[Sequence[str]]  # other headers that its column of samples may have
    values: Floats
    deviation: Floats
    lower: Floats
    upper: Floats
    index_sets: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by the data's name

    def support_text(self, at: int) -> str:
        return f"[{in_full(self.lower[at])}, {in_full(self.upper[at])}]"


@dataclass(frozen=True)
class UncertainModel:
    """Minimise each of `objective_rows`, subject to `rows` ≤ 0, or = 0 where `equality` is set.

    `objective_rows` has a row for each of `objectives`, times its sign, and then one for the
    tie-breaker if there is one. `str` of an item of `row_names` is that row's name. `dependence`
    has an entry for each adjustable variable and each parameter that it may depend on.
    """

    variables: Variables
    parameters: Parameters
    rows: AffineRows
    equality: Mask
    row_names: Sequence[object]
    objectives: tuple[Objective, ...]
    objective_rows: AffineRows
    dependence: Sparse | None = None
    measures: tuple[Measure | None, ...] = ()  # of each objective row; None is the worst case
    outcomes: Mapping[int, Outcomes] = field(default_factory=dict)  # in place of objective rows
    constants: Floats | float = 0.0  # what was taken out of each of `objective_rows`
    first_stage: Mask | None = None  # over the variables; None where there is no recourse

    @property
    def width(self) -> int:
        return len(self.variables.names)

    def place(self, row: int) -> str:
        """The name of a row, where the objectives are counted after the others."""
        objective = row - len(self.rows)
        return self.objective_name(objective) if objective >= 0 else str(self.row_names[row])

    def objective_name(self, index: int) -> str:
        named = index < len(self.objectives)
        return f"objective {self.objectives[index].name}" if named else "the tie-breaker"

    def fixing(self, fixed: Mask, values: Floats) -> "UncertainModel":
        """The model with some parameters fixed at `values`. Its rows number only the rest."""
        return replace(
            self,
            rows=self.rows.fixing(fixed, values),
            objective_rows=self.objective_rows.fixing(fixed, values),
        )

    def with_rows(self, rows: Indices) -> "UncertainModel":
        """The model with only these rows."""
        names = [self.row_names[row] for row in rows.tolist()]
        return replace(
            self, rows=self.rows.take(rows), equality=self.equality[rows], row_names=names
        )

    def with_further_rows(
        self, rows: AffineRows, names: Iterable[object], equality: Mask | bool = False
    ) -> "UncertainModel":
        """The model with these rows after its own. `equality` is for each, or for all."""
        return replace(
            self,
            rows=self.rows.followed_by(rows),
            equality=np.append(self.equality, np.full(len(rows), equality)),
            row_names=[*self.row_names, *names],
        )

    def without_tie_breaker(self) -> "UncertainModel":
        named = np.arange(len(self.objectives))
        return replace(self, objective_rows=self.objective_rows.take(named))

    def without_objectives(self) -> "UncertainModel":
        """The model with one objective that is 0, for questions of feasibility."""
        nothing = AffineRows.deterministic(sparse.csr_array((1, self.width + 1)))
        bare = replace(self, objectives=self.objectives[:1], objective_rows=nothing)
        return replace(bare, measures=(), outcomes={}, constants=0.0)

    def nominal(self) -> "UncertainModel":
        """The model for parameters that are known: with no stages, rules, measures or ties."""
        return replace(self.without_tie_breaker(), dependence=None, first_stage=None, measures=())

    def measure(self, objective: int) -> Measure | None:
        return self.measures[objective] if objective < len(self.measures) else None

    def relaxed(self) -> "UncertainModel":
        """The LP relaxation."""
        continuous = np.zeros(self.width, dtype=bool)
        return replace(self, variables=replace(self.variables, integer=continuous))

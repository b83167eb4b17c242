"""A model as arrays. Every later step works on this, and never on Pyomo's objects."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Mask, Sparse, matrix, row_of_entries, widen
from ..errors import in_full
from .chance import ChanceConstraint
from .definitions import Sums, WorstCost
from .measure import Measure, WorstRegret
from .rows import AffineRows
from .scenario_set import ScenarioSet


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


def objective_name(objectives: Sequence[Objective], index: int) -> str:
    """An objective row as messages name it. The rows after the objectives break ties."""
    return f"objective {objectives[index].name}" if index < len(objectives) else "the tie-breaker"


@dataclass(frozen=True)
class Variables:
    """`stage` is 0 for a variable that is decided before any data is seen."""

    names: Sequence[str]
    lower: Floats
    upper: Floats
    integer: Mask
    stage: Indices

    @classmethod
    def static(
        cls, names: Sequence[str], lower: Floats, upper: Floats, integer: Mask
    ) -> "Variables":
        return cls(names, lower, upper, integer, np.zeros(len(names), dtype=int))

    def with_free(self, names: Sequence[str], stage: Indices | int = 0) -> "Variables":
        """These variables, and then new continuous ones with no bounds."""
        unlimited = np.full(len(names), np.inf)
        return Variables(
            [*self.names, *names],
            np.append(self.lower, -unlimited),
            np.append(self.upper, unlimited),
            np.append(self.integer, np.zeros(len(names), dtype=bool)),
            np.append(self.stage, np.full(len(names), stage, dtype=int)),
        )

    def followed_by(self, other: "Variables") -> "Variables":
        return Variables(
            [*self.names, *other.names],
            np.append(self.lower, other.lower),
            np.append(self.upper, other.upper),
            np.append(self.integer, other.integer),
            np.append(self.stage, other.stage),
        )

    def fixing(self, fixed: Mask, values: Floats) -> "Variables":
        """These variables, with some held at their `values`."""
        lower, upper = np.where(fixed, values, self.lower), np.where(fixed, values, self.upper)
        return replace(self, lower=lower, upper=upper, integer=self.integer & ~fixed)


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
    binary: Sequence[int] = ()  # those whose domain has only 0 and 1

    @property
    def is_binary(self) -> Mask:
        return np.isin(np.arange(len(self.names)), self.binary)

    def support_text(self, at: int) -> str:
        return f"[{in_full(self.lower[at])}, {in_full(self.upper[at])}]"


@dataclass(frozen=True)
class UncertainModel:
    """Minimise each of `objective_rows`, subject to `rows` ≤ 0, or = 0 where `equality` is set.

    Attributes:
        row_names: `str` of an item is that row's name.
        objective_rows: A row for each of `objectives`, times its sign, and then any tie-breakers.
        dependence: An entry for each adjustable variable and each parameter that it may depend on.
        has_rules: Whether those variables have been replaced by affine rules.
        stage_count: 1 for a static model, 2 for one with recourse, and more for a scenario tree.
        revealed: The stage at which each parameter becomes known, where there are stages.
        measures: For each objective row. None is the worst case over the uncertainty set.
        scenarios: The samples that measures are taken over, where there are any.
        outcomes: In place of some objective rows, a row over [1, x] for each of `scenarios`.
        constants: What was taken out of each of `objective_rows`.
        unsampled: The parameters that have no samples, and so keep their own value in `scenarios`.
        worst_over: The parameters whose worst case is taken in each of `scenarios`, before a
            measure is. They are at the set's centre there.
        chance: The groups of `rows` that may fail in some of `scenarios`.
        sums: The variables that have been substituted out.
        worst_costs: The variables that stand for the worst of some uncertain costs.
    """

    variables: Variables
    parameters: Parameters
    rows: AffineRows
    equality: Mask
    row_names: Sequence[object]
    objectives: tuple[Objective, ...]
    objective_rows: AffineRows
    dependence: Sparse | None = None
    has_rules: bool = False
    stage_count: int = 1
    revealed: Indices | None = None
    measures: tuple[Measure | None, ...] = ()
    scenarios: ScenarioSet | None = None
    outcomes: Mapping[int, Sparse] = field(default_factory=dict)
    constants: Floats | float = 0.0
    unsampled: Mask | None = None
    worst_over: Mask | None = None
    chance: tuple[ChanceConstraint, ...] = ()
    sums: Sums | None = None
    worst_costs: tuple[WorstCost, ...] = ()

    @property
    def width(self) -> int:
        return len(self.variables.names)

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def has_recourse(self) -> bool:
        return self.stage_count > 1

    @property
    def has_radius(self) -> bool:
        return any(measure and measure.radius for measure in self.measures)

    @property
    def has_tree(self) -> bool:
        return self.stage_count > 2

    @property
    def first_stage(self) -> Mask:
        """The variables that are decided before any data is seen."""
        return np.asarray(self.variables.stage == 0)

    @property
    def integer_recourse(self) -> Mask:
        variables = self.variables
        return variables.integer & ~self.first_stage & (variables.lower < variables.upper)

    @property
    def recourse_rows(self) -> Indices:
        """The rows that hold a recourse variable or an uncertain parameter."""
        return np.flatnonzero(self.stages_of(self.rows))

    @property
    def may_fail(self) -> Mask:
        """The rows that belong to a chance constraint."""
        chosen = np.zeros(self.height, dtype=bool)
        for chance in self.chance:
            chosen[chance.rows] = True
        return chosen

    @property
    def is_regret(self) -> Mask:
        """For each objective row, whether its value is a regret."""
        count = len(self.objective_rows)
        return np.array([isinstance(self.measure(k), WorstRegret) for k in range(count)], bool)

    @property
    def varying_objectives(self) -> Mask:
        """The objective rows that have an outcome, or a regret, of their own in each scenario."""
        return (self.stages_of(self.objective_rows) > 0) | self.is_regret

    def beyond_scenarios(self, objective: int) -> AffineRows:
        """What the parameters of `worst_over` add to an objective as they leave the centre."""
        row = self.objective_rows.take(np.array([objective]))
        if self.worst_over is None or self.scenarios is None:
            return row.times(0.0)
        terms = row.terms_in(self.worst_over)
        return terms.plus(-terms.at(self.scenarios.values[0]))

    def stages_of(self, rows: AffineRows) -> Indices:
        """For each of these rows, the stage at which all its variables and parameters are known."""
        stages = self.latest_stage(rows.base)
        if not self.has_tree:
            return np.where(rows.uncertain, 1, stages)
        assert self.revealed is not None
        of_terms = np.maximum(self.revealed[rows.term_parameter], self.latest_stage(rows.terms))
        np.maximum.at(stages, rows.term_row, of_terms)
        return stages

    def in_tree(self, scenarios: ScenarioSet) -> ScenarioSet:
        """These scenarios with their nodes at each of the model's stages."""
        if not self.has_tree:
            return scenarios
        assert self.revealed is not None
        return scenarios.with_tree(self.revealed, self.stage_count)

    def latest_stage(self, block: Sparse) -> Indices:
        """For each row over [1, x], the latest stage of its variables."""
        stages = np.zeros(block.shape[0], dtype=int)
        if self.has_recourse:
            of_entries = np.append(0, self.variables.stage)[block.indices]
            np.maximum.at(stages, row_of_entries(block), of_entries)
        return stages

    def with_stages(self, stage: Indices, count: int) -> "UncertainModel":
        return replace(self, variables=replace(self.variables, stage=stage), stage_count=count)

    def static(self) -> "UncertainModel":
        """The model with every variable decided at the start."""
        return replace(self.with_stages(np.zeros(self.width, dtype=int), 1), revealed=None)

    def place(self, row: int) -> str:
        """The name of a row, where the objectives are counted after the others."""
        objective = row - len(self.rows)
        return self.objective_name(objective) if objective >= 0 else str(self.row_names[row])

    def objective_name(self, index: int) -> str:
        return objective_name(self.objectives, index)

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
        chance = [replace(c, rows=np.flatnonzero(np.isin(rows, c.rows))) for c in self.chance]
        return replace(
            self,
            rows=self.rows.take(rows),
            equality=self.equality[rows],
            row_names=names,
            chance=tuple(each for each in chance if len(each.rows)),
        )

    def with_variables(self, variables: Variables) -> "UncertainModel":
        """The model over `variables`, which begin with its own."""
        width = len(variables.names)
        return replace(
            self,
            variables=variables,
            rows=self.rows.widened(width),
            objective_rows=self.objective_rows.widened(width),
            outcomes={k: widen(rows, width + 1) for k, rows in self.outcomes.items()},
        )

    def with_bounds_as_rows(self, freed: Indices) -> "UncertainModel":
        """The model with a row in place of each bound of these variables."""
        model, variables = self, self.variables
        lower, upper = variables.lower.copy(), variables.upper.copy()
        for word, side, limits in (("lower", -1.0, lower), ("upper", 1.0, upper)):
            bounded = freed[np.isfinite(limits[freed])]
            each, shape = np.arange(len(bounded)), (len(bounded), len(limits) + 1)
            excess = matrix(1.0, each, bounded + 1, shape) - matrix(limits[bounded], each, 0, shape)
            names = [f"{word} bound of {variables.names[at]}" for at in bounded.tolist()]
            model = model.with_further_rows(AffineRows.deterministic(side * excess), names)
            limits[freed] = side * np.inf
        return replace(model, variables=replace(variables, lower=lower, upper=upper))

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

    def with_only_objective(self, row: AffineRows) -> "UncertainModel":
        return replace(self, objectives=self.objectives[:1], objective_rows=row, constants=0.0)

    def without_objectives(self) -> "UncertainModel":
        """The model with one objective that is 0, for questions of feasibility."""
        nothing = AffineRows.deterministic(sparse.csr_array((1, self.width + 1)))
        # The scenarios of a measure need a recourse, whatever the objective is.
        kept = [each if each.radius else Measure.mean() for each in self.measures if each]
        measures = tuple(kept[:1]) if self.has_recourse else ()
        return replace(self.with_only_objective(nothing), measures=measures, outcomes={})

    def nominal(self) -> "UncertainModel":
        """The model for parameters that are known: with no stages, rules, measures or ties.

        Its chance constraints must hold.
        """
        static = self.static().without_tie_breaker()
        return replace(static, dependence=None, measures=(), scenarios=None, chance=())

    def measure(self, objective: int) -> Measure | None:
        return self.measures[objective] if objective < len(self.measures) else None

    def measured_recourse_objectives(self) -> list[int]:
        """The objectives under a measure that the recourse can change, each expression once."""
        anywhere = np.random.default_rng(0).random(len(self.parameters.names))
        later = np.flatnonzero(~self.first_stage) + 1
        costs = self.objective_rows.at(anywhere)[:, later].toarray()
        first_with: dict[bytes, int] = {}
        for k in range(len(self.objectives)):
            if self.measure(k) and costs[k].any():
                first_with.setdefault(costs[k].tobytes(), k)
        return list(first_with.values())

    def relaxed(self) -> "UncertainModel":
        """The LP relaxation."""
        continuous = np.zeros(self.width, dtype=bool)
        return replace(self, variables=replace(self.variables, integer=continuous))

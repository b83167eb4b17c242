"""Each objective that has outcomes becomes a linear one, with rows that give it its measure."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Sparse
from ..model.measure import Measure, WorstInGroups, WorstRegret
from ..model.rows import AffineRows
from ..model.scenario_set import ScenarioSet
from ..model.uncertain_model import UncertainModel, Variables
from ..model.wasserstein import WassersteinBall
from ..uncertainty.fitted import FittedSet
from .chain import Reformulation
from .counterpart.program_builder import ProgramBuilder


class RiskMeasures(Reformulation[UncertainModel, UncertainModel]):
    """A worst case is a variable above every outcome. `Measure` has the program of the others.

    A measure that `needs_cuts` never comes here.
    """

    def apply(self, model: UncertainModel, fitted: FittedSet) -> UncertainModel:
        if not model.outcomes:
            return model
        builder, objectives = ProgramBuilder(model), []
        for k in range(len(model.objective_rows)):
            row = model.objective_rows.take(np.array([k]))
            if k in model.outcomes:
                assert model.scenarios is not None
                terms = model.scenarios, model.measure(k), model.outcomes[k]
                row = model.beyond_scenarios(k).plus(_linearised(builder, model, k, *terms))
            objectives.append(row)
        rows, owners, lower, upper = builder.added()
        names = [f"a variable of the measure ({at})" for at in range(model.width, len(lower))]
        nothing = builder.place([], [], [], 1)
        objective_rows = objectives[0].plus(nothing)
        for row in objectives[1:]:
            objective_rows = objective_rows.followed_by(row)
        integer = np.pad(model.variables.integer, (0, len(names)))
        row_names = map(model.objective_name, owners.tolist())
        return replace(
            model.with_further_rows(AffineRows.deterministic(rows), row_names),
            variables=Variables.static([*model.variables.names, *names], lower, upper, integer),
            objective_rows=objective_rows,
            outcomes={},
        )


def _linearised(
    builder: ProgramBuilder,
    model: UncertainModel,
    k: int,
    scenarios: ScenarioSet,
    measure: Measure | None,
    outcomes: Sparse,
) -> Sparse:
    def require(*parts: Sparse) -> None:
        builder.add_rows(builder.total(*parts), np.full(parts[0].shape[0], k))

    def worst_of(rows: Sparse, groups: int = 1) -> Sparse:
        """A variable above each group of consecutive rows."""
        count, worst = rows.shape[0], builder.add_columns(groups, -math.inf)
        require(rows, builder.place(-1.0, np.arange(count), worst.repeat(count // groups), count))
        return builder.place(1.0, np.arange(groups), worst, groups)

    if measure is None:
        return worst_of(outcomes[np.flatnonzero(scenarios.in_set)])
    if isinstance(measure, WorstRegret):
        count = len(measure.optima)
        optima = builder.place(measure.optima, np.arange(count), 0, count)
        regrets = builder.total(outcomes[:count], -optima)
        return worst_of(sparse.diags_array(1 / measure.scales, format="csr") @ regrets)
    if isinstance(measure, WorstInGroups):
        groups = scenarios.take(np.arange(0, len(scenarios), measure.count))
        return _linearised(
            builder, model, k, groups, measure.outer, worst_of(outcomes, len(groups))
        )
    if len(measure.pieces) == 1 and not measure.radius:
        mean = sparse.csr_array(scenarios.probabilities[None]) @ outcomes
        # The solver's objective has no constant, so a variable fixed at 1 carries the mean's.
        one = builder.add_columns(1, 1.0, 1.0)
        return builder.place(mean.data, 0, np.where(mean.indices > 0, mean.indices, one), 1)

    sampled = scenarios.sampled
    ball = WassersteinBall(measure, scenarios, model.parameters.lower, model.parameters.upper)
    bounds = builder.add_columns(len(sampled), -math.inf)
    threshold = builder.add_columns(1, -math.inf)
    (price,) = builder.add_columns(1, upper=math.inf if measure.radius else 0.0).tolist()
    for weight, rate in measure.pieces.tolist():
        sample: Indices = np.arange(len(sampled))
        worst = weight * outcomes[sampled]
        if measure.radius and model.objective_rows.uncertain[k]:
            moves = _gains_by_slopes(builder, model, k, ball.samples, weight, price)
            worst = builder.total(worst, moves)
        elif measure.radius:
            sample, worst = _by_scenarios(builder, ball, weight * outcomes, price)
        each = np.arange(len(sample))
        require(
            worst,
            builder.place(rate, each, threshold, len(each)),
            builder.place(-1.0, each, bounds[sample], len(each)),
        )
    costs = np.append(ball.probabilities, measure.radius)
    return builder.place(costs, 0, np.append(bounds, price), 1)


def _gains_by_slopes(
    builder: ProgramBuilder,
    model: UncertainModel,
    k: int,
    samples: Floats,
    weight: float,
    price: int,
) -> Sparse:
    """The most that a · Z(u) − λ · ‖u − uᵢ‖₁ gains on each sample, where Z has the slopes g(x).

    A parameter moves to a bound where a · |g| > λ, and gains the difference for each unit of the
    way. Towards a side with no bound, a · |g| ≤ λ must hold.
    """
    row = model.objective_rows.take(np.array([k]))
    parameters, each = row.term_parameter, np.arange(len(row.term_parameter))
    parts = []
    for side, ends in ((1.0, model.parameters.upper), (-1.0, model.parameters.lower)):
        bounded = np.flatnonzero(np.isfinite(ends[parameters]))
        gains = builder.add_columns(len(bounded))
        covers = builder.place(1.0, bounded, gains, len(each)) + builder.place(
            1.0, each, price, len(each)
        )
        builder.add_rows(builder.total(side * weight * row.terms, -covers), np.full(len(each), k))
        room = np.abs(ends - samples)[:, parameters[bounded]]
        parts.append(builder.place(room, np.arange(len(room))[:, None], gains, len(room)))
    return builder.total(*parts)


def _by_scenarios(
    builder: ProgramBuilder, ball: WassersteinBall, weighted: Sparse, price: int
) -> tuple[Indices, Sparse]:
    """a · Z(u) − λ · ‖u − uᵢ‖₁ for each sample i and each scenario u that can be its worst."""
    distances = ball.distances()
    sample, scenario = np.nonzero(np.isfinite(distances))
    moves = builder.place(-distances[sample, scenario], np.arange(len(sample)), price, len(sample))
    return sample, builder.total(weighted[scenario], moves)

"""Each objective that has outcomes becomes a linear one, with rows that give it its measure."""

import math
from dataclasses import replace

import numpy as np

from ..arrays import Indices, Sparse, matrix
from ..model.measure import Measure, Outcomes
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel, Variables
from ..uncertainty.fitted import FittedSet
from .chain import Reformulation
from .counterpart.program_builder import ProgramBuilder


class RiskMeasures(Reformulation):
    """A worst case is a variable above every outcome. `Measure` has the program of the others."""

    def apply(self, model: UncertainModel, fitted: FittedSet) -> UncertainModel:
        if not model.outcomes:
            return model
        builder, objectives = ProgramBuilder(model), []
        for k in range(len(model.objective_rows)):
            row = model.objective_rows.take(np.array([k]))
            if k in model.outcomes:
                row = AffineRows.deterministic(_linearised(builder, model, k))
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
            variables=Variables([*model.variables.names, *names], lower, upper, integer),
            objective_rows=objective_rows,
            outcomes={},
        )


def _linearised(builder: ProgramBuilder, model: UncertainModel, k: int) -> Sparse:
    outcomes, measure = model.outcomes[k], model.measure(k)

    def require(*parts: Sparse) -> None:
        builder.add_rows(builder.total(*parts), np.full(parts[0].shape[0], k))

    if measure is None:
        count, worst = outcomes.rows.shape[0], builder.add_columns(1, -math.inf)
        require(outcomes.rows, builder.place(-1.0, np.arange(count), worst, count))
        return builder.place(1.0, 0, worst, 1)
    if len(measure.pieces) == 1 and not measure.radius:
        mean = (
            matrix(
                measure.probabilities, 0, np.arange(len(measure.samples)), (1, len(measure.samples))
            )
            @ outcomes.rows
        )
        # The solver's objective has no constant, so a variable fixed at 1 carries the mean's.
        one = builder.add_columns(1, 1.0, 1.0)
        return builder.place(mean.data, 0, np.where(mean.indices > 0, mean.indices, one), 1)

    bounds = builder.add_columns(len(measure.samples), -math.inf)
    threshold = builder.add_columns(1, -math.inf)
    price = builder.add_columns(1, upper=math.inf if measure.radius else 0.0)
    sample: Indices
    for weight, rate in measure.pieces.tolist():
        if not measure.radius:
            sample, worst = np.arange(len(bounds)), weight * outcomes.rows
        elif model.objective_rows.uncertain[k]:
            sample, worst = (
                np.arange(len(bounds)),
                _by_slopes(builder, model, k, weight, int(price[0])),
            )
        else:
            sample, worst = _by_scenarios(builder, model, outcomes, measure, weight, int(price[0]))
        each = np.arange(len(sample))
        require(
            worst,
            builder.place(rate, each, threshold, len(each)),
            builder.place(-1.0, each, bounds[sample], len(each)),
        )
    costs = np.append(measure.probabilities, measure.radius)
    return builder.place(costs, 0, np.append(bounds, price), 1)


def _by_slopes(
    builder: ProgramBuilder, model: UncertainModel, k: int, weight: float, price: int
) -> Sparse:
    """The worst a · Z(u) − λ · ‖u − uᵢ‖₁ for each sample, where Z has the slopes g(x).

    A parameter moves to a bound where a · |g| > λ, and gains the difference for each unit of the
    way. Towards a side with no bound, a · |g| ≤ λ must hold.
    """
    row, outcomes = model.objective_rows.take(np.array([k])), model.outcomes[k]
    parameters, each = row.term_parameter, np.arange(len(row.term_parameter))
    parts = [weight * outcomes.rows]
    for side, ends in ((1.0, model.parameters.upper), (-1.0, model.parameters.lower)):
        bounded = np.flatnonzero(np.isfinite(ends[parameters]))
        gains = builder.add_columns(len(bounded))
        covers = builder.place(1.0, bounded, gains, len(each)) + builder.place(
            1.0, each, price, len(each)
        )
        builder.add_rows(builder.total(side * weight * row.terms, -covers), np.full(len(each), k))
        room = np.abs(ends - outcomes.scenarios)[:, parameters[bounded]]
        parts.append(builder.place(room, np.arange(len(room))[:, None], gains, len(room)))
    return builder.total(*parts)


def _by_scenarios(
    builder: ProgramBuilder,
    model: UncertainModel,
    outcomes: Outcomes,
    measure: Measure,
    weight: float,
    price: int,
) -> tuple[Indices, Sparse]:
    """a · Z(u) − λ · ‖u − uᵢ‖₁ for each sample i and each scenario u that can be its worst."""
    distances = measure.distances(
        outcomes.scenarios, model.parameters.lower, model.parameters.upper
    )
    sample, scenario = np.nonzero(np.isfinite(distances))
    moves = builder.place(-distances[sample, scenario], np.arange(len(sample)), price, len(sample))
    return sample, builder.total(weight * outcomes.rows[scenario], moves)

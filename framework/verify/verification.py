"""The verification of a plan: every row at its worst over the set, in the user's own units.

It takes nothing from the counterpart, the presolve or the scaling.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Sparse
from ..model.rows import AffineRows
from ..model.scenario_set import ScenarioSet
from ..model.uncertain_model import UncertainModel, Variables
from ..model.wasserstein import WassersteinBall
from ..solver.tolerances import CANCELLATION, FEASIBILITY
from ..uncertainty.fitted import FittedSet
from .violations import chance_violation, excess_and_sizes, row_sizes


@dataclass(frozen=True)
class Residuals:
    """Row i is off by at_centre[i] + slopes[i] · (u − centre); it holds where that is at most 0.

    An uncertain objective has a row too, which holds where it does no worse than was reported.
    This is all that is needed to judge the plan on new samples.
    """

    names: Sequence[str]
    at_centre: Floats
    slopes: Sparse
    sizes: Floats

    @classmethod
    def none(cls, parameter_count: int) -> "Residuals":
        """Those of a plan with recourse, whose rows are not affine in the parameters."""
        return cls([], np.zeros(0), sparse.csr_array((0, parameter_count)), np.zeros(0))


@dataclass(frozen=True)
class Verification:
    """What a plan does at its worst.

    Attributes:
        values: Of each objective and the tie-breaker, without their constants.
        terms: The total size of the terms behind each of those values.
        violation: The largest excess of a row or a bound, as a share of its size.
        worst_row: The name of that row or bound.
        slack: How far each of the model's rows clearly stays from its limit, or else 0.
        curved: Whether an ellipsoid bends an objective or a binding row, and so may bend the front.
    """

    values: Floats
    terms: Floats
    violation: float
    worst_row: str
    slack: Floats
    residuals: Residuals
    curved: bool = False


class Verifier:
    """Maximises every row of the model over the set, at a given plan."""

    def __init__(self, model: UncertainModel, fitted: FittedSet) -> None:
        self._model, self._fitted = model, fitted
        equalities = np.flatnonzero(model.equality)
        rows = model.rows.followed_by(-model.rows.take(equalities))
        self._objectives = slice(len(rows), None)
        self._rows = rows = rows.followed_by(model.objective_rows)
        own = np.arange(len(model.rows) + len(model.objective_rows))
        self._places = np.insert(own, len(model.rows), equalities)
        self._at_centre = rows.at(fitted.centre_values)
        self._magnitudes = abs(self._at_centre)
        swings = replace(rows, base=0 * rows.base, terms=abs(rows.terms))
        self._swings = swings.at(fitted.scale * fitted.widths)
        self._exact = np.append(True, model.variables.integer)
        self._may_fail = np.flatnonzero(model.may_fail)
        self._chance_rows = [model.with_rows(chance.rows) for chance in model.chance]
        judged = rows.uncertain.copy()
        judged[self._objectives] |= model.is_regret
        judged[self._objectives.start + len(model.objectives) :] = False
        self._judged = np.flatnonzero(judged)
        self._names = [model.place(place) for place in self._places[self._judged].tolist()]
        self._bent = _bent_rows(rows, fitted, model.variables.integer)

    def verify(self, plan: Floats) -> Verification:
        extended, objectives = np.append(1.0, plan), self._objectives
        at_centre = self._at_centre @ extended
        slopes = self._rows.slopes(plan, len(self._fitted.names))
        worst, uncertain = at_centre.copy(), np.flatnonzero(self._rows.uncertain)
        worst[uncertain] += self._fitted.worst_values(slopes[uncertain])

        amounts = np.abs(extended)
        swings, magnitudes = self._swings @ amounts, self._magnitudes @ amounts
        exact = self._at_centre @ (extended * self._exact)
        sizes = row_sizes(exact, self._magnitudes @ (amounts * ~self._exact), swings, magnitudes)
        values, terms = worst[objectives].copy(), (magnitudes + swings)[objectives]
        for k in self._model.outcomes:
            values[k], terms[k] = self._measured(k, extended, slopes[[objectives.start + k]])
        sizes[objectives] = np.maximum(sizes[objectives], terms * self._model.is_regret)
        at_centre[objectives] -= values
        worst -= CANCELLATION * magnitudes
        worst[objectives] = worst[self._may_fail] = 0.0

        row = int(np.argmax(worst / sizes))
        in_rows = float(worst[row] / sizes[row]), self._model.place(int(self._places[row]))
        in_bounds = worst_bound(self._model.variables, plan[None])
        violation, worst_row = max(in_rows, in_bounds, *self._in_samples(plan))
        slack = np.maximum(-worst - FEASIBILITY * sizes, 0.0)[: len(self._model.rows)]
        judged = self._judged
        residuals = Residuals(self._names, at_centre[judged], slopes[judged], sizes[judged])
        curved = bool((worst >= -FEASIBILITY * sizes)[self._bent].any())
        return Verification(values, terms, violation, worst_row, slack, residuals, curved)

    def _in_samples(self, plan: Floats) -> Iterator[tuple[float, str]]:
        """The violation of each chance constraint, and its name."""
        samples = self._model.scenarios
        for chance, own in zip(self._model.chance, self._chance_rows, strict=True):
            assert samples is not None
            excess, sizes = excess_and_sizes(own, plan[None], samples.values)
            yield chance_violation(chance, (excess / sizes).max(axis=0), samples.probabilities)

    def _measured(self, objective: int, extended: Floats, slopes: Sparse) -> tuple[float, float]:
        model, rows = self._model, self._model.outcomes[objective]
        assert model.scenarios is not None
        outcomes, magnitudes = rows @ extended, abs(rows) @ np.abs(extended)
        own_slopes = slopes.toarray()[0] if model.objective_rows.uncertain[objective] else None
        value, size = measured(model, objective, model.scenarios, outcomes, magnitudes, own_slopes)
        if model.worst_over is None or own_slopes is None:
            return value, size
        # An affine outcome has the same slopes in every scenario, and so the same worst case.
        rise = self._fitted.worst_values(sparse.csr_array((own_slopes * model.worst_over)[None]))
        return value + rise[0], size + abs(rise[0])


def measured(
    model: UncertainModel,
    objective: int,
    scenarios: ScenarioSet,
    outcomes: Floats,
    magnitudes: Floats,
    slopes: Floats | None = None,
) -> tuple[float, float]:
    """An objective's value from its outcome in each scenario, and the size of its terms.

    `slopes` are given where the outcome is affine in the parameters.
    """
    measure = model.measure(objective)
    if measure is None:
        return float(outcomes[scenarios.in_set].max()), float(magnitudes[scenarios.in_set].max())
    size = measure.size(magnitudes, scenarios.probabilities)
    if not measure.radius:
        return measure.value(outcomes, scenarios.probabilities), size
    ball = WassersteinBall(measure, scenarios, model.parameters.lower, model.parameters.upper)
    if slopes is None:
        return ball.worst_over_scenarios(outcomes).value, size
    return ball.worst_if_affine(outcomes, slopes).value, size


def worst_bound(variables: Variables, plans: Floats) -> tuple[float, str]:
    """The largest share by which a value in these plans is outside its domain, and whose it is."""
    allowed = np.where(variables.integer, np.round(plans), plans)
    allowed = np.clip(allowed, variables.lower, variables.upper)
    shares = np.abs(plans - allowed) / (np.abs(plans) + np.abs(allowed) + np.finfo(float).tiny)
    column = int(np.argmax(shares.max(axis=0)))
    return float(shares[:, column].max()), f"the domain of {variables.names[column]}"


def _bent_rows(rows: AffineRows, fitted: FittedSet, integer: Mask) -> Mask:
    """The rows whose worst case need not be piecewise linear in the continuous variables.

    That takes an ellipsoid, two of its parameters, and a continuous variable beside one.
    """
    if not fitted.canonical.ellipsoids:
        return np.zeros(len(rows), dtype=bool)
    varying = ~fitted.fixed[rows.term_parameter]
    continuous = varying & (abs(rows.terms) @ np.append(False, ~integer) > 0)
    parameters = np.bincount(rows.term_row[varying], minlength=len(rows))
    return (parameters > 1) & np.isin(np.arange(len(rows)), rows.term_row[continuous])

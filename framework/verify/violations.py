"""The value and the size of a model's rows, for plans in their scenarios."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, matrix
from ..model.chance import LEVEL_ROUND_OFF, ChanceConstraint
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel
from ..solver.tolerances import CANCELLATION, FEASIBILITY


def row_sizes(exact: Floats, continuous: Floats, uncertain: Floats, magnitudes: Floats) -> Floats:
    """The size of a row, of which its excess may be the share `FEASIBILITY`.

    It is that of its terms once the integers are put in. So a big M that cancels is no part of it,
    but for its round-off.

    Args:
        exact: The sum of its constant and its terms in integer variables.
        continuous, uncertain, magnitudes: The sums of the absolute values of its terms in
            continuous variables, of its terms in parameters, and of all its terms.
    """
    round_off = CANCELLATION / FEASIBILITY * magnitudes
    return np.asarray(np.abs(exact) + continuous + uncertain + round_off + np.finfo(float).tiny)


def values_of(rows: AffineRows, plans: Floats, scenarios: Floats, one: float = 1.0) -> Floats:
    """Each row's value, with a column for each plan in its own scenario."""
    extended = np.column_stack([np.full(len(plans), one), plans]).T
    terms = (rows.terms @ extended) * scenarios[:, rows.term_parameter].T
    gather = matrix(1.0, rows.term_row, np.arange(len(terms)), (len(rows), len(terms)))
    return np.asarray(rows.base @ extended + gather @ terms)


def magnitudes_of(rows: AffineRows, plans: Floats, scenarios: Floats, one: float = 1.0) -> Floats:
    """As `values_of`, with the absolute value of each term."""
    absolute = replace(rows, base=abs(rows.base), terms=abs(rows.terms))
    return values_of(absolute, np.abs(plans), np.abs(scenarios), one)


def excess_and_sizes(
    model: UncertainModel, plans: Floats, scenarios: Floats
) -> tuple[Floats, Floats]:
    """By how much each row passes its limit under each plan in its scenario, and its size."""
    rows, integer = model.rows, model.variables.integer
    excess = values_of(rows, plans, scenarios)
    excess[model.equality] = np.abs(excess[model.equality])
    sizes = row_sizes(
        exact=values_of(rows, plans * integer, scenarios),
        continuous=magnitudes_of(rows, plans * ~integer, scenarios, one=0.0),
        uncertain=magnitudes_of(replace(rows, base=0 * rows.base), plans, scenarios),
        magnitudes=magnitudes_of(rows, plans, scenarios),
    )
    return excess, sizes


def violations(model: UncertainModel, plans: Floats, scenarios: Floats) -> Floats:
    """Each row's excess where it is beyond the tolerance, and 0 elsewhere."""
    excess, sizes = excess_and_sizes(model, plans, scenarios)
    return np.where(excess > FEASIBILITY * sizes, excess, 0.0)


def chance_violation(
    chance: ChanceConstraint, shares: Floats, probabilities: Floats
) -> tuple[float, str]:
    """The largest of the scenarios' `shares` that is left once the level's worst are set aside."""
    worst_first = np.argsort(-shares, kind="stable")
    excused = np.cumsum(probabilities[worst_first]) <= chance.level + LEVEL_ROUND_OFF
    left = shares[worst_first][~excused]
    return float(left.max(initial=0.0)), f"the chance constraint {chance.name}"

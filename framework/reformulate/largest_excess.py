"""The big Ms of a chance constraint: how far a row can be from holding where it may fail.

Each follows from the data. Of any samples whose probability exceeds the level, the row holds in at
least one. So M for a sample is a quantile, over the others, of the most that the row can be in this
one while it holds in that one (Song, Luedtke and Küçükyavuz 2014).
"""

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Mask, stack
from ..cancellation import checkpoint
from ..errors import ModelError
from ..model.chance import LEVEL_ROUND_OFF, ChanceConstraint
from ..model.uncertain_model import UncertainModel
from ..uncertainty.small_programs import SmallLp
from .extensive_form import rows_of_one_plan

_ROUND_OFF = 1e-12
_ROOM = 1e-6  # of a bound that an LP gave


def largest_excess(
    model: UncertainModel,
    chance: ChanceConstraint,
    samples: Floats,
    probabilities: Floats,
    is_protected: Callable[[Floats], bool],
) -> Floats:
    """An M of at least 0 for each sample and each row of the chance constraint.

    `is_protected` says whether the model's other uncertain rows must hold in a sample.

    Raises:
        ModelError: Nothing in the model limits one of them.
    """
    ends = np.pad([model.variables.lower, model.variables.upper], ((0, 0), (1, 0)))
    ends[:, 0] = 1.0
    largest = np.zeros((len(samples), len(chance.rows)))
    for at, row in enumerate(chance.rows.tolist()):
        copies = rows_of_one_plan(model.rows.take(np.array([row])), samples)
        used = np.union1d(0, copies.indices)
        rows, (lower, upper) = copies[:, used].toarray(), ends[:, used]
        if model.latest_stage(copies).any():  # each sample has its own recourse
            largest[:, at] = _over_bounds(rows, lower, upper)
        else:
            largest[:, at] = _by_quantile(rows, lower, upper, probabilities, chance.level)
        for sample in np.flatnonzero(np.isinf(largest[:, at])).tolist():
            is_sure = ~model.may_fail & (~model.rows.uncertain | is_protected(samples[sample]))
            largest[sample, at] = _over_constraints(model, is_sure, row, samples[sample])
    return np.maximum(largest, 0.0)


def _by_quantile(
    rows: Floats, lower: Floats, upper: Floats, probabilities: Floats, level: float
) -> Floats:
    def quantile(values: Floats) -> float:
        order = np.argsort(values)
        is_beyond = np.cumsum(probabilities[order]) > level + LEVEL_ROUND_OFF
        return float(values[order[np.argmax(is_beyond) if is_beyond.any() else -1]])

    if not np.ptp(rows[:, 1:], axis=0).any():  # only the constant varies
        return np.asarray(rows[:, 0] + quantile(-rows[:, 0]))
    return np.array([quantile(_where_others_hold(own, rows, lower, upper)) for own in rows])


def _where_others_hold(own: Floats, others: Floats, lower: Floats, upper: Floats) -> Floats:
    """For each other row g, a bound on the row f wherever g ≤ 0.

    The most of f − λ · g within the bounds is one for any λ ≥ 0. It tries 0, 1, and the least and
    the greatest λ that leave no variable free to raise it without limit.
    """
    checkpoint()
    ratios = np.divide(own, others, out=np.zeros_like(others), where=others != 0)
    from_below = (np.isinf(upper) & (others > 0)) | (np.isinf(lower) & (others < 0))
    from_above = (np.isinf(upper) & (others < 0)) | (np.isinf(lower) & (others > 0))
    least = np.where(from_below, ratios, 0.0).max(axis=1)
    most = np.where(from_above, ratios, math.inf).min(axis=1)
    bounds = []
    for factors in (0 * least, 0 * least + 1, least, np.where(np.isinf(most), 1.0, most)):
        rows = own - np.maximum(factors, 0.0)[:, None] * others
        rows[np.abs(rows) <= _ROUND_OFF * np.abs(own)] = 0.0
        bounds.append(_over_bounds(rows, lower, upper))
    return np.asarray(np.min(bounds, axis=0))


def _over_bounds(rows: Floats, lower: Floats, upper: Floats) -> Floats:
    ends = np.where(rows > 0, upper, np.where(rows < 0, lower, 0.0))
    return np.asarray((rows * ends).sum(axis=1))


def _over_constraints(model: UncertainModel, is_sure: Mask, row: int, sample: Floats) -> float:
    """The most of a row over the LP relaxation of the constraints that are sure to hold there."""
    rows = model.rows.at(sample)
    sure = stack([-rows[np.flatnonzero(is_sure)], rows[np.flatnonzero(is_sure & model.equality)]])
    variables, own = model.variables, rows[[row]].toarray()[0]
    program = SmallLp(sure[:, 1:], sure[:, [0]].toarray().ravel(), variables.lower, variables.upper)
    most = program.maximise(own[1:])[0]
    if most == -math.inf:  # the model is infeasible, whatever M is
        return 0.0
    if most == math.inf:
        ends = np.where(own[1:] > 0, variables.upper, variables.lower)
        column = int(np.argmax(np.isinf(ends) & (own[1:] != 0)))
        side = "upper" if own[column + 1] > 0 else "lower"
        bound = f"Give {variables.names[column]} a finite {side} bound"
        remedy = "Leave problem.adjustable out" if model.has_rules else bound
        raise ModelError(
            f"chance lets {model.place(row)} fail, and nothing in the model limits by how much. "
            f"{remedy}, or use problem.chance_form=cvar."
        )
    return float(most + own[0] + _ROOM * (abs(most) + abs(own[0])))

"""Telling which goals take only whole values."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Sparse, combine, matrix, row_of_entries
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel
from ..uncertainty.fitted import FittedSet
from .equilibrate import whole_steps


def objective_steps(model: UncertainModel, fitted: FittedSet) -> Floats:
    """The distance between the worst values that each goal can take, or 0 where there is none."""
    model = model.fixing(fitted.fixed, fitted.centre_values)
    goals, integer = model.objective_rows, model.variables.integer
    at_centre = goals.at(fitted.centre_values[~fitted.fixed])
    costs = at_centre[:, 1:]
    steps = np.where(np.diff(costs.indptr) == 0, 1.0, whole_steps(costs, integer))
    for goal in np.flatnonzero(goals.uncertain):
        row = np.array([goal])
        steps[goal] = _is_whole(at_centre[row], integer) and _whole_shifts(
            goals.take(row), fitted, integer
        )
    return steps


def _is_whole(rows: Sparse, integer: Mask) -> bool:
    """Whether rows over [1, x] take only whole values."""
    return bool((whole_steps(rows, np.append(True, integer)) > 0)[np.diff(rows.indptr) > 0].all())


def _whole_shifts(goal: AffineRows, fitted: FittedSet, integer: Mask) -> bool:
    """Whether a goal moves by a whole amount from the centre to any vertex of a box or budget set.

    A vertex's coordinates are bounds, or what the budget leaves after some bounds.
    """
    canonical, parameter = fitted.canonical, goal.term_parameter
    if not canonical.is_separable:
        return False
    reaches = [
        np.minimum(np.abs(ends[parameter]), canonical.budget)
        for ends in (canonical.lower, canonical.upper)
    ]
    if math.isfinite(canonical.budget):
        reaches = [
            np.full(len(parameter), reach)
            for reach in np.unique(np.append(reaches, canonical.budget))
        ]
    widths = fitted.widths[fitted.varying][parameter]
    shifts = (sparse.diags_array(widths * reach, format="csr") @ goal.terms for reach in reaches)
    return all(_is_whole(shift, integer) for shift in shifts)


def with_integer_objectives(model: UncertainModel, fitted: FittedSet) -> UncertainModel:
    """Write into the goals the whole combination of integers that an equality ties a variable to.

    A goal is then exact at rounded integers. The variable itself is only as exact as the solver's
    tolerance, which is more than a step where its values run to millions.
    """
    known, goals = np.append(True, model.variables.integer), model.objective_rows
    equalities = model.rows.take(np.flatnonzero(model.equality))
    equalities = equalities.fixing(fitted.fixed, fitted.centre_values)
    rows = equalities.base[np.flatnonzero(~equalities.uncertain)]
    owner, swaps = row_of_entries(rows), []
    while known[1:].any():
        unknown = ~known[rows.indices]
        alone = np.flatnonzero(unknown & (np.bincount(owner, unknown, rows.shape[0]) == 1)[owner])
        solved = sparse.diags_array(1 / rows.data[alone], format="csr") @ rows[owner[alone]]
        whole = np.flatnonzero(whole_steps(solved, np.ones_like(known)) > 0)
        tied, first = np.unique(rows.indices[alone][whole], return_index=True)
        if not len(tied):
            break
        known[tied] = True
        placing = matrix(1.0, tied, np.arange(len(tied)), (len(known), len(tied)))
        swaps.append(sparse.eye_array(len(known)) - placing @ solved[whole[first]].rint())
    for swap in reversed(swaps):
        base, terms = combine(goals.base, swap), combine(goals.terms, swap)
        left = np.flatnonzero(np.diff(terms.indptr))
        goals = AffineRows(base, terms[left], goals.term_row[left], goals.term_parameter[left])
    return replace(model, objective_rows=goals)

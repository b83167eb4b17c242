"""Telling which objectives take only whole values."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Sparse, combine, matrix, row_of_entries
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel
from ..uncertainty.fitted import FittedSet


def objective_steps(model: UncertainModel, fitted: FittedSet) -> Floats:
    """The distance between the worst values that each objective can take, or else 0."""
    varies = model.varying_objectives
    model = model.fixing(fitted.fixed, fitted.centre_values)
    objectives, integer = model.objective_rows, model.variables.integer
    at_centre = objectives.at(fitted.centre_values[~fitted.fixed])
    costs = at_centre[:, 1:]
    steps = np.where(np.diff(costs.indptr) == 0, 1.0, whole_steps(costs, integer))
    for objective in np.flatnonzero(objectives.uncertain):
        row = np.array([objective])
        steps[objective] = _is_whole(at_centre[row], integer) and _whole_shifts(
            objectives.take(row), fitted, integer
        )
    for k, outcomes in model.outcomes.items():
        steps[k] = model.measure(k) is None and _is_whole(outcomes, integer)
    for k in np.flatnonzero(varies).tolist():
        steps[k] *= model.measure(k) is None  # a mean of whole numbers is not whole
    return steps


def _is_whole(rows: Sparse, integer: Mask) -> bool:
    """Whether rows over [1, x] take only whole values."""
    return bool((whole_steps(rows, np.append(True, integer)) > 0)[np.diff(rows.indptr) > 0].all())


def _whole_shifts(objective: AffineRows, fitted: FittedSet, integer: Mask) -> bool:
    """Whether it moves by a whole amount from the centre to any vertex of a box or budget set.

    A vertex's coordinates are bounds, or what the budget leaves after some bounds.
    """
    canonical, parameter = fitted.canonical, objective.term_parameter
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
    shifts = (
        sparse.diags_array(widths * reach, format="csr") @ objective.terms for reach in reaches
    )
    return all(_is_whole(shift, integer) for shift in shifts)


def with_integer_objectives(model: UncertainModel, fitted: FittedSet) -> UncertainModel:
    """Write into the objectives the integers that an equality ties a continuous variable to.

    An objective is then exact at rounded integers. The variable is only as exact as the solver's
    tolerance, which is more than a step where its values run to millions. The costs are also
    scaled as what they are, and the solver can find the steps between the objective's values.
    """
    known, objectives = np.append(True, model.variables.integer), model.objective_rows
    equalities = model.rows.take(np.flatnonzero(model.equality))
    equalities = equalities.fixing(fitted.fixed, fitted.centre_values)
    rows = equalities.base[np.flatnonzero(~equalities.uncertain)]
    owner, swaps = row_of_entries(rows), []
    while known[1:].any():
        unknown = ~known[rows.indices]
        alone = np.flatnonzero(unknown & (np.bincount(owner, unknown, rows.shape[0]) == 1)[owner])
        solved = sparse.diags_array(1 / rows.data[alone], format="csr") @ rows[owner[alone]]
        whole = whole_steps(solved, np.ones_like(known)) > 0
        solved.data = np.where(whole[row_of_entries(solved)], solved.data.round(), solved.data)
        whole_first = np.argsort(~whole, kind="stable")
        tied, first = np.unique(rows.indices[alone][whole_first], return_index=True)
        if not len(tied):
            break
        known[tied] = True
        placing = matrix(1.0, tied, np.arange(len(tied)), (len(known), len(tied)))
        swaps.append(sparse.eye_array(len(known)) - placing @ solved[whole_first[first]])
    for swap in reversed(swaps):
        base, terms = combine(objectives.base, swap), combine(objectives.terms, swap)
        left = np.flatnonzero(np.diff(terms.indptr))
        objectives = AffineRows(
            base, terms[left], objectives.term_row[left], objectives.term_parameter[left]
        )
    return replace(model, objective_rows=objectives)


def whole_steps(rows: Sparse, integer: Mask) -> Floats:
    """For a row of whole coefficients on integers alone, the step between its values; else 0."""
    sizes = np.abs(rows.data)
    whole = np.round(sizes)
    fits = integer[rows.indices] & (np.abs(sizes - whole) <= 1e-12 * sizes) & (sizes < 2**53)
    steps = np.zeros(rows.shape[0])
    filled = np.diff(rows.indptr) > 0
    if filled.any():
        starts = rows.indptr[:-1][filled]
        divisors = np.gcd.reduceat(np.where(fits, whole, 1).astype(np.int64), starts)
        steps[filled] = divisors * np.logical_and.reduceat(fits, starts)
    return steps

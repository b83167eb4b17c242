"""The counterpart of rows whose worst scenario is the same for every plan."""

import numpy as np

from ...arrays import Floats, Indices, Mask, Sparse, matrix, row_of_entries
from ...uncertainty.canonical import CanonicalSet
from ...uncertainty.support_function import outer_values, program_size, worst_entries
from .program_builder import ProgramBuilder
from .uncertain_rows import UncertainRows

MOST_FOR_PROGRAMS = 30_000_000  # the programs that find worst scenarios, times their coefficients


def fixed_directions(robust: UncertainRows, canonical: CanonicalSet) -> Indices:
    """The rows whose slopes y(x) point one way for every x, and whose worst case is within reach.

    Either the parameters multiply no variable, or there is one, in a term of known sign.
    """
    rows = robust.rows
    turning = _with_variables(rows.terms)
    alone = (np.bincount(rows.term_row)[rows.term_row] == 1) & (robust.signs != 0)
    fixed = np.setdiff1d(np.arange(len(rows)), rows.term_row[turning & ~alone])
    if not len(fixed) or len(fixed) * program_size(canonical) <= MOST_FOR_PROGRAMS:
        return fixed
    exact = outer_values(canonical, _directions(robust.take(fixed)))[1]
    return fixed if (~exact).sum() * program_size(canonical) <= MOST_FOR_PROGRAMS else fixed[exact]


def add_worst_rows(builder: ProgramBuilder, robust: UncertainRows, canonical: CanonicalSet) -> None:
    """Hold each of the rows of `fixed_directions` at its worst scenario."""
    rows, parameter = robust.rows, robust.rows.term_parameter
    worst = worst_entries(canonical, _directions(robust))[rows.term_row, parameter]
    builder.add_rows(rows.weighted(robust.values(worst, parameter)), robust.source_row)


def _with_variables(terms: Sparse) -> Mask:
    return np.bincount(row_of_entries(terms)[terms.indices > 0], minlength=terms.shape[0]) > 0


def _directions(robust: UncertainRows) -> Sparse:
    rows = robust.rows
    constants: Floats = rows.terms[:, [0]].toarray().ravel()
    slopes = np.where(_with_variables(rows.terms), robust.signs, constants)
    slopes *= robust.widths[rows.term_parameter]
    return matrix(slopes, rows.term_row, rows.term_parameter, (len(rows), len(robust.widths)))

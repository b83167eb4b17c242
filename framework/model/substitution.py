"""Substituting out the variables that only add up costs, as in `fuel_cost == price * burnt`."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Indices, Mask, matrix, row_of_entries
from .definitions import Sums
from .rows import AffineRows
from .uncertain_model import UncertainModel

_DEEPEST = 400  # sums within sums


def without_sums(model: UncertainModel, allowed: Mask) -> UncertainModel:
    """The model with its uncertain sums substituted out, and their bounds kept as rows.

    A sum is an `allowed` continuous variable with certain coefficients. One equality defines it,
    and otherwise it feeds only objectives and further sums. It keeps its column, fixed at 0.
    """
    if not (model.equality & model.rows.uncertain).any():
        return model
    defined = _following_the_data(model, _defining_rows(model, allowed))
    if not defined:
        return model
    rows, variables = np.array(defined).T
    definitions = _solved_for(model.rows.take(rows), variables)
    while definitions.base[:, variables + 1].nnz:
        definitions = definitions.substituting(variables, definitions)
    model = model.with_rows(np.setdiff1d(np.arange(model.height), rows))
    model = model.with_bounds_as_rows(variables)
    is_sum = np.isin(np.arange(model.width), variables)
    return replace(
        model,
        variables=model.variables.fixing(is_sum, np.zeros(model.width)),
        rows=model.rows.substituting(variables, definitions),
        objective_rows=model.objective_rows.substituting(variables, definitions),
        sums=Sums(variables, definitions),
    )


def _defining_rows(model: UncertainModel, allowed: Mask) -> list[tuple[int, int]]:
    """Pairs of an equality and the variable that it defines, each before those that feed it."""
    rows, variables = model.rows, model.variables
    owner, column = row_of_entries(rows.base), rows.base.indices
    eligible = np.append(False, allowed & ~variables.integer & (variables.lower < variables.upper))
    eligible[rows.terms.indices] = eligible[model.objective_rows.terms.indices] = False
    feeds = np.isin(np.arange(len(eligible)), model.objective_rows.base.indices)

    # Of several variables in an equality, the sum is the one with no bounds, or else the one that
    # is alone on its side. Where a datum stands by itself, as a demand does, sides tell nothing.
    is_free = np.append(False, np.isinf(variables.lower) & np.isinf(variables.upper))
    with_datum = rows.term_row[row_of_entries(rows.terms)[rows.terms.indices == 0]]
    sides_tell = ~np.isin(owner, with_datum)
    rank = 4 * is_free[column] + 2 * (_alone_on_its_side(rows) & sides_tell)

    pairs: list[tuple[int, int]] = []
    is_left = np.ones(len(owner), dtype=bool)
    for _ in range(_DEEPEST):
        uses = np.bincount(column[is_left], minlength=len(eligible))
        entries = np.flatnonzero(is_left & model.equality[owner] & (eligible & (uses == 1))[column])
        ranks = (rank + (feeds[column] & sides_tell))[entries]
        if not len(entries := entries[_only_best(owner[entries], ranks, model.height)]):
            break
        # The outer sums come first, since they may be all that holds an inner one.
        turn = 2 * rows.uncertain[owner[entries]] + ~feeds[column[entries]]
        entries = entries[turn == turn.min()]
        pairs += zip(owner[entries].tolist(), (column[entries] - 1).tolist(), strict=True)
        is_taken = np.isin(owner, owner[entries])
        feeds[column[is_taken]] = True
        is_left &= ~is_taken
    return pairs


def _alone_on_its_side(rows: AffineRows) -> Mask:
    """For each entry of the base, whether no other variable of its row has that sign."""
    base, terms = rows.base, rows.terms
    own = 2 * row_of_entries(base) + (base.data > 0)
    of_terms = 2 * rows.term_row[row_of_entries(terms)] + (terms.data > 0)
    sides = np.append(own[base.indices > 0], of_terms[terms.indices > 0])
    return np.asarray(np.bincount(sides, minlength=2 * len(rows))[own] == 1)


def _only_best(owners: Indices, ranks: Indices, count: int) -> Mask:
    """Which ranks are above all the others of the same owner."""
    best = np.full(count, -1)
    np.maximum.at(best, owners, ranks)
    is_best = ranks == best[owners]
    return np.asarray(is_best & (np.bincount(owners[is_best], minlength=count) == 1)[owners])


def _following_the_data(
    model: UncertainModel, pairs: list[tuple[int, int]]
) -> list[tuple[int, int]]:
    """The pairs whose row has a parameter that no adjustable variable in it can balance."""
    rows, dependence = model.rows, model.dependence
    own = matrix(1.0, rows.term_row, rows.term_parameter, (len(rows), len(model.parameters.names)))
    follows: dict[int, set[int]] = {}
    for row, variable in reversed(pairs):
        columns = [at - 1 for at in _entries(rows.base, row) if at]
        moving = set(_entries(own, row)).union(*(follows.get(at, ()) for at in columns))
        ruled = [] if dependence is None else [_entries(dependence, at) for at in columns]
        if moving.difference(*ruled) or any(at in follows for at in columns):
            follows[variable] = moving
    return [(row, variable) for row, variable in pairs if variable in follows]


def _entries(block: sparse.csr_array, row: int) -> list[int]:
    return list(block.indices[block.indptr[row] : block.indptr[row + 1]].tolist())


def _solved_for(equalities: AffineRows, variables: Indices) -> AffineRows:
    each = np.arange(len(variables))
    own = equalities.base[:, variables + 1].diagonal()
    rest = equalities.base - matrix(own, each, variables + 1, equalities.base.shape)
    rest.eliminate_zeros()
    return replace(equalities, base=rest).each_times(-1 / own)

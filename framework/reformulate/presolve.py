"""Shrinking each big M, limit and bound to what the rest of the model lets it reach.

The bounds come from propagation, and the coefficients are tightened as in Savelsbergh (1994). Rows
only become stricter, and only where no feasible plan lies, so only the duals need a way back.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import ROUND_OFF, Floats, Indices, Mask, Sparse, row_of_entries, stack
from ..model.primal_dual import PrimalDual
from ..solver import tolerances
from ..solver.interface import Program
from ..uncertainty.fitted import FittedSet
from .chain import Reformulation
from .deterministic import DeterministicModel, Reductions
from .postsolve import restored_duals

_PASSES, _ROUNDS = 3, 4
_GENEROUS = 16.0  # a number is shrunk only where it is this many times what is needed
_HEADROOM = 2.0**-7  # left above what is needed, so that a shrunk row does not bind


class Presolve(Reformulation[DeterministicModel, DeterministicModel]):
    def apply(self, model: DeterministicModel, fitted: FittedSet) -> DeterministicModel:
        return presolved(model)

    def invert(
        self, solution: PrimalDual, source: DeterministicModel, target: DeterministicModel
    ) -> PrimalDual:
        if solution.dual is None or target.reductions is None:
            return solution
        dual = restored_duals(source, target.reductions, solution.primal, solution.dual)
        return PrimalDual(solution.primal, dual)


def presolved(model: DeterministicModel) -> DeterministicModel:
    program, changed = model.program, np.zeros(len(model.principal), dtype=bool)
    lower, upper = program.lower, program.upper
    forcing_rows = np.full((2, model.width), -1)
    for _ in range(_PASSES):
        lower, upper = _propagated(program, lower, upper, forcing_rows)
        if (lower > upper).any():
            return replace(model.within(lower, upper), reductions=None)
        program, shrunk = _tightened(_with_bounds(program, lower, upper), lower, upper)
        changed |= shrunk
        if not shrunk.any():
            break
    reach = np.maximum(np.abs(lower), np.abs(upper))
    return replace(
        model, program=program, reach=reach, reductions=Reductions(changed, forcing_rows)
    )


def _propagated(
    program: Program, lower: Floats, upper: Floats, forcing_rows: Indices
) -> tuple[Floats, Floats]:
    """The bounds that the rows imply, each a little wide so that round-off cuts off nothing.

    Only a bound of 0 is exact, and can fix a continuous variable. Its row goes in `forcing_rows`.
    """
    limits = np.append(program.row_upper, -program.row_lower)
    kept = np.flatnonzero(np.isfinite(limits))
    sides, limits = stack([program.matrix, -program.matrix])[kept], limits[kept]
    own_row = kept % len(program.row_upper)
    rows, columns, entries = row_of_entries(sides), sides.indices, sides.data
    lower, upper, rising = lower.copy(), upper.copy(), entries > 0
    for _ in range(_ROUNDS):
        least = entries * np.where(rising, lower[columns], upper[columns])
        endless = np.isinf(least)
        least[endless] = 0.0
        magnitudes = np.abs(limits) + np.bincount(rows, np.abs(least), len(limits))
        room = limits - np.bincount(rows, least, len(limits)) + tolerances.SAME_VALUE * magnitudes
        ends = (room[rows] + least) / entries
        known = np.bincount(rows, endless, len(limits))[rows] == endless
        is_new = np.where(rising, upper[columns] > 0, lower[columns] < 0)
        forcing = np.flatnonzero(known & (ends == 0) & is_new & ~program.integer[columns])
        forcing_rows[rising[forcing].astype(int), columns[forcing]] = own_row[rows[forcing]]
        np.minimum.at(upper, columns[known & rising], ends[known & rising])
        np.maximum.at(lower, columns[known & ~rising], ends[known & ~rising])
        lower = np.where(program.integer, np.ceil(lower), lower)
        upper = np.where(program.integer, np.floor(upper), upper)
    return lower, upper


def _with_bounds(program: Program, lower: Floats, upper: Floats) -> Program:
    """Take the implied bounds of integers and of fixed variables, and shrink generous ones.

    Other implied bounds are left out: they would make the LP degenerate, and take the rows' duals.
    """
    reach = np.maximum(np.abs(lower), np.abs(upper))

    def bound(stated: Floats, implied: Floats) -> Floats:
        generous = np.isfinite(stated) & (np.abs(stated) > _GENEROUS * reach)
        shrunk = np.where(generous, np.copysign(2 * reach, stated), stated)
        # A bound in the millions only slows the search for an integer that had none.
        useful = np.isfinite(stated) | (np.abs(implied) < 1 / tolerances.SOLVER)
        return np.where((program.integer & useful) | (lower == upper), implied, shrunk)

    return replace(program, lower=bound(program.lower, lower), upper=bound(program.upper, upper))


def _tightened(program: Program, lower: Floats, upper: Floats) -> tuple[Program, Mask]:
    """The program with its big Ms and generous limits shrunk, and which rows that changed.

    If a row can pass its limit by at most e, then one step of an integer whose coefficient is e
    already switches it off. A fixed integer, and a term too small to matter, leave the row.
    """
    block, limits, count = program.matrix, program.row_upper, len(program.row_upper)
    rows, columns, entries = row_of_entries(block), block.indices, block.data
    integer, inequality = program.integer[columns], np.isinf(program.row_lower)

    def total(amounts: Floats) -> Floats:
        return np.bincount(rows, amounts, count).astype(float)

    tight_end = np.where(entries > 0, upper[columns], lower[columns])
    most = entries * tight_end
    bounded = np.isfinite(limits) & inequality & (total(np.isinf(most)) == 0)
    most = np.where(bounded[rows], most, 0.0)
    room = np.where(bounded, limits, 0.0) - total(most * integer)
    excess, size = total(most * ~integer) - room, total(np.abs(most) * ~integer) + np.abs(room)
    round_off = ROUND_OFF * (np.where(bounded, np.abs(limits), 0.0) + total(np.abs(most)))
    needed = np.maximum(excess + _HEADROOM * size + round_off, 0.0)
    # A row that always holds needs no integer. One of round-off would set its variables' units.
    needed[(excess <= 0) & (_HEADROOM * size <= round_off)] = 0.0
    whole = total(~integer | (entries != np.round(entries))) == 0
    needed = np.where(whole, np.ceil(needed), needed)[rows]
    big = bounded[rows] & integer & (np.abs(entries) > _GENEROUS * needed)
    # Shrinking moves the row's limit by that end, so the program itself must keep to it.
    big &= tight_end == np.where(entries > 0, program.upper[columns], program.lower[columns])

    limited = np.isfinite(limits)[rows]
    fixed = limited & (lower == upper)[columns] & (integer | (tight_end == 0))
    reach = np.maximum(np.abs(lower), np.abs(upper))[columns]
    negligible = limited & (np.abs(entries) * reach < ROUND_OFF * np.abs(limits)[rows] / 100)
    shrunk = np.where(fixed | negligible, 0.0, np.where(big, np.copysign(needed, entries), entries))
    ends = np.where(big | fixed, tight_end, 0.0)
    limits = _cancelled(limits, total(entries * ends)) + total(shrunk * ends)
    tightened: Sparse = sparse.csr_array((shrunk, columns.copy(), block.indptr.copy()), block.shape)
    tightened.eliminate_zeros()

    span = abs(tightened) @ np.maximum(np.abs(lower), np.abs(upper))
    generous = inequality & np.isfinite(limits) & (limits > _GENEROUS * span) & (span > 0)
    limits = np.where(generous, 2 * span, limits)
    row_lower = np.where(inequality, program.row_lower, limits)
    changed = generous | (total(big & ~fixed) > 0)
    return replace(program, matrix=tightened, row_lower=row_lower, row_upper=limits), changed


def _cancelled(limits: Floats, terms: Floats) -> Floats:
    """limits − terms, and exactly 0 where that is round-off."""
    left = limits - terms
    return np.where(np.abs(left) > tolerances.CANCELLATION * np.abs(terms), left, 0.0)

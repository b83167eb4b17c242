"""Choosing units for rows and variables in which a program's numbers are near 1."""

import numpy as np
from scipy import sparse

from ..arrays import ROUND_OFF, Floats, Indices, Mask, Sparse, matrix, row_of_entries, stack
from ..solver.base import Program

_FAINT = 0.01  # the say of bounds and objectives, which are often far from the plan's own sizes
_OUTLIER = 8.0  # in powers of two
_RESIDUE = -40.0  # a limit below this power of two is more likely round-off than meant
_MUTE = 1e-5
_ROUNDS = 3


def equilibrate(program: Program, faint_rows: Mask) -> tuple[Floats, Floats]:
    """Powers of two r and c that bring each rᵢ · aᵢⱼ · cⱼ, rᵢ · bᵢ and uⱼ / cⱼ close to 1.

    They minimise the sum of the squared logarithms (Curtis and Reid 1972), so the scaled program
    does not depend on the units that the user chose. Integers keep their unit, and the columns of
    a cone share one.
    """
    height, width = program.matrix.shape
    anchor = height + width  # a node whose logarithm stays 0
    node = height + np.arange(width)
    for cone in program.cones:
        node[cone] = node[cone[0]]
    node[program.integer] = anchor

    rows, columns, entries = (
        row_of_entries(program.matrix),
        program.matrix.indices,
        program.matrix.data,
    )
    # Beside continuous variables, an integer's coefficient is a limit too: x ≤ M · y.
    mixed = np.bincount(rows, ~program.integer[columns], height) > 0
    switches = program.integer[columns] & (mixed & ~faint_rows)[rows]
    opens = np.isinf(np.where(entries < 0, program.row_lower[rows], program.row_upper[rows]))
    say = np.where(faint_rows[rows], _FAINT, 1.0)
    # A limit that other rows keep far out of reach says nothing of the plan's size.
    reach = _reach(program)
    spans = np.bincount(rows, np.where(switches, 0.0, np.abs(entries) * reach[columns]), height)
    entries = np.where(switches & opens, _within_reach(entries, spans[rows].astype(float)), entries)
    # Each edge: its two nodes, its value, its weight, the power of it that is a limit (or 0), and
    # whether that limit only leaves room, where others force the plan away from 0.
    edges = [(rows, node[columns], entries, say, 1.0 * switches, switches & opens)]
    for side, limits in ((-1, program.row_lower), (1, program.row_upper)):
        at = np.flatnonzero(np.isfinite(limits) & (limits != 0))
        room = (side * limits > 0) & (program.row_lower < program.row_upper)
        ones = np.ones(len(at))
        edges.append((at, np.full(len(at), anchor), limits[at], ones, ones, room[at]))
    for side, limits in ((-1, program.lower), (1, program.upper)):
        at = np.flatnonzero(np.isfinite(limits) & (limits != 0) & ~program.integer)
        room = (side * limits > 0) & (program.lower < program.upper)
        ones = np.ones(len(at))
        ends = _within_reach(limits[at], reach[at])
        edges.append((np.full(len(at), anchor), node[at], 1 / ends, _FAINT * ones, -ones, room[at]))
    left, right, values, weights, power, room = (
        np.concatenate(part) for part in zip(*edges, strict=True)
    )
    sizes = np.log2(np.abs(values))
    residue = (power != 0) & (power * sizes < _RESIDUE)
    weights[residue] *= _MUTE

    logs = _least_squares(left, right, sizes, weights, np.zeros(anchor + 1))
    # Many generous limits, such as 1e9 for "plenty", can outvote the few that shape the plan, and
    # push those below the solver's tolerance. A limit that stays large does no such harm.
    scaled = power * (sizes + logs[left] + logs[right])
    if (least := scaled[~residue].min(initial=0.0)) < -_OUTLIER:
        weights[room & (scaled > least + 2 * _OUTLIER)] *= _MUTE
        logs = _least_squares(left, right, sizes, weights, logs)
    for _ in range(3):  # a stand-in for infinity, or for zero, must not drag its neighbours along
        misfit = np.abs(sizes + logs[left] + logs[right])
        if misfit[weights == 1].max(initial=0.0) <= 2 * _OUTLIER:
            break
        logs = _least_squares(left, right, sizes, weights / (1 + (misfit / _OUTLIER) ** 2), logs)
    factors = np.exp2(np.round(logs))
    return factors[:height], factors[node]


def _within_reach(limits: Floats, reach: Floats) -> Floats:
    return np.where((reach > 0) & (np.abs(limits) > 2**_OUTLIER * reach), reach, limits)


def _reach(program: Program) -> Floats:
    """How far from 0 each variable can be, by its bounds and a few rounds of the rows' own."""
    limits = np.append(program.row_upper, -program.row_lower)
    kept = np.flatnonzero(np.isfinite(limits))
    sides, limits = stack([program.matrix, -program.matrix])[kept], limits[kept]
    rows, columns, entries = row_of_entries(sides), sides.indices, sides.data
    lower, upper, rising = program.lower.copy(), program.upper.copy(), entries > 0
    for _ in range(_ROUNDS):
        least = entries * np.where(rising, lower[columns], upper[columns])
        endless = np.isinf(least)
        least[endless] = 0.0
        others = np.bincount(rows, least, len(limits))[rows] - least
        others[np.bincount(rows, endless, len(limits))[rows] > endless] = -np.inf
        left = limits[rows] - others
        ends = np.where(np.abs(left) > ROUND_OFF * np.abs(limits[rows]), left, 0.0) / entries
        np.minimum.at(upper, columns[rising], ends[rising])
        np.maximum.at(lower, columns[~rising], ends[~rising])
    return np.maximum(np.abs(lower), np.abs(upper))


def _least_squares(
    left: Indices, right: Indices, sizes: Floats, weights: Floats, start: Floats
) -> Floats:
    """Minimise Σ weight · (size + v[left] + v[right])², with the last v fixed at 0."""
    from scipy.sparse.linalg import cg

    count = len(start)
    links = matrix(weights, left, right, (count, count))[:-1, :-1]
    degree, pull = (
        np.bincount(left, amounts, count)[:-1] + np.bincount(right, amounts, count)[:-1]
        for amounts in (weights, weights * sizes)
    )
    degree = degree * (1 + 1e-12) + (degree == 0)
    normal = links + links.T + sparse.diags_array(degree)
    logs, _ = cg(
        normal, -pull, start[:-1], rtol=1e-7, maxiter=1000, M=sparse.diags_array(1 / degree)
    )
    return np.append(logs, 0.0)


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

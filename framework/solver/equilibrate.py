"""Choosing units for rows and variables in which a program's numbers are near 1."""

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Mask, Sparse, matrix, row_of_entries
from .base import Program

_FAINT = 0.01  # the say of bounds and objectives, which are often far from the plan's own sizes
_OUTLIER = 8.0  # in powers of two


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

    rows = row_of_entries(program.matrix)
    edges = [
        (
            rows,
            node[program.matrix.indices],
            program.matrix.data,
            np.where(faint_rows[rows], _FAINT, 1.0),
        )
    ]
    for limits in (program.row_lower, program.row_upper):
        at = np.flatnonzero(np.isfinite(limits) & (limits != 0))
        edges.append((at, np.full(len(at), anchor), limits[at], np.ones(len(at))))
    for limits in (program.lower, program.upper):
        at = np.flatnonzero(np.isfinite(limits) & (limits != 0) & ~program.integer)
        edges.append((np.full(len(at), anchor), node[at], 1 / limits[at], np.full(len(at), _FAINT)))
    left, right, values, weights = (np.concatenate(part) for part in zip(*edges, strict=True))
    sizes = np.log2(np.abs(values))

    logs = _least_squares(left, right, sizes, weights, np.zeros(anchor + 1))
    for _ in range(3):  # a stand-in for infinity, or for zero, must not drag its neighbours along
        misfit = np.abs(sizes + logs[left] + logs[right])
        if misfit[weights == 1].max(initial=0.0) <= 2 * _OUTLIER:
            break
        logs = _least_squares(left, right, sizes, weights / (1 + (misfit / _OUTLIER) ** 2), logs)
    factors = np.exp2(np.round(logs))
    return factors[:height], factors[node]


def _least_squares(
    left: Indices, right: Indices, sizes: Floats, weights: Floats, start: Floats
) -> Floats:
    """Minimise Σ weight · (size + v[left] + v[right])², with the last v held at 0."""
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

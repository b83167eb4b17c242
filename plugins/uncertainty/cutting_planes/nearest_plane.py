"""Equation 75 of Gilani and Sahebi (2022): the supporting plane nearest the samples' mean.

Among unit normals v of given signs, (75) seeks the plane with every sample on its inner side and
the least total distance from them. That total is N times the distance of their mean, which is 0 in
ξ. With w = v / distance, the task is to maximise ‖w‖₂ over the polytope

    W = {w : −w · ξₘ ≤ 1 for every sample, and w has the signs},

so a vertex of W is the answer.
"""

from collections.abc import Callable

import highspy
import numpy as np
from scipy import sparse

from hedgerow.framework import Floats

MOST_EXACT_DIMENSIONS = 7  # listing the vertices takes minutes beyond
_FLAT = 1e7  # a w this long means that the samples have no spread along it
_LEAST_GAIN = 1e-3
_PRIMAL_SIMPLEX = 4  # new costs leave the last vertex feasible


def nearest_normal(
    samples: Floats, guess: Floats, exact: bool, checkpoint: Callable[[], None] = lambda: None
) -> Floats | None:
    """The unit normal with the signs of `guess`, or None where W is unbounded."""
    used = guess != 0
    signs = np.sign(guess[used])
    rows = -samples[:, used] * signs  # now W = {w ≥ 0 : rows · w ≤ 1}
    vertex = _climb(rows, np.abs(guess[used]), checkpoint)
    if vertex is None:
        return None
    if exact and len(signs) > 1:
        vertex = _longest_vertex(rows)
    normal = np.zeros(len(guess))
    normal[used] = signs * np.where(vertex > 1e-9 * vertex.max(), vertex, 0.0)
    return normal / np.linalg.norm(normal)


def _longest_vertex(rows: Floats) -> Floats:
    from scipy.spatial import HalfspaceIntersection

    count = rows.shape[1]
    planes = np.block([[rows, -np.ones((len(rows), 1))], [-np.eye(count), np.zeros((count, 1))]])
    inside = np.full(count, 0.5 / rows.sum(axis=1).max())
    # Samples on a grid put many planes through one vertex, which Q12 lets Qhull merge.
    vertices: Floats = HalfspaceIntersection(planes, inside, qhull_options="Qx Q12").intersections
    return np.asarray(vertices[np.argmax(np.linalg.norm(vertices, axis=1))])


def _climb(rows: Floats, start: Floats, checkpoint: Callable[[], None]) -> Floats | None:
    """A locally longest vertex: move to the vertex farthest along the last, until it stays."""
    height, count = rows.shape
    columns, block = np.arange(count, dtype=np.int32), sparse.csr_array(rows)
    program = highspy.Highs()  # kept loaded, since each step is only a few pivots from the last
    program.setOptionValue("output_flag", False)
    program.setOptionValue("presolve", "off")
    program.addVars(count, np.zeros(count), np.full(count, 10 * _FLAT))
    limits = np.full(height, -np.inf), np.ones(height)
    program.addRows(height, *limits, block.nnz, block.indptr, block.indices, block.data)
    direction, length = start / np.linalg.norm(start), 0.0
    while True:
        checkpoint()
        program.changeColsCost(count, columns, -direction)
        program.run()
        vertex = np.array(program.getSolution().col_value)
        reached = float(np.linalg.norm(vertex))
        if program.getModelStatus() != highspy.HighsModelStatus.kOptimal or reached > _FLAT:
            return None
        if reached <= length * (1 + _LEAST_GAIN):
            return vertex
        direction, length = vertex / reached, reached
        program.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)

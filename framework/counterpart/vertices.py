"""The counterpart under a polytope of few dimensions: one row for each vertex that can bind."""

import math
from collections import defaultdict
from itertools import product

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices
from ..compiler.rows import AffineRows
from ..uncertainty.body import Body
from ..uncertainty.small_lp import SmallLp
from .builder import ProgramBuilder
from .exposed import ExposedRows

_MOST_DIMENSIONS = 4
_FEWEST_ROWS = 10  # below this the dual is small anyway


def add_vertex_rows(builder: ProgramBuilder, exposed: ExposedRows, body: Body) -> Indices:
    """Hold rows at the body's vertices where that is smaller than the dual; return the others."""
    rows = exposed.rows
    corners = _vertices(body) if len(rows) >= _FEWEST_ROWS else None
    if corners is None:
        return np.arange(len(rows))
    # +1 or −1 for a term of known sign, 0 for one of either sign, and 2 where there is no term.
    patterns = np.full((len(rows), body.dimension), 2)
    patterns[rows.term_row, rows.term_parameter] = exposed.signs
    groups = defaultdict(list)
    for row, pattern in enumerate(patterns.tolist()):
        groups[tuple(pattern)].append(row)
    dual_size = 2 + 3 * body.dimension + len(body.offsets)
    left: list[int] = []
    for signs, members in groups.items():
        binding = _binding(corners, np.array(signs))
        if len(binding) <= dual_size:
            _add_scenarios(builder, exposed.take(np.array(members)), binding)
        else:
            left += members
    return np.array(sorted(left), dtype=int)


def _add_scenarios(builder: ProgramBuilder, exposed: ExposedRows, points: Floats) -> None:
    rows = exposed.rows
    if len(points) > 2:
        base = builder.named(rows.base, exposed.origin, longest=8)
        terms = builder.named(rows.terms, exposed.origin[rows.term_row], longest=2)
        rows = AffineRows(builder.total(base), terms, rows.term_row, rows.term_parameter)
    for scenario in exposed.values(points):
        builder.add_rows(rows.at(scenario), exposed.origin)


def _vertices(body: Body) -> Floats | None:
    """The vertices, where the body is a small polytope with the origin well inside."""
    if body.ellipsoids or body.auxiliary.shape[1] or not 2 <= body.dimension <= _MOST_DIMENSIONS:
        return None
    from scipy.spatial import HalfspaceIntersection, QhullError

    axes = np.eye(body.dimension)
    diagonals = np.array(list(product((1.0, -1.0), repeat=body.dimension)))
    normals = np.vstack([-body.normals.toarray(), axes, -axes, diagonals])
    room = np.concatenate([body.offsets, body.upper, -body.lower, [body.budget] * len(diagonals)])
    kept = np.isfinite(room) & normals.any(axis=1)
    distances = room[kept] / np.linalg.norm(normals[kept], axis=1)
    if distances.min() <= 1e-4 * np.median(distances) or distances.min() <= 0:
        return None
    try:
        planes = np.column_stack([normals[kept], -room[kept]])
        return np.asarray(HalfspaceIntersection(planes, np.zeros(body.dimension)).intersections)
    except QhullError:
        return None


def _binding(corners: Floats, signs: Indices) -> Floats:
    """The vertices that alone are worst for some direction with these signs."""
    size = np.abs(corners).max()
    lower = np.append(np.where((signs == 1) | (signs == 2), 0.0, -1.0), -math.inf)
    upper = np.append(np.where((signs == -1) | (signs == 2), 0.0, 1.0), 1.0)
    widest_lead = np.append(np.zeros(len(signs)), 1.0)
    kept = list(range(len(corners)))
    for index in range(len(corners)):
        leads = (corners[index] - corners[[other for other in kept if other != index]]) / size
        rows = sparse.csr_array(np.column_stack([leads, -np.ones(len(leads))]))
        if SmallLp(rows, np.zeros(len(leads)), lower, upper).maximise(widest_lead)[0] < 1e-9:
            kept.remove(index)
    return corners[kept]

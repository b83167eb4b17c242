"""The counterpart under a polytope of few dimensions: one row for each vertex that can bind."""

import math
from collections import defaultdict
from itertools import product

import numpy as np
from scipy import sparse

from ...arrays import Floats, Indices
from ...model.rows import AffineRows
from ...uncertainty.canonical import CanonicalSet
from ...uncertainty.small_programs import SmallLp
from .program_builder import ProgramBuilder
from .uncertain_rows import UncertainRows

_MOST_DIMENSIONS = 4
_MOST_PLANES = 5000  # of a piecewise sum, written out
_FEWEST_ROWS = 10  # below this the dual is small anyway


def add_vertex_rows(
    builder: ProgramBuilder, robust: UncertainRows, canonical: CanonicalSet
) -> Indices:
    """Hold rows at the set's vertices where that is smaller than the dual; return the others."""
    rows = robust.rows
    corners = _vertices(canonical) if len(rows) >= _FEWEST_ROWS else None
    if corners is None:
        return np.arange(len(rows))
    # +1 or −1 for a term of known sign, 0 for one of either sign, and 2 where there is no term.
    patterns = np.full((len(rows), canonical.dimension), 2)
    patterns[rows.term_row, rows.term_parameter] = robust.signs
    groups = defaultdict(list)
    for row, pattern in enumerate(patterns.tolist()):
        groups[tuple(pattern)].append(row)
    dual_size = (
        2
        + 3 * canonical.dimension
        + len(canonical.offsets)
        + 3 * canonical.dimension * len(canonical.sums)
    )
    left: list[int] = []
    for signs, members in groups.items():
        binding = _binding(corners, np.array(signs), dual_size)
        if binding is not None:
            add_scenario_rows(builder, robust.take(np.array(members)), binding)
        else:
            left += members
    return np.array(sorted(left), dtype=int)


def add_scenario_rows(builder: ProgramBuilder, robust: UncertainRows, points: Floats) -> None:
    """Hold the rows at each of the points."""
    rows = robust.rows
    if len(points) > 2:
        base = builder.named(rows.base, robust.source_row, longest=8)
        terms = builder.named(rows.terms, robust.source_row[rows.term_row], longest=2)
        rows = AffineRows(builder.total(base), terms, rows.term_row, rows.term_parameter)
    for scenario in robust.values(points):
        builder.add_rows(rows.at(scenario), robust.source_row)


def may_list_vertices(canonical: CanonicalSet) -> bool:
    """Whether the set is a polytope of few dimensions and few planes."""
    is_explicit = not canonical.ellipsoids and canonical.auxiliary.shape[1] == 0
    if not (is_explicit and 2 <= canonical.dimension <= _MOST_DIMENSIONS):
        return False
    planes = (total.slopes.shape[1] ** len(total.slopes) for total in canonical.sums)
    return canonical.points is None and max(planes, default=0) <= _MOST_PLANES


def _vertices(canonical: CanonicalSet) -> Floats | None:
    """The vertices, where the set is a small polytope with the origin well inside."""
    if not may_list_vertices(canonical):
        return None
    from scipy.spatial import HalfspaceIntersection, QhullError

    axes = np.eye(canonical.dimension)
    diagonals = np.array(list(product((1.0, -1.0), repeat=canonical.dimension)))
    sides = [
        (canonical.normals.toarray(), canonical.offsets),
        (-axes, canonical.upper),
        (axes, -canonical.lower),
        (-diagonals, np.full(len(diagonals), canonical.budget)),
        *(total.planes() for total in canonical.sums),
    ]
    normals = -np.vstack([inward for inward, _ in sides])
    room = np.concatenate([offsets for _, offsets in sides])
    kept = np.isfinite(room) & normals.any(axis=1)
    distances = room[kept] / np.linalg.norm(normals[kept], axis=1)
    if distances.min() <= 1e-4 * np.median(distances) or distances.min() <= 0:
        return None
    try:
        planes = np.column_stack([normals[kept], -room[kept]])
        polytope = HalfspaceIntersection(planes, np.zeros(canonical.dimension))
        return np.asarray(polytope.intersections)
    except QhullError:
        return None


def _binding(corners: Floats, signs: Indices, most: int) -> Floats | None:
    """The vertices that alone are worst for some direction with these signs, unless too many."""
    size = np.abs(corners).max()
    lower = np.append(np.where((signs == 1) | (signs == 2), 0.0, -1.0), -math.inf)
    upper = np.append(np.where((signs == -1) | (signs == 2), 0.0, 1.0), 1.0)
    widest_lead = np.append(np.zeros(len(signs)), 1.0)
    # Trying many directions at once spares the LPs where the vertices are plainly too many.
    tried = np.random.default_rng(0).uniform(lower[:-1], upper[:-1], (20 * most, len(signs)))
    if len(np.unique((tried @ corners.round(9).T).argmax(axis=1))) > most:
        return None
    kept = list(range(len(corners)))
    for index in range(len(corners)):
        leads = (corners[index] - corners[[other for other in kept if other != index]]) / size
        rows = sparse.csr_array(np.column_stack([leads, -np.ones(len(leads))]))
        if SmallLp(rows, np.zeros(len(leads)), lower, upper).maximise(widest_lead)[0] < 1e-9:
            kept.remove(index)
    return corners[kept] if len(kept) <= most else None

"""The counterpart under one ellipsoid within bounds (Ben-Tal and Nemirovski 1999)."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...arrays import Floats, Indices, matrix
from ...uncertainty.canonical import CanonicalSet
from .builder import ProgramBuilder
from .uncertain_rows import UncertainRows

_NEGLIGIBLE = 1e-8  # beside the other entries of its column


def add_ellipsoid_rows(
    builder: ProgramBuilder, robust: UncertainRows, canonical: CanonicalSet
) -> None:
    """Give each row a cone over only the parameters that it needs.

    With the ellipsoid written as zᵀS⁻¹z ≤ 1,

        h(y) = min  ‖R(y − q⁺ + q⁻)‖₂ + upper·q⁺ − lower·q⁻  over q⁺, q⁻ ≥ 0,  where RᵀR = S.

    Only a bound that cuts the ellipsoid has a q. So R need only factor the block of S for the row's
    own parameters, and for those cut ones that are tied to others.
    """
    root = canonical.ellipsoids[0].root()
    reach = np.linalg.norm(root, axis=0)
    room = np.array([canonical.upper, -canonical.lower])
    room[room >= reach] = math.inf
    tied = np.count_nonzero(np.abs(root.T @ root) > 1e-12 * np.outer(reach, reach), axis=1) > 1
    shared = np.flatnonzero(np.isfinite(room).any(axis=0) & tied).tolist()

    used = [set(shared) for _ in range(len(robust.rows))]
    for row, parameter in zip(robust.rows.term_row, robust.rows.term_parameter, strict=True):
        used[row].add(int(parameter))
    groups = defaultdict(list)
    for row, parameters in enumerate(used):
        groups[tuple(sorted(parameters))].append(row)
    for pattern, members in groups.items():
        block = np.array(pattern)
        factor = np.asarray(np.linalg.qr(root[:, block], mode="r"))
        factor[np.abs(factor) < _NEGLIGIBLE * reach[block]] = 0.0
        _add_cones(builder, robust.take(np.array(members)), block, factor, room[:, block])


def _add_cones(
    builder: ProgramBuilder, robust: UncertainRows, block: Indices, factor: Floats, room: Floats
) -> None:
    rows, count, size = robust.rows, len(robust.rows), len(block)
    each = np.arange(count)[:, None]
    terms = builder.named(
        rows.terms, robust.source_row[rows.term_row], longest=2 if size > 1 else 8
    )
    places = rows.term_row * size + np.searchsorted(block, rows.term_parameter)
    stretch = matrix(
        robust.widths[rows.term_parameter],
        places,
        np.arange(len(places)),
        (count * size, len(places)),
    )
    slopes = [stretch @ terms]
    totals = [replace(rows, base=builder.total(rows.base), terms=terms).at(robust.centre)]
    for side, limits in zip((1.0, -1.0), room, strict=True):
        cut = np.flatnonzero(np.isfinite(limits))
        relief = builder.add_columns(count * len(cut)).reshape(count, -1)
        slopes.append(builder.place(-side, each * size + cut, relief, count * size))
        totals.append(builder.place(limits[cut], each, relief, count))

    lengths = builder.add_columns(count)
    vectors = builder.add_columns(count * size, -math.inf)
    turned = sparse.kron(sparse.eye_array(count), sparse.csr_array(factor), format="csr")
    named = builder.place(-1.0, np.arange(count * size), vectors, count * size)
    builder.define(
        builder.total(turned @ builder.total(*slopes), named),
        np.repeat(robust.source_row, size),
        equality=True,
    )
    for cone in np.column_stack([lengths, vectors.reshape(count, size)]):
        builder.add_cone(cone)
    totals.append(builder.place(1.0, each[:, 0], lengths, count))
    builder.add_rows(builder.total(*totals), robust.source_row)

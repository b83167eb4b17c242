"""The counterpart under any set, by conic duality."""

import math

import numpy as np
from scipy import sparse

from ...arrays import Floats, Indices, Sparse, matrix
from ...model.rows import AffineRows
from ...uncertainty.canonical import CanonicalSet
from .program_builder import ProgramBuilder
from .uncertain_rows import UncertainRows

_LONGEST_TERM = 8  # a longer one is summed once, into a variable of its own
_LONGEST_SLOPE = 16  # likewise, as a slope stands in two rows


def add_dual_rows(builder: ProgramBuilder, robust: UncertainRows, canonical: CanonicalSet) -> None:
    """Replace each row's max of y(x) · z over the set by the dual of that maximum.

    Half-spaces Qz + Aw + d ≥ 0 take multipliers τ ≥ 0 with Aᵀτ = 0, and an ellipsoid ‖Mz‖₂ ≤ r
    takes a vector v. They tilt y to ŷ = y + Qᵀτ − Mᵀv, which then meets the bounds and the budget:

        h(y) = min  d·τ + r‖v‖₂ + Γp + upper·q⁺ − lower·q⁻
               s.t. ŷⱼ ≤ p + q⁺ⱼ,  −ŷⱼ ≤ p + q⁻ⱼ,  p, q⁺, q⁻ ≥ 0

    This is (72) of Gilani and Sahebi (2022), and holds the budget counterpart of Bertsimas and Sim
    (2004). A row has a coordinate j only if it uses parameter j or a plane or ellipsoid does.
    """
    source, count = robust.rows, len(robust.rows)
    terms = builder.named(source.terms, robust.source_row[source.term_row], _LONGEST_TERM)
    rows = AffineRows(builder.total(source.base), terms, source.term_row, source.term_parameter)

    coupled = (
        np.arange(canonical.dimension)
        if canonical.ellipsoids
        else np.unique(canonical.normals.indices)
    )
    own = rows.term_row * canonical.dimension + rows.term_parameter
    shared = np.arange(count)[:, None] * canonical.dimension + coupled
    pairs = np.union1d(own, shared)
    owner, coordinate = divmod(pairs, canonical.dimension)
    at_own, at_shared = np.searchsorted(pairs, own), np.searchsorted(pairs, shared)
    signs = np.zeros(len(pairs))
    signs[at_own] = robust.signs
    signs[at_shared] = 0

    def tilt(mapping: Sparse, multipliers: Indices) -> Sparse:
        """mappingᵀ times each row's multipliers."""
        entries = sparse.coo_array(mapping[:, coupled])
        return builder.place(
            entries.data, at_shared[:, entries.col], multipliers[:, entries.row], len(pairs)
        )

    each = np.arange(count)[:, None]
    stretch = matrix(
        robust.widths[rows.term_parameter], at_own, np.arange(len(own)), (len(pairs), len(own))
    )
    slopes, totals = [stretch @ terms], [rows.at(robust.centre)]
    if len(canonical.offsets):
        prices = builder.add_columns(count * len(canonical.offsets)).reshape(count, -1)
        distinct, mixture = distinct_normals(canonical.normals)
        if mixture is None:
            slopes.append(tilt(canonical.normals, prices))
        else:  # half-spaces that share a normal tilt the slopes once, by their net multiplier
            height = distinct.shape[0]
            net = builder.add_columns(count * height, -math.inf).reshape(count, height)
            places = each * height + np.arange(height)
            sums = builder.place(
                mixture.data, places[:, mixture.col], prices[:, mixture.row], net.size
            )
            sums -= builder.place(1.0, places, net, net.size)
            builder.define(sums, np.repeat(robust.source_row, height), equality=True)
            slopes.append(tilt(distinct, net))
        totals.append(builder.place(canonical.offsets, each, prices, count))
        lifted, width = sparse.coo_array(canonical.auxiliary), canonical.auxiliary.shape[1]
        balance = builder.place(
            lifted.data, each * width + lifted.col, prices[:, lifted.row], count * width
        )
        builder.define(balance, np.repeat(robust.source_row, width), equality=True)
    for ellipsoid in canonical.ellipsoids:
        lengths = builder.add_columns(count)
        vectors = builder.add_columns(count * len(ellipsoid.transform), -math.inf).reshape(
            count, -1
        )
        slopes.append(tilt(-ellipsoid.transform, vectors))
        totals.append(builder.place(ellipsoid.radius, each[:, 0], lengths, count))
        for cone in np.column_stack([lengths, vectors]):
            builder.add_cone(cone)

    tilted = builder.total(*slopes)
    if np.diff(tilted.indptr).max(initial=0) > _LONGEST_SLOPE:
        tilted = builder.named(tilted, robust.source_row[owner], _LONGEST_SLOPE)
    level = builder.add_columns(count if math.isfinite(canonical.budget) else 0)
    if len(level):
        totals.append(builder.place(canonical.budget, each[:, 0], level, count))
    for side, room in ((1.0, canonical.upper), (-1.0, -canonical.lower)):
        faced = np.flatnonzero(side * signs >= 0)
        covers, costs = _cover(
            builder, owner[faced], room[coordinate[faced]], level, canonical.budget, count
        )
        builder.define(
            builder.total(side * tilted[faced], -covers), robust.source_row[owner[faced]]
        )
        totals.append(costs)
    builder.add_rows(builder.total(*totals), robust.source_row)


def distinct_normals(normals: Sparse) -> tuple[Sparse, Sparse | None]:
    """D and a matrix M of ±1 with normals = M · D, or no M where that would save little."""
    if np.diff(normals.indptr).max(initial=0) <= _LONGEST_SLOPE:
        return normals, None
    filled = np.flatnonzero(np.diff(normals.indptr))
    signs = np.sign(normals.data[normals.indptr[filled]])
    known: dict[bytes, int] = {}
    same = []
    for at, row in enumerate(filled.tolist()):
        span = slice(normals.indptr[row], normals.indptr[row + 1])
        key = normals.indices[span].tobytes() + (signs[at] * normals.data[span]).tobytes()
        same.append(known.setdefault(key, at))
    if len(known) == len(filled):
        return normals, None
    firsts, columns = np.unique(same, return_inverse=True)
    mixture = matrix(signs * signs[same], filled, columns, (normals.shape[0], len(firsts)))
    return normals[filled[firsts]], mixture.tocoo()


def _cover(
    builder: ProgramBuilder, owner: Indices, room: Floats, level: Indices, budget: float, count: int
) -> tuple[Sparse, Sparse]:
    """p + q for each slope on one side, and what the q cost. A bound past the budget needs no q."""
    tight = np.flatnonzero(room < budget)
    excess = builder.add_columns(len(tight))
    covers = builder.place(1.0, tight, excess, len(owner))
    if len(level):
        covers = covers + builder.place(1.0, np.arange(len(owner)), level[owner], len(owner))
    return covers, builder.place(room[tight], owner[tight], excess, count)

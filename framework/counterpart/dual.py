"""The counterpart under any body, by conic duality."""

import math

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Sparse, matrix
from ..compiler.rows import AffineRows
from ..uncertainty.body import Body
from .builder import ProgramBuilder
from .exposed import ExposedRows

_LONGEST_TERM = 8  # a longer one is summed once, into a variable of its own


def add_dual_rows(builder: ProgramBuilder, exposed: ExposedRows, body: Body) -> None:
    """Replace each row's max of y(x) · z over the body by the dual of that maximum.

    Half-spaces Qz + Aw + d ≥ 0 take multipliers τ ≥ 0 with Aᵀτ = 0, and an ellipsoid ‖Mz‖₂ ≤ r
    takes a vector v. They tilt y to ŷ = y + Qᵀτ − Mᵀv, which then meets the bounds and the budget:

        h(y) = min  d·τ + r‖v‖₂ + Γp + upper·q⁺ − lower·q⁻
               s.t. ŷⱼ ≤ p + q⁺ⱼ,  −ŷⱼ ≤ p + q⁻ⱼ,  p, q⁺, q⁻ ≥ 0

    This is (72) of Gilani and Sahebi (2022), and holds the budget counterpart of Bertsimas and Sim
    (2004). A row has a coordinate j only if it uses parameter j or a plane or ellipsoid does.
    """
    source, count = exposed.rows, len(exposed.rows)
    terms = builder.named(source.terms, exposed.origin[source.term_row], _LONGEST_TERM)
    rows = AffineRows(builder.total(source.base), terms, source.term_row, source.term_parameter)

    coupled = np.arange(body.dimension) if body.ellipsoids else np.unique(body.normals.indices)
    own = rows.term_row * body.dimension + rows.term_parameter
    shared = np.arange(count)[:, None] * body.dimension + coupled
    pairs = np.union1d(own, shared)
    owner, coordinate = divmod(pairs, body.dimension)
    at_own, at_shared = np.searchsorted(pairs, own), np.searchsorted(pairs, shared)
    signs = np.zeros(len(pairs))
    signs[at_own] = exposed.signs
    signs[at_shared] = 0

    def tilt(mapping: Sparse, multipliers: Indices) -> Sparse:
        """mappingᵀ times each row's multipliers."""
        entries = sparse.coo_array(mapping[:, coupled])
        return builder.place(
            entries.data, at_shared[:, entries.col], multipliers[:, entries.row], len(pairs)
        )

    each = np.arange(count)[:, None]
    stretch = matrix(
        exposed.widths[rows.term_parameter], at_own, np.arange(len(own)), (len(pairs), len(own))
    )
    slopes, totals = [stretch @ terms], [rows.at(exposed.centre)]
    if len(body.offsets):
        prices = builder.add_columns(count * len(body.offsets)).reshape(count, -1)
        slopes.append(tilt(body.normals, prices))
        totals.append(builder.place(body.offsets, each, prices, count))
        lifted, width = sparse.coo_array(body.auxiliary), body.auxiliary.shape[1]
        balance = builder.place(
            lifted.data, each * width + lifted.col, prices[:, lifted.row], count * width
        )
        builder.define(balance, np.repeat(exposed.origin, width), equality=True)
    for ellipsoid in body.ellipsoids:
        lengths = builder.add_columns(count)
        vectors = builder.add_columns(count * len(ellipsoid.transform), -math.inf).reshape(
            count, -1
        )
        slopes.append(tilt(-ellipsoid.transform, vectors))
        totals.append(builder.place(ellipsoid.radius, each[:, 0], lengths, count))
        for cone in np.column_stack([lengths, vectors]):
            builder.add_cone(cone)

    tilted = builder.total(*slopes)
    level = builder.add_columns(count if math.isfinite(body.budget) else 0)
    if len(level):
        totals.append(builder.place(body.budget, each[:, 0], level, count))
    for side, room in ((1.0, body.upper), (-1.0, -body.lower)):
        faced = np.flatnonzero(side * signs >= 0)
        covers, costs = _cover(
            builder, owner[faced], room[coordinate[faced]], level, body.budget, count
        )
        builder.define(builder.total(side * tilted[faced], -covers), exposed.origin[owner[faced]])
        totals.append(costs)
    builder.add_rows(builder.total(*totals), exposed.origin)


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

"""The counterpart under one ellipsoid within bounds (Ben-Tal and Nemirovski 1999)."""

import math
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ...arrays import Floats, Indices, Sparse, matrix
from ...cancellation import checkpoint
from ...uncertainty.canonical import CanonicalSet
from ...uncertainty.ellipsoid import Ellipsoid
from .program_builder import ProgramBuilder
from .uncertain_rows import UncertainRows

_Entries: TypeAlias = tuple[Floats, Indices, Indices]  # values, rows and columns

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
    ellipsoid, room = canonical.ellipsoids[0], canonical.cutting_bounds
    shared = shared_parameters(canonical).tolist()
    used = [set(shared) for _ in range(len(robust.rows))]
    for row, parameter in zip(robust.rows.term_row, robust.rows.term_parameter, strict=True):
        used[row].add(int(parameter))
    patterns = [tuple(sorted(parameters)) for parameters in used]
    factors = {pattern: _factor(ellipsoid, np.array(pattern)) for pattern in set(patterns)}
    sizes = np.array([len(pattern) for pattern in patterns])
    for size in np.unique(sizes):
        members = np.flatnonzero(sizes == size)
        blocks = np.array([patterns[row] for row in members])
        turned = _block_diagonal([factors[patterns[row]] for row in members], size)
        _add_cones(builder, robust.take(members), blocks, turned, room)


def shared_parameters(canonical: CanonicalSet) -> Indices:
    """Those that every row needs: a bound cuts them, and they are correlated with another."""
    ellipsoid = canonical.ellipsoids[0]
    parameters = np.flatnonzero(np.isfinite(canonical.cutting_bounds).any(axis=0))
    if ellipsoid.is_aligned or not len(parameters):
        return parameters[:0]
    root, reach = ellipsoid.root, ellipsoid.reach / ellipsoid.radius
    correlations = root[:, parameters].T @ root / np.outer(reach[parameters], reach)
    return np.asarray(parameters[np.count_nonzero(np.abs(correlations) > 1e-12, axis=1) > 1])


def _factor(ellipsoid: Ellipsoid, block: Indices) -> _Entries:
    """R for a block of S."""
    checkpoint()
    reach = ellipsoid.reach[block]
    if ellipsoid.is_aligned or len(block) == 1:
        return reach, np.arange(len(block)), np.arange(len(block))
    factor = ellipsoid.radius * np.asarray(np.linalg.qr(ellipsoid.root[:, block], mode="r"))
    rows, columns = np.nonzero(np.abs(factor) >= _NEGLIGIBLE * reach)
    return factor[rows, columns], rows, columns


def _block_diagonal(factors: list[_Entries], size: int) -> Sparse:
    values, rows, columns = (np.concatenate(part) for part in zip(*factors, strict=True))
    shifts = size * np.repeat(np.arange(len(factors)), [len(factor[0]) for factor in factors])
    return matrix(values, rows + shifts, columns + shifts, (size * len(factors),) * 2)


def _add_cones(
    builder: ProgramBuilder, robust: UncertainRows, blocks: Indices, turned: Sparse, room: Floats
) -> None:
    """Cones of one size. `blocks` has each row's parameters, and `turned` each row's R."""
    rows, (count, size) = robust.rows, blocks.shape
    terms = builder.named(
        rows.terms, robust.source_row[rows.term_row], longest=2 if size > 1 else 8
    )
    dimension = len(robust.widths)
    keys = (dimension * np.arange(count)[:, None] + blocks).ravel()
    places = np.searchsorted(keys, dimension * rows.term_row.astype(int) + rows.term_parameter)
    stretch = matrix(
        robust.widths[rows.term_parameter],
        places,
        np.arange(len(places)),
        (count * size, len(places)),
    )
    slopes = [stretch @ terms]
    totals = [replace(rows, base=builder.total(rows.base), terms=terms).at(robust.centre)]
    for side, limits in zip((1.0, -1.0), room[:, blocks.ravel()], strict=True):
        cut = np.flatnonzero(np.isfinite(limits))
        relief = builder.add_columns(len(cut))
        slopes.append(builder.place(-side, cut, relief, count * size))
        totals.append(builder.place(limits[cut], cut // size, relief, count))

    lengths = builder.add_columns(count)
    vectors = builder.add_columns(count * size, -math.inf)
    named = builder.place(-1.0, np.arange(count * size), vectors, count * size)
    builder.define(
        builder.total(turned @ builder.total(*slopes), named),
        np.repeat(robust.source_row, size),
        equality=True,
    )
    for cone in np.column_stack([lengths, vectors.reshape(count, size)]):
        builder.add_cone(cone)
    totals.append(builder.place(1.0, np.arange(count), lengths, count))
    builder.add_rows(builder.total(*totals), robust.source_row)

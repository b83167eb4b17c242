"""One standard form for every region, which the counterpart and the geometry both read."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Sparse
from .region import Ball, Bounds, HalfSpaces, Region


@dataclass(frozen=True)
class Ellipsoid:
    """‖transform · z‖₂ ≤ radius."""

    transform: Floats
    radius: float


@dataclass(frozen=True)
class Body:
    """The points z that meet all of these:

    - lower ≤ z ≤ upper, where lower ≤ 0 ≤ upper;
    - ‖z‖₁ ≤ budget;
    - normals · z + auxiliary · w + offsets ≥ 0, for some w;
    - z lies in each of `ellipsoids`.
    """

    lower: Floats
    upper: Floats
    budget: float
    normals: Sparse
    auxiliary: Sparse
    offsets: Floats
    ellipsoids: tuple[Ellipsoid, ...] = ()

    @classmethod
    def of(cls, region: Region, dimension: int) -> "Body":
        """The standard form of a region. A malformed one raises ValueError."""
        lower, upper = np.full(dimension, -math.inf), np.full(dimension, math.inf)
        budget, ellipsoids = math.inf, []
        planes = [HalfSpaces(np.zeros((0, dimension)), np.zeros(0), None)]
        for piece in (part for whole in region.pieces for part in _simple(whole, dimension)):
            if isinstance(piece, Bounds):
                lower, upper = np.maximum(lower, piece.lower), np.minimum(upper, piece.upper)
            elif isinstance(piece, HalfSpaces):
                planes.append(piece)
            elif piece.norm == 1:
                budget = min(budget, piece.radius)
            else:
                transform = np.eye(dimension) if piece.transform is None else piece.transform
                ellipsoids.append(Ellipsoid(transform, piece.radius))
        if np.isnan(lower).any() or np.isnan(upper).any() or lower.shape != (dimension,):
            raise ValueError(f"its bounds are not {dimension} numbers")
        # A bound that shuts out the origin is an ordinary half-space.
        for sign, ends in ((1.0, lower), (-1.0, upper)):
            shut = np.flatnonzero(sign * ends > 0)
            normals = np.zeros((len(shut), dimension))
            normals[np.arange(len(shut)), shut] = sign
            planes.append(HalfSpaces(normals, -sign * ends[shut], None))
        lifted = [
            sparse.csr_array(
                (len(p.offsets), 0) if p.auxiliary is None else p.auxiliary, dtype=float
            )
            for p in planes
        ]
        body = cls(
            np.minimum(lower, 0.0),
            np.maximum(upper, 0.0),
            budget,
            sparse.csr_array(np.vstack([plane.normals for plane in planes])),
            sparse.csr_array(sparse.block_diag(lifted)),
            np.concatenate([plane.offsets for plane in planes]),
            tuple(ellipsoids),
        )
        if not body.normals.shape[0] == body.auxiliary.shape[0] == len(body.offsets):
            raise ValueError("its half-spaces do not have one offset for each normal")
        numbers = [body.normals.data, body.auxiliary.data, body.offsets]
        if not all(np.isfinite(part).all() for part in numbers + [e.transform for e in ellipsoids]):
            raise ValueError("it has a coefficient that is NaN or infinite")
        return body

    @property
    def dimension(self) -> int:
        return len(self.lower)

    @property
    def is_separable(self) -> bool:
        """Whether it has only bounds and a budget, so that a row's own parameters are enough."""
        return not len(self.offsets) and not self.ellipsoids

    @property
    def is_point(self) -> bool:
        """Whether it is the origin alone."""
        closed = self.budget == 0 or not (self.lower.any() or self.upper.any())
        return closed or any(ellipsoid.radius == 0 for ellipsoid in self.ellipsoids)

    def scaled(self, factor: float) -> "Body":
        if factor == 0:
            return Body.of(Region.box(0.0), self.dimension)
        return replace(
            self,
            lower=factor * self.lower,
            upper=factor * self.upper,
            budget=factor * self.budget,
            offsets=factor * self.offsets,
            ellipsoids=tuple(Ellipsoid(e.transform, factor * e.radius) for e in self.ellipsoids),
        )

    def within(self, lower: Floats, upper: Floats) -> "Body":
        """The part inside further bounds, which must hold the origin."""
        return replace(
            self, lower=np.maximum(self.lower, lower), upper=np.minimum(self.upper, upper)
        )


def _simple(piece: Bounds | Ball | HalfSpaces, dimension: int) -> list[Bounds | Ball | HalfSpaces]:
    """Rewrite a ball as bounds or half-spaces, unless it is a budget or an ellipsoid."""
    if isinstance(piece, Bounds):
        return [piece]
    mapping = piece.normals if isinstance(piece, HalfSpaces) else piece.transform
    if mapping is not None and mapping.shape[1] != dimension:
        raise ValueError(
            f"it has a matrix of {mapping.shape[1]} columns for {dimension} parameters"
        )
    if isinstance(piece, HalfSpaces):
        return [piece]
    if piece.norm not in (1, 2, math.inf) or not 0 <= piece.radius < math.inf:
        raise ValueError(f"it has a ball of radius {piece.radius} in the norm {piece.norm}")
    if piece.norm == 2 or (piece.norm == 1 and mapping is None):
        return [piece]
    if mapping is None:
        return list(Region.box(piece.radius).pieces)
    both_sides, count = np.vstack([mapping, -mapping]), len(mapping)
    if piece.norm == math.inf:
        return [HalfSpaces(both_sides, np.full(2 * count, piece.radius), None)]
    # w ≥ |transform · z| and Σw ≤ radius
    sizes = np.vstack([np.eye(count), np.eye(count), -np.ones(count)])
    offsets = np.append(np.zeros(2 * count), piece.radius)
    return [HalfSpaces(np.vstack([both_sides, np.zeros(dimension)]), offsets, sizes)]

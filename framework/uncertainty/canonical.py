"""The canonical form of a region, which the counterpart, support function and gauge all read."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask, Sparse
from .ellipsoid import Ellipsoid
from .piecewise import PiecewiseSum
from .region import Ball, Bounds, HalfSpaces, Piece, Points, Region
from .separable_sum import SeparableSum


@dataclass(frozen=True)
class CanonicalSet:
    """The points z that meet all of these:

    - lower ≤ z ≤ upper, where lower ≤ 0 ≤ upper;
    - ‖z‖₁ ≤ budget;
    - normals · z + auxiliary · w + offsets ≥ 0, for some w;
    - z lies in each of `ellipsoids`, and meets each of `sums`;
    - z is a row of `points`, if there are any. Only the bounds then stand beside them.
    """

    lower: Floats
    upper: Floats
    budget: float
    normals: Sparse
    auxiliary: Sparse
    offsets: Floats
    ellipsoids: tuple[Ellipsoid, ...] = ()
    sums: tuple[PiecewiseSum, ...] = ()
    points: Floats | None = None

    @classmethod
    def of(cls, region: Region, dimension: int) -> "CanonicalSet":
        """The canonical form of a region. A malformed one raises ValueError."""
        if finite := [piece.points for piece in region.pieces if isinstance(piece, Points)]:
            (points, *_) = finite
            if len(region.pieces) > 1 or points.shape[1:] != (dimension,) or not len(points):
                raise ValueError(f"its points must stand alone, each with {dimension} numbers")
            hull = points.min(axis=0, initial=0.0), points.max(axis=0, initial=0.0)
            return replace(cls.of(Region.bounds(*hull), dimension), points=points)
        lower, upper = np.full(dimension, -math.inf), np.full(dimension, math.inf)
        budget, ellipsoids, sums = math.inf, [], []
        planes = [HalfSpaces(np.zeros((0, dimension)), np.zeros(0), None)]
        for piece in (part for whole in region.pieces for part in _simplified(whole, dimension)):
            if isinstance(piece, Bounds):
                lower, upper = np.maximum(lower, piece.lower), np.minimum(upper, piece.upper)
            elif isinstance(piece, HalfSpaces):
                planes.append(piece)
            elif isinstance(piece, PiecewiseSum):
                sums.append(piece)
            elif isinstance(piece, Ball) and piece.norm == 1:
                budget = min(budget, piece.radius)
            elif isinstance(piece, Ball):
                transform = np.eye(dimension) if piece.transform is None else piece.transform
                ellipsoids.append(Ellipsoid(transform, piece.radius))
        # A bound that excludes the origin is an ordinary half-space.
        for sign, ends in ((1.0, lower), (-1.0, upper)):
            excluding = np.flatnonzero(sign * ends > 0)
            normals = np.zeros((len(excluding), dimension))
            normals[np.arange(len(excluding)), excluding] = sign
            planes.append(HalfSpaces(normals, -sign * ends[excluding], None))
        canonical = cls(
            np.minimum(lower, 0.0),
            np.maximum(upper, 0.0),
            budget,
            sparse.csr_array(np.vstack([plane.normals for plane in planes])),
            _auxiliary(planes),
            np.concatenate([plane.offsets for plane in planes]),
            tuple(ellipsoids),
            tuple(sums),
        )
        numbers = [canonical.normals.data, canonical.auxiliary.data, canonical.offsets]
        numbers += [part for whole in (*ellipsoids, *sums) for part in vars(whole).values()]
        if not all(np.isfinite(part).all() for part in numbers):
            raise ValueError("it has a coefficient that is NaN or infinite")
        return canonical

    @staticmethod
    @lru_cache(maxsize=8)
    def origin(dimension: int) -> "CanonicalSet":
        return CanonicalSet.of(Region.box(0.0), dimension)

    @property
    def dimension(self) -> int:
        return len(self.lower)

    @property
    def is_separable(self) -> bool:
        """Whether it has only bounds and a budget, so that a row's own parameters are enough."""
        return not (len(self.offsets) or self.ellipsoids or self.sums) and self.points is None

    @property
    def is_ellipsoid(self) -> bool:
        """Whether it is one bounded ellipsoid, cut by nothing but bounds."""
        others = len(self.offsets) or self.sums or math.isfinite(self.budget)
        return not others and len(self.ellipsoids) == 1 and self.ellipsoids[0].is_bounded

    @property
    def cutting_bounds(self) -> Floats:
        """Where it `is_ellipsoid`: the rows upper and −lower, infinite where they cut nothing."""
        room = np.array([self.upper, -self.lower])
        return np.where(room < self.ellipsoids[0].reach, room, math.inf)

    @cached_property
    def separable_sum(self) -> SeparableSum | None:
        """Its one sum in that sum's own coordinates, where all its other limits are linear."""
        others = self.ellipsoids or self.auxiliary.shape[1] or math.isfinite(self.budget)
        if others or len(self.sums) != 1:
            return None
        return SeparableSum.of(self.sums[0], self.normals, self.offsets)

    @property
    def is_point(self) -> bool:
        """Whether it is the origin alone."""
        collapsed = self.budget == 0 or not (self.lower.any() or self.upper.any())
        return collapsed or any(e.radius == 0 and e.is_bounded for e in self.ellipsoids)

    def scaled(self, factor: float) -> "CanonicalSet":
        if factor == 0:
            return CanonicalSet.origin(self.dimension)
        return replace(
            self,
            lower=factor * self.lower,
            upper=factor * self.upper,
            budget=factor * self.budget,
            offsets=factor * self.offsets,
            ellipsoids=tuple(each.scaled(factor) for each in self.ellipsoids),
            sums=tuple(total.scaled(factor) for total in self.sums),
            points=None if self.points is None else factor * self.points,
        )

    def lifted(self) -> "CanonicalSet":
        """The same points, with each of `sums` written as half-spaces."""
        if not self.sums:
            return self
        own = self.normals, self.auxiliary, self.offsets
        normals, auxiliary, offsets = zip(own, *(s.lifted() for s in self.sums), strict=True)
        return replace(
            self,
            normals=sparse.vstack(normals, format="csr"),
            auxiliary=sparse.csr_array(sparse.block_diag(auxiliary)),
            offsets=np.concatenate(offsets),
            sums=(),
        )

    def beside_planes(self) -> tuple["CanonicalSet", Mask]:
        """The set without its half-spaces, and the coordinates that cannot tell the two apart.

        They are those that no half-space uses, where each is met with the others left at 0.
        """
        free = np.ones(self.dimension, dtype=bool)
        free[self.normals.indices] = False
        tied = self.ellipsoids or self.sums or self.auxiliary.shape[1] or self.points is not None
        if tied or (self.offsets < 0).any():
            return self, np.zeros_like(free)
        none = slice(0)
        return replace(
            self,
            normals=self.normals[none],
            auxiliary=self.auxiliary[none],
            offsets=self.offsets[none],
        ), free

    def with_whole(self, whole: Mask) -> "CanonicalSet":
        """Of a box or a budget set, the part that matters where some coordinates are integers.

        If all of them are, its vertices are then whole too.
        """
        if not (whole.any() and self.is_separable):
            return self
        lower, upper, budget = (
            np.trunc(np.multiply(ends, 1 + 1e-9)) for ends in (self.lower, self.upper, self.budget)
        )
        return replace(
            self,
            lower=np.where(whole, lower, self.lower),
            upper=np.where(whole, upper, self.upper),
            budget=float(budget) if whole.all() else self.budget,
        )

    @property
    def spends_budget(self) -> bool:
        """Whether the budget cuts off any part of the bounds."""
        return bool(self.dimension > 1 and np.maximum(self.upper, -self.lower).sum() > self.budget)

    def within(self, lower: Floats, upper: Floats) -> "CanonicalSet":
        """The part inside further bounds, which must hold the origin."""
        return replace(
            self,
            lower=np.maximum(self.lower, lower),
            upper=np.minimum(self.upper, upper),
            points=None if self.points is None else np.clip(self.points, lower, upper),
        )


def _auxiliary(planes: list[HalfSpaces]) -> Sparse:
    """Each group of planes has auxiliary variables of its own."""
    if all(plane.auxiliary is None for plane in planes):  # a backtest comes here in every period
        return sparse.csr_array((sum(len(plane.offsets) for plane in planes), 0))
    blocks = [
        sparse.csr_array((len(p.offsets), 0) if p.auxiliary is None else p.auxiliary, dtype=float)
        for p in planes
    ]
    return sparse.csr_array(sparse.block_diag(blocks))


def _simplified(piece: Piece, dimension: int) -> list[Piece]:
    """Rewrite a ball as other pieces, unless it is a budget or an ellipsoid."""
    _check(piece, dimension)
    if not isinstance(piece, Ball) or piece.norm == 2:
        return [piece]
    mapping = piece.transform
    if mapping is None:
        return [piece] if piece.norm == 1 else list(Region.box(piece.radius).pieces)
    if piece.norm == 1:
        return list(Region.piecewise(mapping, [[-1, 1]] * len(mapping), 0, piece.radius).pieces)
    both_sides = np.vstack([mapping, -mapping])
    return [HalfSpaces(both_sides, np.full(len(both_sides), piece.radius), None)]


def _check(piece: Piece, dimension: int) -> None:
    if not isinstance(piece, Piece):
        raise ValueError(f"it has a {type(piece).__name__} that no method of Region made")
    assert not isinstance(piece, Points)
    if isinstance(piece, Bounds):
        for ends, beyond in ((piece.lower, math.inf), (piece.upper, -math.inf)):
            if ends.shape not in ((), (1,), (dimension,)):
                raise ValueError(f"it has bounds of shape {ends.shape} for {dimension} parameters")
            if (np.isnan(ends) | (ends == beyond)).any():
                raise ValueError("it has a bound that is NaN, or infinite on the wrong side")
        return
    mapping = piece.normals if isinstance(piece, HalfSpaces) else piece.transform
    if mapping is not None and mapping.shape[1:] != (dimension,):
        raise ValueError(
            f"it has a matrix of shape {mapping.shape}, which needs {dimension} columns, "
            "one for each parameter"
        )
    if isinstance(piece, HalfSpaces):
        rows = piece.normals.shape[:1]
        if piece.offsets.shape != rows:
            raise ValueError("its half-spaces do not have one offset for each normal")
        if piece.auxiliary is not None and np.shape(piece.auxiliary)[:-1] != rows:
            raise ValueError("its auxiliary matrix does not have one row for each normal")
    elif isinstance(piece, PiecewiseSum):
        shape = piece.slopes.shape
        if shape != piece.intercepts.shape or shape[:-1] != piece.transform.shape[:1] or 0 in shape:
            raise ValueError("its slopes and intercepts do not have one row for each direction")
    elif piece.norm not in (1, 2, math.inf) or not 0 <= piece.radius < math.inf:
        raise ValueError(f"it has a ball of radius {piece.radius} in the norm {piece.norm}")

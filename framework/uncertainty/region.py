"""Regions: the convex sets from which an uncertainty set is built."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from .piecewise import PiecewiseSum


@dataclass(frozen=True)
class Bounds:
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Ball:
    radius: float
    norm: float
    transform: Floats | None


@dataclass(frozen=True)
class HalfSpaces:
    normals: Floats
    offsets: Floats
    auxiliary: Any


@dataclass(frozen=True)
class Points:
    points: Floats


Piece: TypeAlias = Bounds | Ball | HalfSpaces | PiecewiseSum | Points


@dataclass(frozen=True)
class Region:
    """A bounded convex set of ξ. Build it from the methods below, and intersect with `&`.

    The budget set of Bertsimas and Sim is `Region.box() & Region.ball(gamma, norm=1)`.
    """

    pieces: tuple[Piece, ...]

    @staticmethod
    def box(radius: float = 1.0) -> "Region":
        """‖ξ‖∞ ≤ radius."""
        return Region.bounds(-radius, radius)

    @staticmethod
    def bounds(lower: ArrayLike, upper: ArrayLike) -> "Region":
        """lower ≤ ξ ≤ upper, each a number or one for every parameter."""
        return Region((Bounds(np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)),))

    @staticmethod
    def ball(radius: float, norm: float, transform: ArrayLike | None = None) -> "Region":
        """‖transform · ξ‖ ≤ radius, in the norm 1, 2 or `math.inf`."""
        mapping = None if transform is None else np.atleast_2d(np.asarray(transform, dtype=float))
        return Region((Ball(float(radius), norm, mapping),))

    @staticmethod
    def halfspaces(normals: ArrayLike, offsets: ArrayLike, auxiliary: Any = None) -> "Region":
        """normals · ξ + offsets ≥ 0, with a row of `normals` for each half-space.

        With a matrix `auxiliary`, the region holds each ξ for which some free vector w gives
        normals · ξ + auxiliary · w + offsets ≥ 0. Each call has a w of its own.
        """
        rows = np.atleast_2d(np.asarray(normals, dtype=float))
        constants = np.atleast_1d(np.asarray(offsets, dtype=float))
        return Region((HalfSpaces(rows, constants, auxiliary),))

    @staticmethod
    def piecewise(
        transform: ArrayLike, slopes: ArrayLike, intercepts: ArrayLike, limit: float
    ) -> "Region":
        """Σⱼ maxₖ (slopes[j, k] · ηⱼ + intercepts[j, k]) ≤ limit, where η = transform · ξ.

        It limits a sum of convex functions, one for each row of `transform`. `intercepts` may be
        one number. `halfspaces` can say the same, but then takes an LP to test each sample.
        """
        mapping, rates = (np.array(part, dtype=float, ndmin=2) for part in (transform, slopes))
        levels = np.asarray(intercepts, dtype=float)
        levels = levels if levels.ndim else np.full(rates.shape, levels)
        return Region((PiecewiseSum(mapping, rates, levels, float(limit)),))

    @staticmethod
    def points(points: ArrayLike) -> "Region":
        """A finite set, with a row for each ξ. It cannot be intersected with another region."""
        return Region((Points(np.array(points, dtype=float, ndmin=2)),))

    def __and__(self, other: "Region") -> "Region":
        if not isinstance(other, Region):
            return NotImplemented
        return Region(self.pieces + other.pieces)

"""Putting sets together into a product, and taking a set apart into independent factors."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..arrays import Floats, Mask
from ..model.uncertain_model import Parameters
from .canonical import CanonicalSet
from .ellipsoid import Ellipsoid
from .fitted import FittedSet
from .region import Region


def product_of(
    parameters: Parameters, centre: Floats, parts: Sequence[FittedSet], scale: float = 1.0
) -> FittedSet:
    """The product of sets that vary different parameters. The others stay at `centre`."""
    widths = sum((part.widths for part in parts), np.zeros(len(centre)))
    origin = CanonicalSet.origin(int(np.count_nonzero(widths)))
    placed = tuple(replace(part, parameters=parameters, centre_values=centre) for part in parts)
    if not (parts and scale):
        return FittedSet(parameters, centre, widths, origin, 0.0, parts=placed)
    whole = FittedSet(parameters, centre, widths, origin, float(scale), parts=placed)
    return replace(whole, shape=whole.canonical.scaled(1 / scale))


@dataclass(frozen=True)
class Factors:
    """A set as the product of an interval for some parameters, and of `others` for the rest.

    Attributes:
        whole: The set, which gives the parameters and their centre.
        lower, upper: The intervals. Both are at the centre for a parameter that has none.
    """

    whole: FittedSet
    lower: Floats
    upper: Floats
    others: tuple[FittedSet, ...]

    @classmethod
    def of(cls, fitted: FittedSet) -> "Factors":
        """Scenarios and binary parameters count among the others, even where they are alone."""
        lower, upper, others = fitted.centre_values, fitted.centre_values, []
        for part in fitted.scaled_parts or (fitted,):
            if part.canonical.is_point:
                continue
            free = _in_own_interval(part) & ~fitted.parameters.is_binary
            if free.any():
                ends = (part if part.canonical.dimension == 1 else _only(part, free)).bounding_box()
                lower, upper = np.where(free, ends[0], lower), np.where(free, ends[1], upper)
            if (rest := part.varying & ~free).any():
                others.append(_only(part, rest) if free.any() else part)
        return cls(fitted, lower, upper, tuple(others))

    @property
    def in_intervals(self) -> Mask:
        return np.asarray(self.lower < self.upper)

    @property
    def varying(self) -> Mask:
        return np.asarray(np.any([self.in_intervals, *(f.varying for f in self.others)], axis=0))

    @property
    def centre(self) -> Floats:
        return np.where(self.lower == self.upper, self.lower, self.whole.centre_values)

    def holding(self, held: Mask, values: Floats) -> "Factors":
        """With some intervals shrunk to their `values`."""
        lower, upper = np.where(held, values, self.lower), np.where(held, values, self.upper)
        return replace(self, lower=lower, upper=upper)

    def touching(self, parameters: Mask) -> "Factors":
        """Only the factors that vary one of these parameters."""
        others = tuple(each for each in self.others if (each.varying & parameters).any())
        return replace(self.holding(~parameters, self.centre), others=others)

    def sets(self) -> list[FittedSet]:
        """All the factors, with the intervals as one box."""
        if not (moving := self.in_intervals).any():
            return list(self.others)
        down, up = (ends - self.centre for ends in (self.lower, self.upper))
        widths = np.maximum(up, -down)
        bounds = Region.bounds(down[moving] / widths[moving], up[moving] / widths[moving])
        shape = CanonicalSet.of(bounds, int(moving.sum()))
        return [FittedSet(self.whole.parameters, self.centre, widths, shape, 1.0), *self.others]

    def product(self) -> FittedSet:
        return product_of(self.whole.parameters, self.centre, self.sets())


def is_discrete(factor: FittedSet) -> bool:
    """Whether it stands for finitely many points."""
    is_binary = factor.canonical.is_separable and factor.switches[factor.varying].all()
    return bool(is_binary or factor.members is not None)


def corners(factor: FittedSet, most: int) -> Floats | None:
    """Up to `most` + 1 points of a finite, box or budget set, which include its vertices.

    Of a discrete set they are all its points. Any other kind of set gives None.
    """
    canonical = factor.canonical
    if factor.members is not None:
        return factor.members
    if not canonical.is_separable:
        return None
    is_box = not (canonical.spends_budget or is_discrete(factor))
    ends = np.clip([canonical.lower, canonical.upper], -canonical.budget, canonical.budget)
    if is_box:
        count = min(2**canonical.dimension, most + 1)
        digits = np.minimum(np.arange(canonical.dimension), 62)
        shifts = np.where((np.arange(count)[:, None] >> digits) & 1, ends[1], ends[0])
    else:
        moves = _budget_moves(ends, canonical.budget, with_inner=is_discrete(factor))
        shifts = np.array(list(islice(moves, most + 1)))
    values = np.tile(factor.centre_values, (len(shifts), 1))
    values[:, factor.varying] += shifts * factor.widths[factor.varying]
    return values


def _budget_moves(ends: Floats, budget: float, with_inner: bool) -> Iterator[Floats]:
    """Move some coordinates to a bound, and perhaps one more by what is left of the budget."""
    pending = [(np.zeros(ends.shape[1]), 0, budget)]
    while pending:
        shift, first, left = pending.pop()
        if with_inner or left <= 1e-12 or (shift != 0)[(ends != 0).all(axis=0)].all():
            yield shift
        if left <= 1e-12:
            continue
        for side, at in np.argwhere((ends != 0) & (shift == 0)).tolist():
            moved, step = shift.copy(), ends[side, at]
            moved[at] = math.copysign(min(abs(step), left), step)
            if abs(step) > left + 1e-12:
                yield moved
            elif at >= first:
                pending.append((moved, at + 1, left - abs(step)))


def _in_own_interval(part: FittedSet) -> Mask:
    """The parameters whose range does not depend on the others."""
    canonical, free = part.canonical, np.zeros(len(part.widths), dtype=bool)
    if canonical.points is not None or canonical.spends_budget:
        return free
    if canonical.dimension == 1:
        return part.varying
    is_tied = np.isin(np.arange(canonical.dimension), canonical.normals.indices)
    transforms = [each.transform for each in canonical.ellipsoids]
    for transform in transforms + [each.transform for each in canonical.sums]:
        is_tied |= transform.any(axis=0)
    free[part.varying] = ~is_tied
    return free


def _only(part: FittedSet, kept: Mask) -> FittedSet:
    """The set of some parameters, on which the others have no bearing."""
    canonical, own = part.canonical, np.flatnonzero(kept[part.varying])
    shape = CanonicalSet.of(Region.bounds(canonical.lower[own], canonical.upper[own]), len(own))
    if not _in_own_interval(part)[kept].all():
        shape = replace(
            canonical,
            lower=shape.lower,
            upper=shape.upper,
            normals=canonical.normals[:, own],
            ellipsoids=tuple(
                Ellipsoid(e.transform[:, own], e.radius) for e in canonical.ellipsoids
            ),
            sums=tuple(replace(s, transform=s.transform[:, own]) for s in canonical.sums),
        )
    return replace(part, widths=part.widths * kept, shape=shape, scale=1.0)

"""An ellipsoid about the origin. Its matrix may be large, so it is inverted once at most."""

from copy import copy
from functools import cached_property

import numpy as np

from ..arrays import Floats

_WELL_CONDITIONED = 1e8


class Ellipsoid:
    """‖transform · z‖₂ ≤ radius. Where it is bounded, it is {radius · Rᵀv : ‖v‖₂ ≤ 1}."""

    def __init__(self, transform: Floats, radius: float) -> None:
        self.transform, self.radius = transform, radius

    def scaled(self, factor: float) -> "Ellipsoid":
        twin = copy(self)  # nothing that is cached depends on the radius
        twin.radius = factor * self.radius
        return twin

    @cached_property
    def is_aligned(self) -> bool:
        """Whether it is bounded, and its axes are those of z."""
        height, width = self.transform.shape
        diagonal = self.transform.diagonal()
        return bool(height == width == np.count_nonzero(self.transform) and diagonal.all())

    @property
    def is_bounded(self) -> bool:
        return self.is_aligned or self._root is not None

    @property
    def root(self) -> Floats:
        """R, with which max y·z = radius · ‖Ry‖₂."""
        assert self._root is not None
        return self._root

    @property
    def reach(self) -> Floats:
        """How far a bounded one goes in each coordinate."""
        return self.radius * self._unit_reach

    @cached_property
    def _unit_reach(self) -> Floats:
        if self.is_aligned:
            return np.asarray(1 / np.abs(self.transform.diagonal()))
        return np.asarray(np.sqrt(np.einsum("ij,ij->j", self.root, self.root)))

    @cached_property
    def _root(self) -> Floats | None:
        transform = self.transform
        if self.is_aligned:
            return np.diag(1 / transform.diagonal())
        if (inverse := safe_inverse(transform)) is not None:
            return inverse.T
        if np.linalg.matrix_rank(transform) < transform.shape[1]:
            return None
        return np.linalg.pinv(transform).T


def safe_inverse(transform: Floats) -> Floats | None:
    """None where it takes the far slower singular values to settle the rank."""
    try:
        inverse = np.linalg.inv(transform)
    except np.linalg.LinAlgError:  # singular, or not square
        return None
    condition = np.linalg.norm(transform, 1) * np.linalg.norm(inverse, 1)
    return inverse if condition < _WELL_CONDITIONED else None

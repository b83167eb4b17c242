"""The size of a counterpart before it is built, and the refusal of one that is too large."""

import math

import numpy as np

from ...arrays import Floats, Indices
from ...errors import ModelError
from ...uncertainty.canonical import CanonicalSet
from .conic import shared_parameters
from .dual import distinct_normals
from .uncertain_rows import UncertainRows

MOST_SIZE = 10_000_000
_MOST_GROWTH = 30  # a large model may pass that size, up to this many times its own
LINE = 5  # a constraint or a variable takes about as much memory as this many coefficients
# Measured with HiGHS: the dual of a piecewise sum takes about 210 bytes for each unit of size.
# With this weight, one at the limit stays within 2 GB.
_SUM_WEIGHT = 1.5
_ADVISED_SHARE = 0.15  # of the limit: near it, a counterpart fits in memory but is slow to solve


class CounterpartSize:
    """What the set adds for each row: coefficients, and `LINE` for each constraint and variable."""

    def __init__(self, robust: UncertainRows, canonical: CanonicalSet) -> None:
        self._canonical, rows = canonical, robust.rows
        self._terms = np.bincount(rows.term_row, minlength=len(rows))
        own = rows.base.nnz + rows.terms.nnz + LINE * len(rows)
        self._limit = max(MOST_SIZE, _MOST_GROWTH * own)
        self._shared = len(shared_parameters(canonical)) if canonical.is_ellipsoid else 0
        self._normals = distinct_normals(canonical.normals)[0].nnz
        self._coupled = len(np.unique(canonical.normals.indices))

    def of_rows(self, share: float = 1.0) -> Floats:
        """The size for each row, if the set were fitted to this share of the parameters."""
        canonical, dimension = self._canonical, share * self._canonical.dimension
        terms = np.minimum(self._terms, dimension)
        if canonical.points is not None:
            return len(canonical.points) * (terms + 2.0 + LINE)
        if canonical.is_ellipsoid:
            block = np.minimum(terms + self._shared, dimension)
            factor = 0 if canonical.ellipsoids[0].is_aligned else block**2 / 2
            return np.asarray(factor * (1 + 2 * bool(self._shared)) + 4.0 * LINE * block)
        planes, normals = float(len(canonical.offsets)), float(self._normals)
        if planes >= canonical.dimension:  # they come with the parameters, as the sides of pca do
            planes, normals = share * planes, min(share * normals, share * planes * dimension / 2)
        size = min(normals, planes * dimension) + canonical.auxiliary.nnz + 2 * LINE * planes
        coupled = dimension if canonical.sums or canonical.ellipsoids else self._coupled
        size += 5 * LINE * min(coupled, dimension)
        size += sum(share**2 * each.transform.size for each in canonical.ellipsoids)
        for total in canonical.sums:
            size += share * ((3 + LINE) * total.slopes.size + 6 * LINE * len(total.slopes))
            # The sides of pca have the normals of its sum, which then stand in the dual only once.
            size += max(share**2 * total.transform.size - normals, 0)
        return np.full(len(terms), size * _SUM_WEIGHT if canonical.sums else size)

    def check(self, rows: Indices) -> None:
        """Refuse these rows if they are too large, and name a smaller model of the same shape."""
        if (size := self.of_rows()[rows].sum()) <= self._limit:
            return
        dimension, count = self._canonical.dimension, len(self._terms)
        parameters, constraints = dimension, count
        while parameters > 1:
            parameters = int(0.95 * parameters)
            constraints = math.ceil(count * parameters / dimension)
            largest = np.sort(self.of_rows(parameters / dimension))[-constraints:]
            if largest.sum() <= _ADVISED_SHARE * MOST_SIZE:
                break
        else:
            constraints = int(_ADVISED_SHARE * MOST_SIZE / self.of_rows(1 / dimension).max())
        advice = f"at most {parameters:,} uncertain parameters"
        advice += f" in at most {constraints:,} constraints"
        if self._canonical.points is not None:
            advice = f"at most {int(len(self._canonical.points) * MOST_SIZE / size):,} samples"
        raise ModelError(
            f"Under this set, the robust counterpart of {count:,} constraints with {dimension:,} "
            f"uncertain parameters would have a size of {size:,.0f}, and the limit is "
            f"{self._limit:,}. Give {advice}, or choose uncertainty=budget, which stays as "
            "sparse as the model."
        )

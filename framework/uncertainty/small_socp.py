"""Small second-order cone programs about a set's geometry, apart from the solver plugin."""

import math
from collections.abc import Sequence

import clarabel
import numpy as np
from scipy import sparse

from ..arrays import Floats, Sparse, stack
from ..errors import SolverError
from .canonical import Ellipsoid


class SmallSocp:
    """As `SmallLp`, with the first columns also confined to each of `ellipsoids`."""

    def __init__(
        self,
        rows: Sparse,
        offsets: Floats,
        lower: Floats,
        upper: Floats,
        ellipsoids: Sequence[Ellipsoid],
    ) -> None:
        same = sparse.eye_array(len(lower), format="csr")
        right_sides = np.concatenate([offsets, -lower, upper])
        limited = np.flatnonzero(np.isfinite(right_sides))
        blocks, limits = [stack([-rows, -same, same])[limited]], [right_sides[limited]]
        self._cones = [clarabel.NonnegativeConeT(len(limited))]
        for ellipsoid in ellipsoids:
            height, width = ellipsoid.transform.shape
            blocks.append(sparse.csr_array(np.vstack([np.zeros(width), ellipsoid.transform])))
            limits.append(np.append(ellipsoid.radius, np.zeros(height)))
            self._cones.append(clarabel.SecondOrderConeT(height + 1))
        self._rows, self._limits = sparse.csc_matrix(stack(blocks)), np.concatenate(limits)
        self._linear = sparse.csc_matrix((len(lower), len(lower)))
        self._settings = settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads = False, 1
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
        settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = 1e-7
        settings.reduced_tol_feas = 1e-7

    def maximise(self, cost: Floats) -> tuple[float, Floats]:
        padded = np.append(-cost, np.zeros(self._linear.shape[0] - len(cost)))
        found = clarabel.DefaultSolver(
            self._linear, padded, self._rows, self._limits, self._cones, self._settings
        ).solve()
        status = str(found.status).removeprefix("Almost")
        if status == "Solved":
            point = np.array(found.x[: len(cost)])
            return float(cost @ point), point
        if status in ("PrimalInfeasible", "DualInfeasible"):
            return (math.inf if status == "DualInfeasible" else -math.inf), np.zeros(len(cost))
        raise SolverError(
            f"The worst case over the set could not be found ({status}). "
            "Look for an ellipsoid that is nearly flat, or that only touches the other limits."
        )

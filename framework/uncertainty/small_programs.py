"""Small linear and second-order cone programs about a set's geometry.

They do not go through the solver plugin, so that verification is independent of it.
"""

import math
from collections.abc import Sequence

import clarabel
import highspy
import numpy as np
from scipy import sparse

from ..arrays import Floats, Sparse, stack
from ..cancellation import checkpoint
from ..errors import SolverError
from .ellipsoid import Ellipsoid

_STATUS = highspy.HighsModelStatus


class SmallLp:
    """Maximise cost · v over rows · v + offsets ≥ 0 and lower ≤ v ≤ upper, many times over."""

    def __init__(self, rows: Sparse, offsets: Floats, lower: Floats, upper: Floats) -> None:
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        self._columns = np.arange(len(lower), dtype=np.int32)
        self._rows = np.arange(len(offsets), dtype=np.int32)
        self._open = np.full(len(offsets), math.inf)
        self._highs.addVars(len(lower), lower, upper)
        self._highs.addRows(
            len(offsets), -offsets, self._open, rows.nnz, rows.indptr, rows.indices, rows.data
        )

    def set_offsets(self, offsets: Floats) -> None:
        self._highs.changeRowsBounds(len(self._rows), self._rows, -offsets, self._open)

    def maximise(self, cost: Floats) -> tuple[float, Floats]:
        """The optimum and its point. It is −∞ if infeasible, and +∞ if unbounded.

        `cost` may cover only the first columns; the others then cost nothing.
        """
        checkpoint()
        self._highs.changeColsCost(len(cost), self._columns[: len(cost)], -cost)
        for _ in range(2):
            self._highs.run()
            status = self._highs.getModelStatus()
            if status == _STATUS.kOptimal:
                point = np.array(self._highs.getSolution().col_value[: len(cost)])
                return float(cost @ point), point
            if status in (_STATUS.kInfeasible, _STATUS.kUnbounded):
                value = math.inf if status == _STATUS.kUnbounded else -math.inf
                return value, np.zeros(len(cost))
            self._highs.clearSolver()
        raise SolverError(
            f"The worst case over the set could not be found ({status.name}). "
            "Look for planes that are nearly parallel, or of very different sizes."
        )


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
        checkpoint()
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

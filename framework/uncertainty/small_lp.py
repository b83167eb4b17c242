"""Small linear programs about a set's geometry.

They do not go through the solver plugin, so that verification is independent of it.
"""

import math

import highspy
import numpy as np

from ..arrays import Floats, Sparse
from ..errors import SolverError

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

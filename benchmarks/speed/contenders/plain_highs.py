"""A program in HiGHS with default options but for one thread, as a user would load it."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse


def loaded(costs: Any, bounds: Any, integer: Any, rows: Any, limits: Any) -> Any:
    """`bounds` and `limits` are each a pair of arrays."""
    highs, rows = highspy.Highs(), sparse.csr_array(rows)
    columns = np.arange(len(costs), dtype=np.int32)
    statuses = [
        highs.setOptionValue("output_flag", False),
        highs.setOptionValue("threads", 1),
        highs.addVars(len(costs), *bounds),
        highs.addRows(rows.shape[0], *limits, rows.nnz, rows.indptr, rows.indices, rows.data),
        highs.changeColsIntegrality(len(costs), columns, np.asarray(integer, dtype=np.uint8)),
        highs.changeColsCost(len(costs), columns, costs),
    ]
    if any(status != highspy.HighsStatus.kOk for status in statuses):
        raise RuntimeError(f"HiGHS did not take the model as given: {statuses}")
    return highs


def optimum(highs: Any) -> tuple[float, Any]:
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS reports {highs.getModelStatus()}")
    return highs.getObjectiveValue(), np.array(highs.getSolution().col_value)

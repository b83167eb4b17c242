"""A model whose rows may be violated, at a cost."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Indices, matrix, row_extremes
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel


def elastic(model: UncertainModel, rows: Indices, centre: Floats) -> tuple[UncertainModel, Indices]:
    """The model with a slack for each of `rows`, and the row behind each slack.

    Its first objective row is their total, each as a share of its row's largest number. The model's
    own objectives break its ties.
    """
    owners = np.append(rows, rows[model.equality[rows]])
    sizes = row_extremes(model.rows.at(centre))[1][owners]
    sizes[: len(rows)] *= -1
    slacks = 1 + model.width + np.arange(len(owners))
    variables = model.variables.with_free(["the violation of a row"] * len(owners))
    variables.lower[model.width :] = 0.0
    width = len(variables.names) + 1
    total = AffineRows.deterministic(matrix(1.0, 0, slacks, (1, width)))
    later = np.flatnonzero(np.diff(model.objective_rows.base.indptr))
    relaxed = replace(
        model,
        variables=variables,
        rows=model.rows.plus(matrix(sizes, owners, slacks, (len(model.rows), width))),
        objective_rows=total.followed_by(model.objective_rows.take(later)),
        objectives=model.objectives[:1],
        outcomes={},
    )
    return relaxed, owners

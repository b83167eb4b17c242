"""The directions in which a model's plans can go on without end."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..model.measure import Measure, WorstRegret
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel


def recession_model(model: UncertainModel) -> UncertainModel:
    """The model without its constants, over the part of its recession cone in the unit box.

    A model that has a plan is unbounded just where an objective of this one can fall below 0.
    """
    variables = model.relaxed().variables
    lower = np.where(np.isfinite(variables.lower), 0.0, -1.0)
    upper = np.where(np.isfinite(variables.upper), 0.0, 1.0)
    return replace(
        model,
        variables=replace(variables, lower=lower, upper=upper),
        rows=_without_constants(model.rows),
        objective_rows=_without_constants(model.objective_rows),
        outcomes={
            k: _without_constants(AffineRows.deterministic(rows)).base
            for k, rows in model.outcomes.items()
        },
        measures=tuple(map(_without_optima, model.measures)),
        constants=0.0,
    )


def _without_optima(measure: Measure | None) -> Measure | None:
    return WorstRegret(False, 0 * measure.optima) if isinstance(measure, WorstRegret) else measure


def _without_constants(rows: AffineRows) -> AffineRows:
    keep = sparse.diags_array(np.arange(rows.base.shape[1]) > 0, dtype=float, format="csr")
    base, terms = rows.base @ keep, rows.terms @ keep
    left = np.flatnonzero(np.diff(terms.indptr))
    return AffineRows(base, terms[left], rows.term_row[left], rows.term_parameter[left])

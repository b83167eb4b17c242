"""Objectives without their constants, and uncertain ones in epigraph form."""

from dataclasses import replace

import numpy as np

from ..arrays import matrix
from ..model.rows import AffineRows
from ..model.uncertain_model import UncertainModel
from ..uncertainty.fitted import FittedSet
from .chain import Reformulation


def without_objective_constants(model: UncertainModel, fitted: FittedSet) -> UncertainModel:
    """Set aside each objective's constant at the centre, so that no tolerance is a share of it."""
    rows = model.objective_rows
    constants = rows.at(fitted.centre_values)[:, [0]].toarray().ravel()
    shift = matrix(-constants, np.arange(len(rows)), 0, rows.base.shape)
    return replace(model, objective_rows=rows.plus(shift), constants=model.constants + constants)


class Epigraph(Reformulation):
    """min f(x, u) becomes min t with f(x, u) ≤ t, for each objective that is uncertain."""

    def apply(self, model: UncertainModel, fitted: FittedSet) -> UncertainModel:
        return in_epigraph_form(
            model, model.objective_rows.fixing(fitted.fixed, fitted.centre_values)
        )


def in_epigraph_form(model: UncertainModel, varying: AffineRows) -> UncertainModel:
    """`varying` has the objectives in the parameters that vary, and tells which are uncertain."""
    rows, uncertain = model.objective_rows, np.flatnonzero(varying.uncertain)
    names = [model.objective_name(index) for index in uncertain.tolist()]
    width = model.width + len(names) + 1
    levels = matrix(1.0, uncertain, np.arange(width - len(names), width), (len(rows), width))
    others = varying.base.multiply(~varying.uncertain[:, None]).tocsr()
    return replace(
        model,
        variables=model.variables.with_free(names),
        rows=model.rows.followed_by(rows.plus(-levels).take(uncertain)),
        equality=np.append(model.equality, np.zeros(len(names), dtype=bool)),
        row_names=[*model.row_names, *names],
        objective_rows=AffineRows.deterministic(others).plus(levels),
    )

"""Uncertain equalities over a finite set, as pairs of inequalities."""

from dataclasses import replace

import numpy as np

from ..arrays import Indices, row_of_entries
from ..model.primal_dual import PrimalDual
from ..model.uncertain_model import UncertainModel
from ..uncertainty.fitted import FittedSet
from .chain import Reformulation


class SplitEqualities(Reformulation[UncertainModel, UncertainModel]):
    """A fixed plan may meet an equality in each of a few scenarios, if its coefficients vary."""

    def apply(self, model: UncertainModel, fitted: FittedSet) -> UncertainModel:
        if fitted.canonical.points is None or not len(split := _with_uncertain_coefficients(model)):
            return model
        equality = model.equality.copy()
        equality[split] = False
        names = [model.row_names[row] for row in split.tolist()]
        return replace(model, equality=equality).with_further_rows(-model.rows.take(split), names)

    def invert(
        self, solution: PrimalDual, source: UncertainModel, target: UncertainModel
    ) -> PrimalDual:
        if solution.dual is None or target is source:
            return solution
        dual = solution.dual[: source.height].copy()
        dual[_with_uncertain_coefficients(source)] -= solution.dual[source.height :]
        return PrimalDual(solution.primal, dual)


def _with_uncertain_coefficients(model: UncertainModel) -> Indices:
    terms = model.rows.terms
    rows = np.unique(model.rows.term_row[row_of_entries(terms)[terms.indices > 0]])
    return np.asarray(rows[model.equality[rows]])

"""The check of a plan against its set, apart from the counterpart and in the user's own units."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, row_extremes
from ..model.uncertain_model import UncertainModel
from ..uncertainty.fitted import FittedSet
from .residuals import Residuals


@dataclass(frozen=True)
class Verification:
    """Each goal's worst value, and the largest relative violation of any row over the set."""

    values: Floats
    violation: float
    worst_row: str
    residuals: Residuals


class Verifier:
    """Maximises every row of the model over the set, at a given plan."""

    def __init__(self, model: UncertainModel, fitted: FittedSet, units: Floats) -> None:
        """`units` is a typical size of each variable, which gives a row of zeros a size too."""
        self._fitted = fitted
        equalities = np.flatnonzero(model.equality)
        self._rows = model.rows.followed_by(-model.rows.take(equalities)).followed_by(
            model.objective_rows
        )
        self._goals = slice(len(self._rows) - len(model.objective_rows), None)
        self._labels = [
            *model.row_names,
            *(model.row_names[row] for row in equalities.tolist()),
            *map(model.objective_name, range(len(model.objective_rows))),
        ]
        self._at_centre = self._rows.at(fitted.centre_values)
        absolute = replace(self._rows, base=abs(self._rows.base), terms=abs(self._rows.terms))
        self._magnitudes = absolute.at(np.abs(fitted.centre_values) + fitted.scale * fitted.widths)
        typical = sparse.csr_array(self._magnitudes[:, 1:] @ sparse.diags_array(units))
        self._floors = 0.1 * row_extremes(typical)[0]
        self._floors[np.diff(typical.indptr) == 0] = np.finfo(float).tiny
        judged = self._rows.uncertain.copy()
        judged[self._goals.start + len(model.objectives) :] = False
        self._exposed = np.flatnonzero(judged)
        self._names = [str(self._labels[row]) for row in self._exposed.tolist()]

    def check(self, plan: Floats, claimed: Floats | None = None) -> Verification:
        """`claimed` is each goal's value in the counterpart. A goal that does worse is violated."""
        extended = np.append(1.0, plan)
        at_centre = self._at_centre @ extended
        slopes = self._rows.slopes(plan, len(self._fitted.names))
        worst, uncertain = at_centre.copy(), np.flatnonzero(self._rows.uncertain)
        worst[uncertain] += self._fitted.worst_case(slopes[uncertain])[0]
        values = worst[self._goals].copy()
        at_centre[self._goals] -= values
        worst[self._goals] = 0.0 if claimed is None else np.maximum(values - claimed, 0.0)
        sizes = self._magnitudes @ np.abs(extended) + self._floors
        row = int(np.argmax(worst / sizes))
        exposed = self._exposed
        residuals = Residuals(self._names, at_centre[exposed], slopes[exposed], sizes[exposed])
        return Verification(
            values, float(worst[row] / sizes[row]), str(self._labels[row]), residuals
        )

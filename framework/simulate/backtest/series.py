"""What is drawn over time: the uncertain quantities, and how far the set reaches in each."""

import numpy as np
from scipy import sparse

from ...arrays import Floats
from ...model.uncertain_model import UncertainModel
from ...planning.moving_limits import has_fixed_directions
from ...uncertainty.fitted import FittedSet

_MOST_SERIES, _MOST_TERMS = 12, 4


class Series:
    """Each is a row of `weights` times u: a parameter, or the sum of them that a row depends on.

    A set that faces the plan is tight only along the rows and only on the side that harms them,
    so where the rows' directions are fixed, those are what is shown.
    """

    def __init__(self, model: UncertainModel) -> None:
        names, rows = model.parameters.names, model.rows.followed_by(model.objective_rows)
        uncertain = np.flatnonzero(rows.uncertain)
        self._is_along_rows = has_fixed_directions(model) and len(uncertain) > 0
        if self._is_along_rows:
            self._directions = rows.slopes(np.zeros(model.width), len(names))[uncertain]
            places = [model.place(row) for row in uncertain.tolist()]
        else:
            axes = sparse.eye_array(min(len(names), _MOST_SERIES), len(names), format="csr")
            self._directions, places = sparse.vstack([axes, -axes], format="csr"), []
        found: dict[bytes, int] = {}
        self.names: list[str] = []
        weights, edges = [], {}
        for at in range(self._directions.shape[0]):
            direction = self._directions[[at]].toarray().ravel()
            used = np.flatnonzero(direction)
            factor = direction[used[0]]
            key = (direction / factor + 0.0).tobytes()
            if key not in found and len(found) < _MOST_SERIES:
                found[key] = len(found)
                weights.append(direction / factor)
                terms = [names[each] for each in used.tolist()]
                is_sum = len(used) <= _MOST_TERMS and (weights[-1][used] == 1).all()
                self.names.append(" + ".join(terms) if is_sum else f"data of {places[at]}")
            if key in found:
                edges[found[key], int(factor > 0)] = at, factor
        self.weights = np.array(weights)
        self._series, self._side = np.array(list(edges)).T
        self._rows = np.array([at for at, _ in edges.values()])
        self._factors = np.array([factor for _, factor in edges.values()])
        self._drawn = self._directions[self._rows]

    def reach(self, fitted: FittedSet, rise: Floats | None) -> Floats:
        """The set's lowest and highest value of each series; NaN on a side that harms no row."""
        if rise is not None and self._is_along_rows:
            rise = rise[self._rows]
        else:
            rise = fitted.worst_case(self._drawn)[0]
        ends = np.full((len(self.names), 2), np.nan)
        ends[self._series, self._side] = rise / self._factors
        return np.asarray(ends + (self.weights @ fitted.centre_values)[:, None])

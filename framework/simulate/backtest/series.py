"""What is drawn over time: the uncertain quantities, and how far the set reaches in each."""

import numpy as np
from scipy import sparse

from ...arrays import Floats, Sparse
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
            axes = sparse.eye_array(len(names), format="csr")[_spread(len(names))]
            self._directions, places = sparse.vstack([axes, -axes], format="csr"), []
        parallel = _parallel_rows(self._directions)
        self.names: list[str] = []
        weights, edges = [], {}
        for series, group in enumerate(parallel[at] for at in _spread(len(parallel))):
            direction = self._directions[[group[0]]].toarray().ravel()
            used = np.flatnonzero(direction)
            weights.append(direction / direction[used[0]])
            terms = [names[each] for each in used.tolist()]
            is_sum = len(used) <= _MOST_TERMS and (weights[-1][used] == 1).all()
            self.names.append(" + ".join(terms) if is_sum else f"data of {places[group[0]]}")
            for at in group:
                factor = self._directions[at, used[0]]
                edges[series, int(factor > 0)] = at, factor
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


def _spread(count: int) -> list[int]:
    """Evenly spaced positions, so that a day's series are not just its first hours."""
    shown = min(count, _MOST_SERIES)
    return [at * count // shown for at in range(shown)]


def _parallel_rows(directions: Sparse) -> list[list[int]]:
    """The rows, in groups that are multiples of each other."""
    groups: dict[tuple[bytes, bytes], list[int]] = {}
    for at in range(directions.shape[0]):
        direction = directions[[at]].toarray().ravel()
        used = np.flatnonzero(direction)
        key = used.tobytes(), (direction[used] / direction[used[0]]).tobytes()
        groups.setdefault(key, []).append(at)
    return list(groups.values())

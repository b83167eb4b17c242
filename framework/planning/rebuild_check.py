"""The points at which a model is built again, to test that its rows are those that are solved."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Protocol

import numpy as np

from ..arrays import Floats, Indices, Sparse
from ..cancellation import checkpoint
from ..errors import ModelError
from ..model.uncertain_model import UncertainModel
from ..subproblem.answers import Candidate
from ..subproblem.limits import Limits
from ..uncertainty.fitted import FittedSet

MOST_SCENARIOS = 8


class Reader(Protocol):
    """What gives a planner its model. `ModelReader` describes the members."""

    @property
    def model(self) -> UncertainModel: ...

    @property
    def rebuilds(self) -> bool: ...

    @property
    def is_proven_affine(self) -> bool: ...

    def checked(self, centre: Floats, lower: Floats, upper: Floats) -> UncertainModel: ...

    def confirm(self, scenarios: Floats) -> None: ...


class RebuildCheck:
    """Builds the user's model again, to test it wherever its rows are used.

    Attributes:
        range: The least and the greatest value of each parameter between which the model has been
            found affine. It is infinite where that is proven, and None before the first check.
    """

    def __init__(self, reader: Reader, limits: Limits) -> None:
        self._reader, self._limits = reader, limits
        self.range: Floats | None = None

    def over(
        self, model: UncertainModel, fitted: FittedSet, *observed: Floats | None
    ) -> UncertainModel:
        """The reader's model, tested over the set, the measures of `model`, and all `observed`.

        Raises:
            ModelError: A constraint is not affine there.
        """
        reader, known = self._reader, self.range
        if known is not None and np.isinf(known).all():
            return reader.model
        used = self._limits.run(lambda: range_in_use(reader, model, fitted, *observed))
        if known is None:
            return self._between(fitted, used)
        both = np.array([np.minimum(known[0], used[0]), np.maximum(known[1], used[1])])
        if np.array_equal(both, known):
            return reader.model
        try:  # a range that only grows is seldom left again
            return self._between(fitted, both)
        except ModelError:
            return self._between(fitted, used)

    def at_worst_scenarios(self, fitted: FittedSet, points: Sequence[Candidate]) -> None:
        """Test the model where the constraints of these plans come nearest to failing.

        A threshold may lie inside the set, between the points that were tested before solving.
        """
        if not self._reader.rebuilds or fitted.canonical.is_point or not points:
            return
        scenarios = _nearest_to_failing(fitted, points)
        if not len(scenarios):  # a plan with recourse has no such constraints
            solved = [point.recourse.scenarios.values for point in points if point.recourse]
            latest_first = max(solved, key=len, default=scenarios)[::-1]
            step = math.ceil(len(latest_first) / MOST_SCENARIOS)
            scenarios = latest_first[:: step or 1]
        if len(scenarios):
            self._reader.confirm(_in_support(fitted, scenarios))

    def _between(self, fitted: FittedSet, ends: Floats) -> UncertainModel:
        reader, self.range = self._reader, None
        model = reader.checked(fitted.centre_values, *ends)
        is_proven = reader.is_proven_affine or not reader.rebuilds
        self.range = np.full_like(ends, np.inf) * [[-1], [1]] if is_proven else ends
        return model


def range_in_use(
    reader: Reader, model: UncertainModel, fitted: FittedSet, *observed: Floats | None
) -> Floats:
    """The least and the greatest value of each parameter at which the rows are used.

    They are used over the set, at the samples of a measure, and at whatever was `observed`.
    """
    centre = fitted.centre_values
    points = [centre, *(each for each in observed if each is not None)]
    if reader.rebuilds and not fitted.canonical.is_point:
        checkpoint("finding the range of the set")
        points += fitted.bounding_box()
    if model.scenarios is not None and (any(model.measures) or model.chance):
        points.append(model.scenarios.values)
    if model.has_radius:
        ends = np.array([model.parameters.lower, model.parameters.upper])
        points.append(np.where(np.isfinite(ends), ends, centre))
    used = _in_support(fitted, np.vstack(points))
    return np.array([used.min(axis=0), used.max(axis=0)])


def _nearest_to_failing(fitted: FittedSet, points: Sequence[Candidate]) -> Floats:
    slacks: dict[bytes, float] = {}
    for plan in (point.verification.residuals for point in points):
        slack = -(plan.at_centre + fitted.worst_values(plan.slopes)) / plan.sizes
        worst = _worst_shifts(fitted, plan.slopes, np.argsort(slack, kind="stable"))
        for row, shift in islice(worst, MOST_SCENARIOS):
            slacks[shift] = min(slack[row], slacks.get(shift, np.inf))
    nearest = sorted(slacks, key=slacks.__getitem__)[:MOST_SCENARIOS]
    shifts = np.reshape([np.frombuffer(shift) for shift in nearest], (-1, len(fitted.names)))
    return fitted.centre_values + shifts


def _worst_shifts(fitted: FittedSet, slopes: Sparse, rows: Indices) -> Iterator[tuple[int, bytes]]:
    """Each of the rows whose worst scenario is not the centre, with that u − centre.

    Few are wanted, and they may be dense, so they are found in batches that grow.
    """
    size = MOST_SCENARIOS
    while len(rows):
        batch, rows, size = rows[:size], rows[size:], 4 * size
        shifts = fitted.worst_case(slopes[batch])[1]
        for at in np.flatnonzero(np.diff(shifts.indptr)).tolist():
            yield int(batch[at]), shifts[[at]].toarray().tobytes()


def _in_support(fitted: FittedSet, points: Floats) -> Floats:
    """Round-off must not take a point past its support, where the user's code may fail."""
    return np.asarray(np.clip(points, fitted.parameters.lower, fitted.parameters.upper))

"""The points at which a model is built again, to test that its rows are those that are solved."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices, Sparse
from ..cancellation import checkpoint
from ..io.pyomo.compile import ModelReader
from ..model.uncertain_model import UncertainModel
from ..subproblem.answers import Candidate
from ..uncertainty.fitted import FittedSet

MOST_SCENARIOS = 8


def checked_model(reader: ModelReader, fitted: FittedSet, *observed: Floats) -> UncertainModel:
    """The model to solve, tested from one end of the set to the other, and of any `observed`."""
    return reader.checked(
        fitted.centre_values, *range_in_use(reader, reader.model, fitted, *observed)
    )


def range_in_use(
    reader: ModelReader, model: UncertainModel, fitted: FittedSet, *observed: Floats | None
) -> Floats:
    """The least and the greatest value of each parameter at which the rows are used.

    They are used over the set, at the samples of a measure, and at whatever was `observed`.
    """
    centre = fitted.centre_values
    points = [centre, *(each for each in observed if each is not None)]
    if reader.rebuilds and not fitted.canonical.is_point:
        checkpoint("finding the range of the set")
        axes = sparse.eye_array(len(centre), format="csr")
        points += [centre + fitted.worst_values(axes), centre - fitted.worst_values(-axes)]
    for measure in filter(None, model.measures):
        points.append(measure.samples)
        if measure.radius:
            ends = np.array([model.parameters.lower, model.parameters.upper])
            points.append(np.where(np.isfinite(ends), ends, measure.samples[0]))
    used = _in_support(fitted, np.vstack(points))
    return np.array([used.min(axis=0), used.max(axis=0)])


def confirm_plans(reader: ModelReader, fitted: FittedSet, points: Sequence[Candidate]) -> None:
    """Test the model at the worst scenarios of the rows that come nearest to failing.

    A threshold may lie inside the set, between the points that were tested before solving.
    """
    if not reader.rebuilds or fitted.canonical.is_point:
        return
    slacks: dict[bytes, float] = {}
    for plan in (point.verification.residuals for point in points):
        slack = -(plan.at_centre + fitted.worst_values(plan.slopes)) / plan.sizes
        worst = _worst_shifts(fitted, plan.slopes, np.argsort(slack, kind="stable"))
        for row, shift in islice(worst, MOST_SCENARIOS):
            slacks[shift] = min(slack[row], slacks.get(shift, np.inf))
    tried = [each for point in points if (each := point.verification.scenarios) is not None]
    if tried and not slacks:  # a two-stage plan has no such rows, but was solved in these
        scenarios = max(tried, key=len)
        reader.confirm(scenarios[:: -1 - (len(scenarios) - 1) // MOST_SCENARIOS])
    if nearest := sorted(slacks, key=slacks.__getitem__)[:MOST_SCENARIOS]:
        shifts = np.array([np.frombuffer(shift) for shift in nearest])
        reader.confirm(_in_support(fitted, fitted.centre_values + shifts))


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

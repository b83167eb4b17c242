"""How a plan fares on samples that had no part in making it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..algorithms.verification import Residuals
from ..arrays import Floats
from ..solver.tolerances import FEASIBILITY
from ..uncertainty.fitted import FittedSet

_CELLS_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class Evaluation:
    """A plan's record on test samples.

    Attributes:
        samples: How many there were.
        violation_rate: The share in which it breaks a row, or does worse than an objective's
            reported value.
        violation_rate_upper: The one-sided 95% Clopper–Pearson bound on that rate.
        coverage: The share that lie in the set.
        failures: The rows that fail, the most frequent first: `row`, `violation_rate`, and the
            `mean_excess` and `max_excess` of its failures in the row's own units.
    """

    samples: int
    violation_rate: float
    violation_rate_upper: float
    coverage: float
    failures: pd.DataFrame

    @property
    def metrics(self) -> dict[str, float]:
        names = "violation_rate", "violation_rate_upper", "coverage"
        return {name: getattr(self, name) for name in names}


def evaluate(residuals: Residuals, fitted: FittedSet, values: Floats) -> Evaluation:
    """Try a plan on rows of parameter values."""
    from scipy.special import betaincinv

    counts, totals, largest = np.zeros((3, len(residuals.names)))
    failed = 0
    for chunk in np.array_split(values, 1 + len(values) * len(counts) // _CELLS_AT_ONCE):
        excess = residuals.at_centre[:, None] + residuals.slopes @ (chunk - fitted.centre_values).T
        broken = excess > FEASIBILITY * residuals.sizes[:, None]
        excess *= broken
        failed += int(broken.any(axis=0).sum())
        counts += broken.sum(axis=1)
        totals += excess.sum(axis=1)
        largest = np.maximum(largest, excess.max(axis=1, initial=0.0))
    rows = np.lexsort((-largest, -counts))[: np.count_nonzero(counts)]
    failures = {
        "row": [residuals.names[row] for row in rows.tolist()],
        "violation_rate": counts[rows] / len(values),
        "mean_excess": totals[rows] / counts[rows],
        "max_excess": largest[rows],
    }
    upper = (
        1.0 if failed == len(values) else float(betaincinv(failed + 1, len(values) - failed, 0.95))
    )
    coverage = float(fitted.contains(values).mean())
    return Evaluation(len(values), failed / len(values), upper, coverage, pd.DataFrame(failures))


def worst_scenarios(residuals: Residuals, fitted: FittedSet) -> pd.DataFrame:
    """For each row that binds at its worst, the parameter values at which it does."""
    rise, shifts = fitted.worst_case(residuals.slopes)
    tight = residuals.at_centre + rise >= -FEASIBILITY * residuals.sizes
    binding = np.flatnonzero(tight & (np.diff(residuals.slopes.indptr) > 0))
    rows = pd.Index([residuals.names[row] for row in binding.tolist()], name="row")
    return pd.DataFrame(fitted.centre_values + shifts[binding].toarray(), rows, list(fitted.names))

"""How a plan fares on samples that had no part in making it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..model.measure import Measure
from ..solver.tolerances import FEASIBILITY
from ..uncertainty.fitted import FittedSet
from ..verify.verification import Residuals
from .policy import Policy, RecoursePolicy

_SAMPLES_AT_ONCE = 500
TAIL = 0.1
"""The worst share of the test samples whose mean is `test_tail`."""


@dataclass(frozen=True)
class Evaluation:
    """A plan's record on test samples.

    Attributes:
        samples: How many there were.
        violation_rate: The share in which it breaks a row, has no recourse, or does worse than
            an objective's reported worst case.
        violation_rate_upper: The one-sided 95% Clopper–Pearson bound on that rate.
        coverage: The share that lie in the set.
        failures: The rows that fail, the most frequent first: `row`, `violation_rate`, and the
            `mean_excess` and `max_excess` of its failures in the row's own units.
        statistics: `test_mean.<name>`, `test_tail.<name>` and `test_worst.<name>`: each realised
            objective's mean, the mean of its worst tenth, and its worst. A sample with no
            recourse has no value, and is left out of these. Of a two-stage plan,
            `no_recourse_rate` is the share of such samples.
        percentiles: Of each realised objective, a column each and a row for 0 to 100.
    """

    samples: int
    violation_rate: float
    violation_rate_upper: float
    coverage: float
    failures: pd.DataFrame
    statistics: dict[str, float] = field(default_factory=dict)
    percentiles: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)

    @property
    def metrics(self) -> dict[str, float]:
        names = "violation_rate", "violation_rate_upper", "coverage"
        return {name: getattr(self, name) for name in names} | self.statistics


def evaluate(policy: Policy, values: Floats, probabilities: Floats | None = None) -> Evaluation:
    """Try a plan on rows of parameter values. `probabilities` weigh only its objectives."""
    from scipy.special import betaincinv

    failed, realised, sums = 0, [], []
    for chunk in np.split(values, range(_SAMPLES_AT_ONCE, len(values), _SAMPLES_AT_ONCE)):
        played = policy.play(chunk)
        excess = played.excess
        failed += int(excess.any(axis=0).sum())
        realised.append(played.objectives)
        sums.append([np.count_nonzero(excess, axis=1), excess.sum(axis=1), excess.max(axis=1)])
    (counts, totals, _), largest = np.sum(sums, axis=0), np.max(sums, axis=0)[2]
    rows = np.lexsort((-largest, -counts))[: np.count_nonzero(counts)]
    failures = {
        "row": [played.rows[row] for row in rows.tolist()],
        "violation_rate": counts[rows] / len(values),
        "mean_excess": totals[rows] / counts[rows],
        "max_excess": largest[rows],
    }
    upper = (
        1.0 if failed == len(values) else float(betaincinv(failed + 1, len(values) - failed, 0.95))
    )
    coverage = float(policy.fitted.contains(values).mean())
    return Evaluation(
        len(values),
        failed / len(values),
        upper,
        coverage,
        pd.DataFrame(failures),
        *_spread(policy, np.hstack(realised), probabilities),
    )


def _spread(
    policy: Policy, realised: Floats, probabilities: Floats | None
) -> tuple[dict[str, float], pd.DataFrame]:
    weights = np.ones(realised.shape[1]) if probabilities is None else probabilities
    known = np.isfinite(realised[0]) & (weights > 0)
    statistics, percentiles = {}, {}
    if isinstance(policy, RecoursePolicy):
        statistics["no_recourse_rate"] = float(np.isnan(realised[0]).mean())
    if not known.any():
        return statistics, pd.DataFrame()
    weights = weights[known] / weights[known].sum()
    tail = Measure(np.array([[0, 1], [1 / TAIL, 1 - 1 / TAIL]]), 0.0, np.zeros((0, 0)), weights)
    for objective, values in zip(policy.objectives, realised[:, known], strict=True):
        name, sign = objective.name, objective.sign
        statistics[f"test_mean.{name}"] = float(weights @ values)
        statistics[f"test_tail.{name}"] = sign * tail.value(sign * values)
        statistics[f"test_worst.{name}"] = sign * float((sign * values).max())
        percentiles[name] = np.percentile(
            values, range(101), weights=weights, method="inverted_cdf"
        )
    return statistics, pd.DataFrame(percentiles)


def worst_scenarios(residuals: Residuals, fitted: FittedSet) -> pd.DataFrame:
    """For each row that binds at its worst, the parameter values at which it does."""
    rise, shifts = fitted.worst_case(residuals.slopes)
    tight = residuals.at_centre + rise >= -FEASIBILITY * residuals.sizes
    binding = np.flatnonzero(tight & (np.diff(residuals.slopes.indptr) > 0))
    rows = pd.Index([residuals.names[row] for row in binding.tolist()], name="row")
    return pd.DataFrame(fitted.centre_values + shifts[binding].toarray(), rows, list(fitted.names))

"""How a plan fares on samples that had no part in making it."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..arrays import Floats, row_extremes
from ..errors import OptionError
from ..model.measure import Measure
from ..options import check_number
from ..subproblem.recourse import RecourseSolver
from .affine_policy import AffinePolicy
from .policy import Outcomes, Policy, simulate

TAIL = 0.1
"""The worst share of the test samples whose mean is `test_tail`, unless the user sets another."""


@dataclass(frozen=True)
class Evaluation:
    """A plan's record on test samples.

    Attributes:
        samples: How many there were.
        violation_rate: The share in which it breaks a constraint, has no recourse, or does worse
            than an objective's reported worst case.
        violation_rate_upper: The one-sided 95% Clopper–Pearson bound on that rate.
        coverage: The share that lie in the set.
        failures: The constraints that fail, the most frequent first: `row`, `violation_rate`, and
            the `mean_excess` and `max_excess` of its failures in the constraint's own units.
        statistics: `test_mean.<name>`, `test_tail.<name>` and `test_worst.<name>`: each realised
            objective's mean, the mean of its worst `tail`, and its worst. A sample with no
            recourse has no value, and is left out of these. Of a two-stage plan,
            `no_recourse_rate` is the share of such samples. `chance_violation_rate.<name>` is the
            share in which a chance constraint fails, and `chance_level.<name>` its promise.
        percentiles: Of each realised objective, a column each and a row for 0 to 100.
        outcomes: A row for each sample, with each realised objective, whether the plan `failed`,
            and the sample's `probability`. It is empty in a folder of release 1 or 2.
        tail: The worst share of the samples that `test_tail` averages.
    """

    samples: int
    violation_rate: float
    violation_rate_upper: float
    coverage: float
    failures: pd.DataFrame
    statistics: dict[str, float] = field(default_factory=dict)
    percentiles: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    outcomes: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    tail: float = TAIL

    @property
    def metrics(self) -> dict[str, float]:
        names = "violation_rate", "violation_rate_upper", "coverage"
        metrics = {name: getattr(self, name) for name in names} | self.statistics
        return metrics if self.tail == TAIL else metrics | {"test_tail_share": self.tail}


def check_tail(tail: float) -> None:
    check_number("test_tail", tail, 0, 1)
    if not tail:
        raise OptionError(f"test_tail is {tail!r}. Give a share above 0 and at most 1.")


def evaluate(
    policy: Policy,
    samples: Floats,
    probabilities: Floats | None,
    solver: RecourseSolver,
    tail: float = TAIL,
    coverage: float | None = None,
) -> Evaluation:
    """Try a plan on rows of parameter values. `probabilities` weigh only its objectives.

    `coverage` may be given where it is known from another plan under the same set.
    """
    outcomes, count = simulate(policy, samples, solver, "test samples"), len(samples)
    weights = np.full(count, 1 / count) if probabilities is None else probabilities
    statistics, percentiles = _spread(policy, outcomes.objectives, weights, tail)
    statistics |= policy.chance_rates(outcomes, weights)
    failed = int(outcomes.failed.sum())
    names = [objective.name for objective in policy.objectives]
    columns = np.vstack([outcomes.objectives, outcomes.failed, weights])
    return Evaluation(
        samples=count,
        violation_rate=failed / count,
        violation_rate_upper=_upper_bound(failed, count),
        coverage=float(policy.fitted.contains(samples).mean()) if coverage is None else coverage,
        failures=_failures(outcomes),
        statistics=statistics,
        percentiles=percentiles,
        outcomes=outcome_table(names, columns.T),
        tail=tail,
    )


def outcome_table(objectives: list[str], rows: Floats) -> pd.DataFrame:
    failed, probability = (
        f"{name}_" if name in objectives else name for name in ("failed", "probability")
    )
    table = pd.DataFrame(rows + 0.0, columns=[*objectives, failed, probability])
    return table.astype({failed: bool}).rename_axis("sample")


def _upper_bound(failed: int, count: int) -> float:
    from scipy.special import betaincinv

    return 1.0 if failed == count else float(betaincinv(failed + 1, count - failed, 0.95))


def _failures(outcomes: Outcomes) -> pd.DataFrame:
    excess = outcomes.excess
    counts, largest = np.diff(excess.indptr), row_extremes(excess)[1]
    rows = np.lexsort((-largest, -counts))[: np.count_nonzero(counts)]
    return pd.DataFrame(
        {
            "row": [outcomes.rows[row] for row in rows.tolist()],
            "violation_rate": counts[rows] / excess.shape[1],
            "mean_excess": excess.sum(axis=1)[rows] / counts[rows],
            "max_excess": largest[rows],
        }
    )


def _spread(
    policy: Policy, realised: Floats, weights: Floats, tail: float
) -> tuple[dict[str, float], pd.DataFrame]:
    known = np.isfinite(realised[0]) & (weights > 0)
    statistics, percentiles = {}, {}
    if not isinstance(policy, AffinePolicy):
        statistics["no_recourse_rate"] = float(np.isnan(realised[0]).mean())
    if not known.any():
        return statistics, pd.DataFrame()
    # Whole weights keep the percentiles of equally likely samples free of round-off.
    counts = weights[known] / weights.max()
    weights = counts / counts.sum()
    for objective, values in zip(policy.objectives, realised[:, known], strict=True):
        name, sign = objective.name, objective.sign
        statistics[f"test_mean.{name}"] = float(weights @ values)
        statistics[f"test_tail.{name}"] = sign * Measure.cvar(tail).value(sign * values, weights)
        statistics[f"test_worst.{name}"] = sign * float((sign * values).max())
        percentiles[name] = np.percentile(values, range(101), weights=counts, method="inverted_cdf")
    return statistics, pd.DataFrame(percentiles)

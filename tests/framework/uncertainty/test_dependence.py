"""The warning names the kind of dependence, and is quiet on independent samples."""

import numpy as np
import pytest
from scipy.signal import lfilter

from hedgerow.framework.uncertainty.calibration import dependent_order_statistic, order_statistic
from hedgerow.framework.uncertainty.independence_tests import dependence, effective_size

SHAPE = (730, 3)
INDEPENDENT = {
    "normal": lambda rng: rng.normal(size=SHAPE),
    "heavy tails": lambda rng: rng.standard_cauchy(SHAPE),
    "rare spikes": lambda rng: (rng.random(SHAPE) < 0.02) * 1.0,
    "counts": lambda rng: rng.poisson(0.7, SHAPE) * 1.0,
    "many columns": lambda rng: rng.lognormal(size=(100, 60)),
}
DEPENDENT = {
    "a trend": lambda noise, rng: noise + np.linspace(0, 1.5, 730)[:, None],
    "at lag 1)": lambda noise, rng: lfilter([1], [1, -0.6], noise, axis=0),
    "at lag 7)": lambda noise, rng: noise + 6 * (np.arange(730) % 7 == 0)[:, None],
    "volatility": lambda noise, rng: (
        noise * np.exp(lfilter([0.15], [1, -0.97], rng.normal(size=730)))[:, None]
    ),
}


@pytest.mark.parametrize("kind", INDEPENDENT)
def test_independent_samples_pass(kind):
    draws = (INDEPENDENT[kind](np.random.default_rng(seed)) for seed in range(50))
    assert sum(bool(dependence(draw, "a" * 60)) for draw in draws) <= 1


@pytest.mark.parametrize("words", DEPENDENT)
def test_each_kind_is_named_and_no_other(words):
    right = 0
    for rng in map(np.random.default_rng, range(20)):
        found = dependence(DEPENDENT[words](rng.normal(size=SHAPE), rng), "abc")
        right += len(found) == 1 and words in found[0]
    assert right >= 18


def test_scores_that_come_in_runs_count_as_fewer():
    scores = np.random.default_rng(0).random(3000)
    runs = np.repeat(scores[:1000], 3)
    assert effective_size(scores, 0.1) > 2500
    assert effective_size(runs, 0.1) == pytest.approx(1000, rel=0.2)
    assert order_statistic(3000, 0.05, 0.95) < dependent_order_statistic(runs, 0.05, 0.95) < 3000
    assert dependent_order_statistic(np.arange(70.0), 0.05, 0.95) == 70

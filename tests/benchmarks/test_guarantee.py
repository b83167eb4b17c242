"""A short form of the study of the guarantee."""

import pytest

from benchmarks import guarantee
from benchmarks.common import RISK, protecting_sets
from hedgerow.framework.uncertainty import calibration

pytestmark = pytest.mark.slow

DRAWS = 12


def misses(name, distribution):
    return sum(max(guarantee.trial(name, distribution, seed, 4000)) > RISK for seed in range(DRAWS))


@pytest.mark.parametrize("name", protecting_sets())
def test_each_set_keeps_its_risk(name):
    count = len(guarantee.DISTRIBUTIONS)
    total = sum(misses(name, distribution) for distribution in guarantee.DISTRIBUTIONS)
    assert total <= guarantee.most_misses(count * DRAWS, len(protecting_sets()))


def test_the_study_catches_a_set_that_is_sized_too_small(monkeypatch):
    monkeypatch.setattr(calibration, "order_statistic", lambda count, *_: int(0.92 * count))
    assert misses("box", "normal") > guarantee.most_misses(DRAWS, 1)

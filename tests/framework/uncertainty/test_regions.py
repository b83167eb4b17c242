"""Faulty regions, and the geometry of piecewise sums."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pytest
from small_models import small_model, solved

from hedgerow.framework import OptionError, PluginError, Region, UncertaintySet
from hedgerow.framework.uncertainty.canonical import CanonicalSet
from hedgerow.framework.uncertainty.gauge import contains, gauge
from hedgerow.plugins.uncertainty import Box


@dataclass(kw_only=True)
class Faulty(UncertaintySet):
    make: Any

    def region(self, evidence):
        return self.make()


def attempt(uncertainty):
    return solved(small_model(lambda m: m.a * m.x <= m.b), ["a", "b"], uncertainty)


BALL = Region.ball(1, 2)
FAULTS = {
    "it is a NoneType, not a Region": lambda: None,
    r"bounds of shape \(3,\) for 2": lambda: Region.bounds([-1] * 3, 1),
    "a bound that is NaN": lambda: Region.box(math.nan),
    "infinite on the wrong side": lambda: Region.bounds(math.inf, math.inf),
    "needs 2 columns": lambda: Region.ball(1, 2, np.eye(3)),
    "radius -1.0 in the norm 2": lambda: Region.ball(-1, 2),
    "in the norm 3": lambda: Region.ball(1, 3),
    "one offset for each normal": lambda: BALL & Region.halfspaces(np.eye(2), [1]),
    "one row for each normal": lambda: BALL & Region.halfspaces(np.eye(2), [1, 1], [1, 1]),
    "one row for each direction": lambda: Region.piecewise(np.eye(2), [[-1, 1]], 0, 1),
    "NaN or infinite": lambda: Region.piecewise(np.eye(2), [[-1, 1]] * 2, 0, math.nan),
    "unbounded in a": lambda: Region.halfspaces([[1, 0], [0, 1], [0, -1]], [1, 1, 1]),
    "unbounded in b": lambda: Region.ball(1, 2, [[1, 0]]),
    "is unbounded in b": lambda: Region.piecewise(np.eye(2), [[-1, 1], [0, 1]], 0, 1),
    r"test_regions.py, line \d+: ZeroDivisionError": lambda: 1 / 0,
    r"line \d+: TypeError: unsupported operand": lambda: BALL & 3,
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_faulty_region_is_named_with_its_cause(cause):
    with pytest.raises(PluginError, match=rf"Faulty \(from \S*test_regions\).*{cause}"):
        attempt(Faulty(make=FAULTS[cause]))


@pytest.mark.parametrize(
    "region",
    [
        Region.bounds(1, -1),
        BALL & Region.halfspaces([1, 1], -1.5),
        Region.piecewise(np.eye(2), [[-1, 1]] * 2, 1, 1),
    ],
)
def test_an_empty_region(region):
    with pytest.raises(OptionError, match=r"Faulty \(from \S*test_regions\) is empty"):
        attempt(Faulty(make=lambda: region))


def test_an_installed_set_is_named_with_its_package(monkeypatch):
    monkeypatch.setattr(Box, "region", lambda *_: None)
    with pytest.raises(PluginError, match=r"Box \(from hedgerow \d"):
        attempt(Box())


@pytest.mark.parametrize("seed", range(4))
def test_a_piecewise_sum_agrees_with_the_lp_over_its_half_spaces(seed):
    rng = np.random.default_rng(seed)
    slopes, intercepts = rng.normal(size=(4, 6)), rng.normal(size=(4, 6))
    limit = intercepts.max(axis=1).sum() + 1
    body = CanonicalSet.of(Region.piecewise(rng.normal(size=(4, 3)), slopes, intercepts, limit), 3)
    points = np.vstack([np.zeros(3), rng.normal(size=(100, 3))])
    assert gauge(body, points) == pytest.approx(gauge(body.lifted(), points), abs=1e-8)
    assert (contains(body, points) == contains(body.lifted(), points)).all()

import numpy as np
import pytest
from scipy import sparse

from hedgerow.framework import HedgerowError, Region
from hedgerow.framework.errors import memory_errors_explained
from hedgerow.framework.model.uncertain_model import Parameters
from hedgerow.framework.uncertainty import support_function as module
from hedgerow.framework.uncertainty.canonical import CanonicalSet
from hedgerow.framework.uncertainty.fit import fit
from hedgerow.framework.uncertainty.gauge import contains
from hedgerow.framework.uncertainty.small_programs import SmallLp
from hedgerow.plugins.uncertainty import Box, Budget, CuttingPlanes, Ellipsoid, Pca, Scenarios, Svc


def random_set(seed, size=5):
    """A sum with hidden, repeated and flat pieces, sides along its axes, and perhaps other cuts."""
    rng = np.random.default_rng(seed)
    transform = rng.normal(size=(size, size))
    slopes = np.column_stack([rng.integers(-2, 3, (size, 4)), -np.ones(size), np.ones(size)])
    intercepts = -rng.integers(0, 3, slopes.shape)
    region = Region.piecewise(transform, slopes, intercepts, rng.choice([0, 1, 6]))
    if seed % 2:
        sides = np.vstack([transform, -2 * transform[:3]])
        region &= Region.halfspaces(sides, rng.uniform(0, 2, len(sides)))
    if seed % 3 == 0:
        region &= Region.bounds(-1, np.inf) & Region.halfspaces(rng.normal(size=size), 1)
    if seed % 5 == 0:
        region = Region.ball(2, 1) & Region.halfspaces([[1, 1, 0, 0, 0]], rng.choice([-0.5, 0.5]))
    return CanonicalSet.of(region, size)


def by_lp(canonical, directions):
    program = SmallLp(*module.linear_part(canonical))
    return np.array([program.maximise(direction)[0] for direction in directions])


@pytest.mark.parametrize("seed", range(60))
def test_the_closed_forms_agree_with_an_lp(seed, monkeypatch):
    monkeypatch.setattr(module, "_BATCH", 20)
    canonical = random_set(seed)
    directions = np.random.default_rng(seed).integers(-2, 3, (9, 5)).astype(float)
    values, points = module.support_function(canonical, sparse.csr_array(directions))
    assert values == pytest.approx(by_lp(canonical, directions), abs=1e-7)
    assert (points.toarray() * directions).sum(axis=1) == pytest.approx(values, abs=1e-7)
    assert contains(canonical, points.toarray()).all()


@pytest.mark.parametrize("most", [0, 10**9])
@pytest.mark.parametrize("seed", range(10))
def test_the_reach_is_exact_where_it_says_so_and_never_too_short(seed, most, monkeypatch):
    monkeypatch.setattr(module, "_MOST_FOR_EXACT_REACH", most)
    canonical = random_set(seed)
    expected = by_lp(canonical, np.vstack([np.eye(5), -np.eye(5)])).reshape(2, 5)
    values, exact = module.reach(canonical)
    assert (values >= expected - 1e-7).all()
    assert values[exact] == pytest.approx(expected[exact], abs=1e-7)
    assert exact.all() or not most


def test_a_memory_error_becomes_one_clear_error():
    with pytest.raises(HedgerowError, match="more memory"), memory_errors_explained():
        np.zeros(2**58)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", [Box, Budget, Ellipsoid, Scenarios, Pca, Svc, CuttingPlanes])
def test_the_bounding_box_of_a_small_set_touches_it(kind):
    samples = np.random.default_rng(0).gamma(2, 5, (30, 4))
    samples[:, 2] = 7
    names = list("abcd")
    parameters = Parameters(
        names, [()] * 4, np.ones(4), np.full(4, np.nan), np.zeros(4), np.full(4, np.inf)
    )
    fitted = fit(kind(), parameters, samples, pilot=lambda *_: [])
    lower, upper = fitted.bounding_box()
    assert upper == pytest.approx(fitted.centre_values + fitted.worst_values(np.eye(4)), abs=1e-6)
    assert lower == pytest.approx(fitted.centre_values - fitted.worst_values(-np.eye(4)), abs=1e-6)

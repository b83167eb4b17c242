"""Equation 75, against a dense search of normals and on awkward samples."""

from itertools import product

import numpy as np
import pytest

from hedgerow.framework import Evidence, HedgerowWarning, OptionError, PilotPlan
from hedgerow.plugins.uncertainty import CuttingPlanes
from hedgerow.plugins.uncertainty.cutting_planes.nearest_plane import nearest_normal


def standardised(values):
    centred = values - values.mean(axis=0)
    return centred / np.abs(centred).max(axis=0)


def skewed(seed, rows, count):
    rng = np.random.default_rng(seed)
    return standardised(rng.gamma(2, size=(rows, count)) @ rng.normal(size=(count, count)))


def planes(samples, directions=None, **options):
    count = samples.shape[1]
    pilots = [] if directions is None else [PilotPlan(0, directions, np.ones(len(directions)))]
    evidence = Evidence(
        list(map(str, range(count))), samples, None, np.ones(count, bool), lambda _: pilots
    )
    fitted = CuttingPlanes(**options).region(evidence).pieces[-1]
    assert (samples @ fitted.normals.T + fitted.offsets >= -1e-9).all()
    return fitted.normals, fitted.offsets


GRID = standardised(np.array(list(product(range(3), repeat=3)), dtype=float))


@pytest.mark.parametrize("samples", [*(skewed(seed, 50, 2 + seed % 3) for seed in range(6)), GRID])
def test_no_normal_of_the_orthant_gives_a_nearer_plane(samples):
    count = samples.shape[1]
    dense = np.maximum(np.random.default_rng(0).normal(0.8, 1, (40_000, count)), 0)
    dense = dense[dense.any(axis=1)]
    dense /= np.linalg.norm(dense, axis=1)[:, None]
    for signs in np.array(list(product((1.0, -1.0), repeat=count))):
        normal = nearest_normal(samples, signs, exact=True)
        assert (normal * signs >= 0).all()
        assert np.linalg.norm(normal) == pytest.approx(1)
        searched = -((dense * signs) @ samples.T).min(axis=1).max()
        assert searched - 0.03 <= -(samples @ normal).min() <= searched + 1e-9


@pytest.mark.parametrize("margin", [0, 0.25])
def test_each_plane_keeps_the_margin(margin):
    normals, offsets = planes(samples := skewed(0, 40, 3), margin=margin)
    assert (samples @ normals.T + offsets).min(axis=0) == pytest.approx(margin)


def test_collinear_columns_lose_only_the_orthants_with_no_spread():
    with pytest.warns(HedgerowWarning, match="skipped 4 of 8"):
        _, offsets = planes(skewed(0, 40, 2)[:, [0, 1, 1]])
    assert offsets.min() > 0.01


@pytest.mark.parametrize("noise", [1e-3, 1e-5, 1e-6, 1e-7, 1e-9])
@pytest.mark.filterwarnings("ignore:.*cutting_planes")
def test_nearly_collinear_columns(noise):
    samples = skewed(1, 100, 3)[:, [0, 1, 2, 2, 1]] + noise * skewed(2, 100, 5)
    assert planes(standardised(samples))[1].min() > 0


@pytest.mark.parametrize("rows", [2, 3])
def test_too_few_rows(rows):
    with pytest.warns(HedgerowWarning, match="skipped"):
        assert (planes(skewed(0, rows, 4))[1] > 0).all()


@pytest.mark.parametrize(("count", "levels"), [(4, 2), (5, 3), (6, 2)])
def test_samples_on_a_grid(count, levels):
    values = np.random.default_rng(0).integers(levels, size=(150, count))
    assert planes(standardised(values))[1].min() > 0.1


@pytest.mark.parametrize("count", [30, 100])
def test_many_parameters_get_only_the_planes_that_rows_face(count):
    directions = np.random.default_rng(0).normal(size=(20, count))
    with pytest.warns(HedgerowWarning, match=rf"fitted 3 of the 2\^{count}"):
        normals, _ = planes(skewed(0, 400, count), directions, max_planes=3)
    assert len(normals) == 3
    assert all((normal * directions <= 0).all(axis=1).any() for normal in normals)


@pytest.mark.parametrize(
    "options",
    [
        {"planes": [[1, 2]]},
        {"planes": "abc"},
        {"planes": 3},
        {"base": "ball"},
        {"margin": None},
        {"max_planes": None},
        {"confidence": None},
        {"gamma": -1},
    ],
)
def test_a_faulty_option(options):
    with pytest.raises(OptionError, match=f"uncertainty.{next(iter(options))} is"):
        planes(GRID, **options)

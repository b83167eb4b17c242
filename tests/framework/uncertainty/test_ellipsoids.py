"""The short cuts for large ellipsoids agree with the general methods."""

import numpy as np
import pytest
from scipy import sparse

from hedgerow.framework import Evidence, Region
from hedgerow.framework.uncertainty import covariance
from hedgerow.framework.uncertainty.canonical import CanonicalSet
from hedgerow.framework.uncertainty.gauge import contains
from hedgerow.framework.uncertainty.small_programs import SmallSocp
from hedgerow.framework.uncertainty.support_function import (
    linear_part,
    support_function,
    support_values,
)


@pytest.mark.parametrize("shape", ["aligned", "turned", "tall"])
@pytest.mark.parametrize("room", [0.3, 1.0, 1e3])
def test_the_support_function_agrees_with_a_cone_program(shape, room):
    rng = np.random.default_rng(0)
    transform = np.diag(rng.uniform(0.5, 2, 6) * rng.choice([-1, 1], 6))
    if shape != "aligned":
        transform = rng.normal(size=(9 if shape == "tall" else 6, 6))
    lower, upper = room * rng.random((2, 6)) * [[-1], [1]]
    lower[0] *= room > 1  # a centre at the end of its support
    canonical = CanonicalSet.of(Region.ball(0.6, 2, transform), 6).scaled(2).within(lower, upper)
    directions = rng.normal(size=(40, 6)) * (rng.random((40, 6)) < 0.5)
    program = SmallSocp(*linear_part(canonical), canonical.ellipsoids)
    expected = pytest.approx([program.maximise(each)[0] for each in directions], abs=1e-7)
    values, points = support_function(canonical, sparse.csr_array(directions))
    assert values == expected
    assert support_values(canonical, sparse.csr_array(directions)) == expected
    assert (points.toarray() * directions).sum(axis=1) == expected
    assert contains(canonical, (1 - 1e-6) * points.toarray()).all()


@pytest.mark.parametrize(
    ("transform", "bounded"),
    [
        ([[1, 0], [0, 0]], False),
        ([[0.1, 0.3], [0.2, 0.6]], False),
        ([[1, 0]], False),
        ([[0, 1], [1, 0]], True),
        ([[1, 1], [1, 1 + 1e-10]], True),
    ],
)
def test_an_ellipsoid_is_bounded_where_its_matrix_has_full_rank(transform, bounded):
    assert CanonicalSet.of(Region.ball(1, 2, transform), 2).is_ellipsoid == bounded


def test_few_samples_of_many_columns_give_the_axes_of_the_whole_covariance(monkeypatch):
    rng = np.random.default_rng(0)
    samples = rng.normal(size=(40, 3)) @ rng.normal(size=(3, 60)) + rng.normal(size=(40, 60))
    samples[:, 7] = 0.0
    samples -= samples.mean(axis=0)
    evidence = Evidence(list(map(str, range(60))), samples, None, np.ones(60, dtype=bool), list)
    whole_axes, whole_spreads = evidence.principal_axes()
    monkeypatch.setattr(covariance, "_WIDE", 60)
    axes, spreads = evidence.principal_axes()
    assert axes @ axes.T == pytest.approx(np.eye(60), abs=1e-8)
    assert np.abs((axes * whole_axes).sum(axis=1))[:40] == pytest.approx(1)
    assert spreads[:3] == pytest.approx(whole_spreads[:3])
    assert spreads @ spreads == pytest.approx(whole_spreads @ whole_spreads)
    assert evidence.whitening() == pytest.approx(axes.T / spreads @ axes, abs=1e-8)

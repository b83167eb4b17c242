"""The sets that take their shape from the covariance: ellipsoid, svc and pca."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from small_models import best, small_model, solved

from hedgerow.framework import OptionError, Problem, Result, solve
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Ellipsoid, Pca, Svc

each_set = pytest.mark.parametrize("kind", [Ellipsoid, Svc, Pca])


def skewed(count, dimension, seed=0):
    rng = np.random.default_rng(seed)
    return np.exp(0.2 * (rng.normal(size=(count, dimension)) + rng.normal(size=(count, 1))))


def packing(samples, least=0.0, objectives=1, **stated):
    m = pyo.ConcreteModel()
    m.u = pyo.Param(range(samples.shape[1]), initialize=1.0, mutable=True)
    m.x = pyo.Var(m.u.index_set(), bounds=(0, 10))
    m.row = pyo.Constraint(expr=sum(m.u[i] * m.x[i] for i in m.x) <= 1)
    m.need = pyo.Constraint(expr=sum(m.x.values()) >= least)
    m.goal = pyo.Objective(expr=sum(m.x.values()), sense=pyo.maximize)
    if objectives == 2:
        m.other = pyo.Objective(expr=m.u[0] * m.x[0], sense=pyo.maximize)
    return Problem(m, [m.u], samples=pd.DataFrame(samples), **stated)


def run(problem, uncertainty):
    return solve(problem, uncertainty, solver=Highs(threads=1))


def standardised(samples, points):
    centre = samples.mean(axis=0)
    return (points - centre) / np.abs(samples - centre).max(axis=0)


def test_the_default_ellipsoid_just_holds_every_sample():
    samples = skewed(80, 3)
    inside = [
        run(packing(samples), Ellipsoid(scale=scale)).uncertainty.contains(samples).sum()
        for scale in (1, 0.9999)
    ]
    assert inside == [80, 79]


def test_svc_is_the_set_of_the_paper():
    samples, points = skewed(60, 3), skewed(2000, 3, seed=1)
    variances, axes = np.linalg.eigh(np.cov(standardised(samples, samples).T))
    own, others = (
        standardised(samples, x) @ axes / variances**0.5 @ axes.T for x in (samples, points)
    )
    kernel, most = np.ptp(own, axis=0).sum() + 1 - cdist(own, own, "cityblock"), 1 / (60 * 0.12)
    weights = minimize(
        lambda a: a @ kernel @ a - a @ kernel.diagonal(),
        np.full(60, 1 / 60),
        jac=lambda a: 2 * kernel @ a - kernel.diagonal(),
        bounds=[(0, most)] * 60,
        constraints={"type": "eq", "fun": lambda a: a.sum() - 1},
        options={"ftol": 1e-14, "maxiter": 1000},
    ).x
    boundary = own[(weights > 1e-4) & (weights < most - 1e-4)]
    level = (cdist(boundary, own, "cityblock") @ weights).mean()
    fitted = run(packing(samples), Svc(nu=0.12)).uncertainty
    assert (fitted.contains(points) == (cdist(others, own, "cityblock") @ weights <= level)).all()
    assert 0 < (~fitted.contains(samples)).mean() <= 0.12


def test_pca_is_a_budget_set_along_the_axes():
    samples, points = skewed(200, 3), skewed(2000, 3, seed=1)
    axes = np.linalg.svd(standardised(samples, samples), full_matrices=False)[2]
    low, high = np.quantile(standardised(samples, samples) @ axes.T, [0.05, 0.95], axis=0)
    positions = standardised(samples, points) @ axes.T
    spent = np.maximum(positions / high, positions / low)
    fitted = run(packing(samples), Pca(tail=0.05, gamma=1.8)).uncertainty
    assert (fitted.contains(points) == (spent.max(axis=1) <= 1) & (spent.sum(axis=1) <= 1.8)).all()


def test_without_samples():
    model = small_model(lambda m: m.a * m.x <= m.b)
    # 2x + √(x² + 4) = 10, and 2x + x + 2(√2 − 1) = 10
    assert best(solved(model, ["a", "b"], Ellipsoid(radius=1))) == pytest.approx(
        np.roots([3, -40, 96]).min()
    )
    assert best(solved(model, ["a", "b"], Pca())) == pytest.approx((12 - 2 * 2**0.5) / 3)
    with pytest.raises(OptionError, match="svc learns its shape from samples"):
        solved(model, ["a", "b"], Svc())


SAMPLES = {
    "one parameter": skewed(300, 1),
    "skewed": skewed(300, 4),
    "collinear": skewed(300, 2) @ [[1, 0, 0.5, 2], [0, 1, 0.5, 0]],
    "rare spikes": 1 + (skewed(300, 3) > 1.7) * skewed(300, 3, seed=1),
    "fewer samples than parameters": skewed(70, 20),
    "100 parameters": skewed(300, 100),
}


@each_set
@pytest.mark.parametrize("name", SAMPLES)
def test_risk_holds_exactly_the_ranked_share(kind, name):
    samples = SAMPLES[name]
    result = run(packing(samples), kind(risk=0.05, split="ordered"))
    held_out, rank = (samples[100:], 196) if len(samples) == 300 else (samples[11:], 59)
    inside = held_out[result.uncertainty.contains(held_out)]
    assert len(inside) == rank
    assert (inside @ result.plan().to_numpy()).max() <= 1 + 1e-6
    assert best(result) > 0.1  # a direction with no spread must not blow the set up


@each_set
@pytest.mark.parametrize("count", [2, 3])
def test_the_fewest_samples(kind, count):
    samples = skewed(count, 5)
    result = run(packing(samples), kind())
    assert 0 < best(result) < 1 / samples.mean(axis=0).min()


@each_set
def test_a_column_that_is_constant_only_in_the_fitting_part(kind):
    values = np.append([2.0] * 100, np.random.default_rng(0).uniform(1, 3, 200))
    stated = {"samples": pd.DataFrame({"a": values}), "deviation": 0.1}
    model = small_model(lambda m: m.a * m.x <= 6)
    result = solved(model, uncertainty=kind(risk=0.05, split="ordered"), **stated)
    assert best(result) == pytest.approx(6 / (2 + np.sort(np.abs(values[100:] - 2))[195]))


@each_set
def test_the_support_stops_the_set(kind):
    problem = packing(skewed(100, 3).clip(max=1.5), support=[0, 1.5])
    assert best(run(problem, kind(scale=4))) == pytest.approx(1 / 1.5)
    assert best(run(problem, kind(scale=0.5))) > 1 / 1.4


@each_set
def test_a_front_is_saved_and_opened(kind, tmp_path):
    points = skewed(500, 3, seed=1)
    problem = packing(skewed(200, 3), objectives=2, test_samples=pd.DataFrame(points))
    result = run(problem, kind(risk=0.1))
    assert (result.status, len(result.points) > 2) == ("optimal", True)
    result.save(tmp_path)
    opened = Result.open(tmp_path)
    assert opened.uncertainty.contains(points).mean() == result.metrics["coverage"] < 1


@pytest.mark.slow
@each_set
def test_the_largest_scale_with_a_plan(kind):
    samples = skewed(100, 3)
    problem = packing(samples, least=best(run(packing(samples), kind(scale=0.4567))))
    result = run(problem, kind())
    assert (result.status, result.metrics["largest_feasible_scale"]) == ("infeasible", 0.456)
    assert "bounds: row, need." in result.message


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [(Ellipsoid, "radius", -1), (Svc, "nu", 0), (Svc, "nu", None), (Pca, "tail", 0.6)],
)
def test_bad_options(kind, name, value):
    with pytest.raises(OptionError, match=f"uncertainty.{name} is {value}"):
        kind(**{name: value})


def test_too_many_parameters_for_a_covariance_are_refused():
    problem = packing(np.ones((1, 5001)))
    with pytest.raises(OptionError, match=r"at most 5,000 .* uncertainty=budget"):
        run(Problem(problem.model, ["u"], deviation=0.1), Ellipsoid())

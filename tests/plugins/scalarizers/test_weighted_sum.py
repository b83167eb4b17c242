import numpy as np
import pyomo.environ as pyo
import pytest
from knapsacks import feasible_values, found, knapsack, maximal, random_knapsack
from scipy.spatial import ConvexHull

from hedgerow.framework import OptionError, Problem, solve
from hedgerow.plugins.scalarizers import WeightedSum
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box, Ellipsoid, Nominal


def solved(data, **options):
    return solve(Problem(knapsack(*data)), Nominal(), WeightedSum(**options))


@pytest.mark.parametrize("seed", range(4))
def test_given_weights_choose_the_best_scaled_sum(seed):
    data = random_knapsack(seed, 2)
    front = np.array(list(maximal(feasible_values(*data))))
    weights = np.array([0.3, 0.7]) / np.maximum(np.ptp(front, axis=0), 1)
    result = solved(data, weights=[0.3, 0.7])
    chosen = list(result.points[result.chosen].objectives.values())
    assert weights @ chosen == pytest.approx((front @ weights).max())


@pytest.mark.parametrize("seed", range(4))
def test_a_weight_of_zero_gives_no_dominated_point(seed):
    data = random_knapsack(seed, 3, largest=4)  # small profits make many ties
    for options in ({"grid": 3}, {"weights": [[1, 1, 0], [0, 1, 2]]}):
        assert found(solved(data, **options)) <= maximal(feasible_values(*data))


@pytest.mark.parametrize("weights", [[1, 2, 3], [-1, 2], [0, 0], "a", [[1, 2], [1]]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(OptionError, match=r"scalarizer.weights .* f\[0\], f\[1\]"):
        solved(random_knapsack(0, 2), weights=weights)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_the_dichotomic_search_finds_every_corner_of_the_hull(seed):
    data = random_knapsack(seed, 2, items=14)
    front = np.array(list(maximal(feasible_values(*data))))
    closed = np.vstack([front, front * [1, 0], front * [0, 1], [0, 0]])
    corners = {tuple(row) for row in closed[ConvexHull(closed).vertices].tolist() if min(row) > 0}
    assert corners <= found(solved(data)) <= set(map(tuple, front.tolist()))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("gap", "within", "most_solves"), [(1e-3, 1e-3, 45), (0, 1e-4, 140), (2e-5, 2e-5, 300)]
)
def test_the_dichotomic_search_follows_a_curved_front(gap, within, most_solves):
    m = pyo.ConcreteModel()
    m.x, m.a = pyo.Var([0, 1], bounds=(0, 10)), pyo.Param([0, 1], initialize=1, mutable=True)
    m.row = pyo.Constraint(expr=m.a[0] * m.x[0] + m.a[1] * m.x[1] <= 10)
    m.f = pyo.Objective([0, 1], rule=lambda m, k: m.x[k], sense=pyo.maximize)
    problem = Problem(m, ["a"], deviation=0.5)
    result = solve(problem, Ellipsoid(radius=1), WeightedSum(max_solves=400), Highs(gap=gap))
    points = np.array(list(found(result)))
    assert result.status == "optimal"
    assert result.metrics["solves"] <= most_solves
    assert points.sum(axis=1) + 0.5 * np.hypot(*points.T) == pytest.approx(10, rel=1e-5)
    angles = np.linspace(0, np.pi / 2, 2000)
    rays = np.array([np.cos(angles), np.sin(angles)])
    curve, weights = 10 * rays / (rays.sum(axis=0) + 0.5), rays / rays.sum(axis=0)
    missed = (curve.T @ weights).max(axis=0) - (points @ weights).max(axis=0)
    assert missed.max() <= within * points.max()


@pytest.mark.parametrize("uncertainty", [Box(), Ellipsoid(radius=1)], ids=["box", "ellipsoid"])
def test_the_dichotomic_search_finds_the_flattest_corners_of_a_polygon(uncertainty):
    """Each item goes to one objective or the other, at rates that differ by little.

    No row that binds has two parameters, so even the ellipsoid leaves the front a polygon.
    """
    rates = np.append(np.linspace(1, 1.01, 20), 3)
    items = range(len(rates))
    m = pyo.ConcreteModel()
    m.x = pyo.Var(items, [0, 1], bounds=(0, None))
    m.a = pyo.Param(items, initialize=0.5, mutable=True)
    m.row = pyo.Constraint(items, rule=lambda m, i: m.a[i] * (m.x[i, 0] + m.x[i, 1]) <= 1)
    m.loose = pyo.Constraint(expr=sum(m.a[i] * m.x[i, 0] for i in items) <= 100)
    m.first = pyo.Objective(expr=sum(m.x[i, 0] for i in items), sense=pyo.maximize)
    m.second = pyo.Objective(expr=sum(rates[i] * m.x[i, 1] for i in items), sense=pyo.maximize)
    result = solve(Problem(m, ["a"], deviation=1.0), uncertainty, WeightedSum(), Highs(gap=0))
    points = result.front[["first", "second"]].to_numpy()
    corners = [(count, rates[count:].sum()) for count in range(len(rates) + 1)]
    assert all(np.abs(points - corner).max(axis=1).min() < 1e-6 for corner in corners)
    assert result.metrics["solves"] <= 2 * len(corners) + 5

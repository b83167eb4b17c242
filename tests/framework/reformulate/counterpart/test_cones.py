"""Cuts under HiGHS and cones under Gurobi agree with closed forms, enumeration and each other."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from robust_milp import RobustMilp

from hedgerow.framework import Problem, Region, UncertaintySet, solve
from hedgerow.framework.solver import persistent
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.solvers import Gurobi, Highs
from hedgerow.plugins.uncertainty import Ellipsoid

pytestmark = pytest.mark.filterwarnings("ignore:.*used in no row")
each_solver = pytest.mark.parametrize("solver", [Highs, Gurobi])


@dataclass(kw_only=True)
class Stated(UncertaintySet):
    stated: Region

    def region(self, evidence):
        return self.stated


def one_row(gains, domain=pyo.Reals, limit=1, **stated):
    m = pyo.ConcreteModel()
    m.u = pyo.Param(range(len(gains)), initialize=1.0, mutable=True)
    m.x = pyo.Var(m.u.index_set(), domain=domain)
    m.row = pyo.Constraint(expr=sum(m.u[i] * m.x[i] for i in m.x) <= limit)
    m.goal = pyo.Objective(expr=sum(float(gains[i]) * m.x[i] for i in m.x), sense=pyo.maximize)
    return Problem(m, [m.u], **stated)


def value(result):
    assert result.status == "optimal", result.message
    return result.metrics["objective.goal"]


def correlated(seed, count, dimension, spread=0.2):
    rng = np.random.default_rng(seed)
    mixing = np.eye(dimension) + rng.normal(size=(dimension, dimension)) / (2 * dimension**0.5)
    return 1 + spread * rng.normal(size=(count, dimension)) @ mixing


@pytest.mark.parametrize(
    ("solver", "dimension"), [*product([Highs, Gurobi], [1, 2, 5, 30]), (Highs, 100)]
)
def test_the_closed_form_with_free_variables(solver, dimension):
    """max c·x with μ·x + r‖Σ^½ x‖ ≤ 1 is the least λ that puts c / λ in the ellipsoid."""
    samples = correlated(dimension, 300, dimension)
    mean, covariance = samples.mean(axis=0), np.atleast_2d(np.cov(samples.T))
    step = np.linalg.cholesky(covariance) @ np.random.default_rng(0).normal(size=dimension)
    inverse = np.linalg.inv(covariance)
    gains = mean + 1.99 * step / math.sqrt(step @ inverse @ step)  # 2 would make it unbounded
    powers = [mean @ inverse @ mean - 4, -2 * gains @ inverse @ mean, gains @ inverse @ gains]
    problem = one_row(gains, samples=pd.DataFrame(samples))
    result = solve(problem, Ellipsoid(radius=4, scale=0.5), solver=solver(gap=0, threads=1))
    assert value(result) == pytest.approx(np.roots(powers).min(), rel=1e-6)


@each_solver
def test_a_model_that_the_ellipsoid_leaves_unbounded(solver):
    problem = one_row([1, 1.5], deviation=0.1)
    assert solve(problem, Ellipsoid(), solver=solver(threads=1)).status == "unbounded"


def test_gurobi_is_given_the_cone_itself(monkeypatch, gurobi_licence):
    monkeypatch.delattr(persistent, "OuterSession")
    problem = one_row([1, 1, 1, 1], deviation=0.1)
    assert value(solve(problem, Ellipsoid(), solver=Gurobi())) == pytest.approx(1 / 1.1)


def test_cones_past_the_licence_of_gurobi_reach_it_as_cuts():
    problem = one_row([1, 1, 1, 1], deviation=0.1)
    m = problem.model
    m.more = pyo.Var(range(250), bounds=(0, 1))
    m.goal.expr += sum(m.more.values())
    assert value(solve(problem, Ellipsoid(), solver=Gurobi())) == pytest.approx(250 + 1 / 1.1)


def knapsack(seed):
    """Two rows of gains, samples of the weights, and every plan that fits at radius 2."""
    samples = correlated(seed, 50, 11, spread=0.3)
    plans = np.array(list(product((0, 1), repeat=11)))
    loads = (plans @ samples.T).mean(axis=1) + 2 * (plans @ samples.T).std(axis=1, ddof=1)
    gains = np.random.default_rng(seed).uniform(10, 20, (2, 11))
    return gains, pd.DataFrame(samples), plans[loads <= 6]


@each_solver
@pytest.mark.parametrize(("seed", "gap"), [(0, 0), (1, 0), (2, 0.05), (3, 0.2)])
def test_binaries_agree_with_enumeration_and_the_gap_is_proven(solver, seed, gap):
    gains, samples, plans = knapsack(seed)
    problem = one_row(gains[0], pyo.Binary, limit=6, samples=samples)
    result = solve(problem, Ellipsoid(radius=2), solver=solver(gap=gap, threads=1))
    assert (plans == result.plan().to_numpy()).all(axis=1).any()
    assert result.metrics["gap"] <= gap + 1e-6
    assert (plans @ gains[0]).max() <= value(result) * (1 + result.metrics["gap"] + 1e-7)


@pytest.mark.slow
@each_solver
def test_every_point_of_an_integer_front_is_nondominated(solver):
    gains, samples, plans = knapsack(4)
    problem = one_row(gains[0], pyo.Binary, limit=6, samples=samples)
    m = problem.model
    m.other = pyo.Objective(expr=sum(gains[1, i] * m.x[i] for i in m.x), sense=pyo.maximize)
    problem = Problem(m, [m.u], samples=samples)
    result = solve(problem, Ellipsoid(radius=2), solver=solver(gap=0, threads=1))
    assert (result.status, len(result.points) > 1) == ("optimal", True)
    for point in result.front[["goal", "other"]].to_numpy():
        as_good = (plans @ gains.T)[(plans @ gains.T >= point - 1e-7).all(axis=1)]
        assert as_good == pytest.approx(point[None])


@each_solver
@pytest.mark.parametrize("gap", [0, 1e-4, 5e-3])
def test_a_continuous_front_lies_on_the_circle(solver, gap):
    m = pyo.ConcreteModel()
    m.u = pyo.Param(range(3), initialize=0.0, mutable=True)
    m.width = pyo.Param(range(3), initialize=1.0)
    m.x = pyo.Var(range(3))
    m.row = pyo.Constraint(expr=sum(m.u[i] * m.x[i] for i in m.x) <= 100)
    m.first = pyo.Objective(expr=0.6 * m.x[0] + 0.8 * m.x[2], sense=pyo.maximize)
    m.second = pyo.Objective(expr=m.x[1], sense=pyo.maximize)
    problem = Problem(m, [m.u], deviation=[m.width])
    result = solve(problem, Ellipsoid(radius=1), EpsilonConstraint(), solver(gap=gap, threads=1))
    assert (result.status, len(result.points) >= 5) == ("optimal", True), result.message
    assert np.hypot(result.front["first"], result.front["second"]).tolist() == pytest.approx(
        [100] * len(result.points), rel=1e-6
    )


TURN = np.array([[1, 0.5], [-0.3, 1.2]])
PLANE = np.array([[1, -0.5, 0.4]])


def polygon(transform, radius, sides=90):
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    normals = np.column_stack([np.cos(angles), np.sin(angles)]) @ transform
    return np.column_stack([normals, np.full(sides, radius)])


@pytest.mark.slow
@pytest.mark.parametrize("draw", range(6))
@pytest.mark.parametrize("shape", ["ball", "turned", "cut"])
def test_random_milps_lie_between_two_polygons(shape, draw):
    case = RobustMilp([draw, len(shape)], parameters=2, variables=4 + 6 * (draw % 2), density=0.7)
    case.low, case.high = np.minimum(case.low, case.centre - 0.01), case.high + 0.01
    transform = np.eye(2) if shape == "ball" else TURN
    planes = PLANE if shape == "cut" else PLANE[:0]
    region = Region.ball(1, 2, transform) & Region.halfspaces(planes[:, :2], planes[:, 2])
    inner, outer = (
        case.optimum(case.scenarios(np.vstack([polygon(transform, radius), planes])))
        for radius in (math.cos(math.pi / 90), 1)
    )
    by_cuts, by_cones = (
        value(solve(case.problem(), Stated(stated=region), solver=solver(gap=0, threads=1)))
        for solver in (Highs, Gurobi)
    )
    assert by_cuts == pytest.approx(by_cones, rel=1e-6, abs=1e-5)
    assert min(inner, outer) - 1e-5 <= by_cuts <= max(inner, outer) + 1e-5

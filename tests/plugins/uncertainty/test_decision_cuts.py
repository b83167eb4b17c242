from statistics import NormalDist

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from polytopes import box
from robust_milp import RobustMilp
from small_models import small_model

from benchmarks import price
from hedgerow.framework import OptionError, Problem, solve
from hedgerow.plugins.solvers import Gurobi, Highs
from hedgerow.plugins.uncertainty import Box, DecisionCuts


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*used in no row")
@pytest.mark.parametrize("solver", [Highs, Gurobi])
@pytest.mark.parametrize(("seed", "rows"), [(0, 3), (1, 3), (2, 3), (3, 12), (4, 12)])
def test_random_milps_agree_with_the_vertices_of_the_fitted_set(seed, rows, solver):
    case = RobustMilp(seed, rows=rows)
    case.low[:], case.high[:] = -np.inf, np.inf
    values = case.centre + 0.2 * case.deviation * np.random.default_rng(seed).normal(size=(150, 3))
    result = solve(case.problem(samples=pd.DataFrame(values)), DecisionCuts(), solver=solver(gap=0))
    fitted = result.uncertainty
    case.centre, case.deviation = fitted.centre.to_numpy(), fitted.deviation.to_numpy()
    sides = box(3)
    sides[:, -1] = np.append(-fitted.shape.lower, fitted.shape.upper)
    planes = np.column_stack([fitted.shape.normals.toarray(), fitted.shape.offsets])
    expected = case.optimum(case.scenarios(np.vstack([sides, planes]), fitted.scale))
    assert result.metrics.get("objective.goal") == pytest.approx(expected, rel=1e-6, abs=1e-5)


def test_one_normal_row_nears_the_optimum_of_its_chance_constraint():
    """With n independent N(1, σ²) weights, the best plan is even, and Σx = 1 / (1 + zσ/√n)."""
    count, spread = 12, 0.3
    m = pyo.ConcreteModel()
    m.u, m.x = pyo.Param(range(count), mutable=True), pyo.Var(range(count), bounds=(0, None))
    m.row = pyo.Constraint(expr=sum(m.u[i] * m.x[i] for i in m.x) <= 1)
    m.total = pyo.Objective(expr=sum(m.x.values()), sense=pyo.maximize)
    samples = pd.DataFrame(np.random.default_rng(0).normal(1, spread, (3000, count)))
    result = solve(Problem(m, [m.u], samples=samples), DecisionCuts())
    best = 1 / (1 + NormalDist().inv_cdf(0.95) * spread / count**0.5)
    plan = result.plan().to_numpy()
    assert 0.98 * best < plan.sum() < best
    assert NormalDist(plan.sum(), spread * np.linalg.norm(plan)).cdf(1) > 0.95


def test_each_objective_gets_a_plane_of_its_own():
    m = pyo.ConcreteModel()
    m.u, m.x = pyo.Param(range(4), mutable=True), pyo.Var(range(4), bounds=(0, None))
    m.row = pyo.Constraint(expr=sum(m.u[i] * m.x[i] for i in m.x) <= 1)
    m.f = pyo.Objective([0, 2], rule=lambda m, i: m.x[i] + m.x[i + 1], sense=pyo.maximize)
    problem = Problem(
        m, [m.u], samples=pd.DataFrame(np.random.default_rng(0).normal(1, 0.2, (900, 4)))
    )
    cuts, boxed = solve(problem, DecisionCuts()), solve(problem, Box(risk=0.05))
    for name in ("f[0]", "f[2]"):
        assert (
            cuts.metrics[f"price_of_robustness.{name}"]
            < 0.8 * boxed.metrics[f"price_of_robustness.{name}"]
        )


def test_an_infeasible_pilot_gives_way_to_the_diagnosis():
    m = small_model(lambda m: (5.9, m.a * m.x, 6))
    samples = pd.DataFrame({"a": np.random.default_rng(0).normal(2, 0.3, 200)})
    result = solve(Problem(m, [m.a], samples=samples), DecisionCuts())
    assert result.status == "infeasible"
    assert "largest scale" in result.message


@pytest.mark.parametrize("options", [{}, {"scale": 1}])
def test_it_needs_samples(options):
    m = small_model(lambda m: m.a * m.x <= 6)
    with pytest.raises(OptionError, match=r"problem\.samples"):
        solve(Problem(m, [m.a], deviation=0.1), DecisionCuts(**options))


def mean_price(case, name):
    return np.mean([price.price(case, name, seed)[0] for seed in range(4)])


@pytest.mark.slow
def test_it_is_cheaper_than_the_classical_sets_on_the_small_network():
    classical = min(mean_price(price.small_network, name) for name in ("box", "polyhedral"))
    assert mean_price(price.small_network, "decision_cuts") < 0.7 * classical


@pytest.mark.slow
def test_it_is_cheaper_than_the_box_on_real_wind(reference_dir):
    assert mean_price(price.irish_wind, "decision_cuts") < mean_price(price.irish_wind, "box")

"""Many short rows under one ellipsoid agree with closed forms."""

import numpy as np
import pyomo.environ as pyo
import pytest

from benchmarks.speed import matrices
from benchmarks.speed.bench import Bench, usable_cores
from hedgerow.framework import Problem, solve
from hedgerow.plugins.uncertainty import Ellipsoid


def plan_of(rows, values, kind, **stated):
    """Maximise Σx, where row i has x[i] and the sum of the parameters `rows[i]`."""
    m = pyo.ConcreteModel()
    m.u = pyo.Param(range(len(values)), initialize=dict(enumerate(values)), mutable=True)
    m.x = pyo.Var(range(len(rows)), bounds=(0, None))
    totals = [sum(m.u[int(j)] for j in row) for row in rows]
    m.row = pyo.Constraint(
        range(len(rows)),
        rule=lambda m, i: m.x[i] <= totals[i] if kind == "limit" else totals[i] * m.x[i] <= 1,
    )
    m.total = pyo.Objective(expr=sum(m.x.values()), sense=pyo.maximize)
    result = solve(Problem(m, [m.u], **stated), Ellipsoid(radius=2))
    assert result.status == "optimal"
    return result.plan().to_numpy()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["limit", "coefficient"])
@pytest.mark.parametrize("support", [(0, 100), (4.5, 10.5)])
def test_one_term_rows_reach_the_end_of_the_ball_or_of_the_support(kind, support):
    values = np.random.default_rng(0).uniform(5, 10, 2000)
    plan = plan_of(np.arange(2000)[:, None], values, kind, deviation=0.1, support=support)
    worst = np.clip(values * (0.8 if kind == "limit" else 1.2), *support)
    assert plan == pytest.approx(worst if kind == "limit" else 1 / worst, rel=1e-6)


@pytest.mark.parametrize("kind", ["limit", "coefficient"])
def test_rows_of_several_lengths_follow_the_covariance(kind):
    rng = np.random.default_rng(0)
    samples = 10 + rng.normal(size=(300, 40)) @ (np.eye(40) + rng.normal(size=(40, 40)) / 10)
    rows = [rng.choice(40, rng.integers(1, 5), replace=False) for _ in range(200)]
    sums = np.array([samples[:, row].sum(axis=1) for row in rows])
    mean, reach = sums.mean(axis=1), 2 * sums.std(axis=1, ddof=1)
    plan = plan_of(rows, samples.mean(axis=0), kind, samples=samples)
    assert plan == pytest.approx(mean - reach if kind == "limit" else 1 / (mean + reach), rel=1e-6)


@pytest.mark.slow
def test_the_benchmark_agrees_with_its_closed_form(tmp_path):
    row = next(matrices.ellipsoid(Bench(tmp_path, usable_cores(), False, None), rows=10))
    assert not row.errors and "closed form" in row.notes[0]

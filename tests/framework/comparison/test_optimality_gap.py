"""The bound of Mak, Morton and Wood, on a newsvendor whose every figure has a closed form."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import stats

from benchmarks.coverage import COST, OPTIMUM, PRICE, demands, expected_profit, newsvendor, study
from hedgerow.framework import Problem, SweepResult, sweep
from hedgerow.framework.comparison.intervals import student_interval
from hedgerow.framework.comparison.optimality_gap import gap_bounds
from hedgerow.plugins.measures import Cvar, Mean
from hedgerow.plugins.uncertainty import Box, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
TESTS = demands(np.random.default_rng(5), 40)
SEEDS = {"problem.seed": [1, 2, 3]}


def profits(order, demand):
    return PRICE * np.minimum(order, demand) - COST * order


def best_order(demand):
    return np.quantile(demand, 1 - COST / PRICE, method="inverted_cdf")


def swept(problem, grid=SEEDS, **arguments):
    return sweep(problem, grid, **{"uncertainty": Scenarios(), "measure": Mean()} | arguments)


@pytest.fixture(scope="module")
def found():
    return swept(newsvendor(11, TESTS))


def test_the_bound_of_a_maximised_profit(found):
    samples = [result.samples["demand"].to_numpy() for result in found.results]
    optima = [profits(best_order(own), own).mean() for own in samples]
    optimum_error = stats.t.ppf(0.975, 2) * stats.sem(optima)
    for row, own in zip(found.optimality_gaps.itertuples(), samples, strict=True):
        tested = profits(best_order(own), TESTS["demand"])
        plan_error = stats.t.ppf(1 - 0.025 / 3, 39) * stats.sem(tested)
        gap = max(np.mean(optima) - tested.mean(), 0)
        assert (row.optimum, row.plan_mean) == pytest.approx((np.mean(optima), tested.mean()))
        assert row.bound == pytest.approx(gap + optimum_error + plan_error)
    assert list(found.jobs["optimality_gap_bound.profit"]) == list(found.optimality_gaps["bound"])


def test_a_solvers_gap_moves_the_optimum_outwards(found):
    records = [
        replace(job, result=replace(job.result, metrics=job.result.metrics | {"gap": 0.1}))
        for job in found.given
    ]
    optimum = SweepResult(records).optimality_gaps["optimum"][0]
    assert optimum == pytest.approx(1.1 * found.optimality_gaps["optimum"][0])


def test_a_failed_replication_leaves_no_bound(found):
    records = [*found.given[:2], replace(found.given[2], status="failed", result=None)]
    assert SweepResult(records).optimality_gaps.empty
    assert "would bias it" in SweepResult(records).notes[-1]


@pytest.mark.slow
@pytest.mark.parametrize("draws", [5, 300])
def test_the_bounds_hold_together_as_often_as_promised(draws):
    rng, held, tight = np.random.default_rng(draws), [], []
    for _ in range(300):
        samples, tests = rng.exponential(100, (10, draws)), rng.exponential(100, 20_000)
        orders = [best_order(own) for own in samples]
        optima = np.array([-profits(q, own).mean() for q, own in zip(orders, samples, strict=True)])
        bounds = gap_bounds(optima, [-profits(order, tests) for order in orders])
        slack = [
            b.bound - OPTIMUM + expected_profit(q) for b, q in zip(bounds, orders, strict=True)
        ]
        held.append(min(slack) >= 0)
        tight.append(np.mean(slack))
    assert np.mean(held) >= 0.95
    assert np.mean(tight) < OPTIMUM * (1 if draws == 5 else 0.15)


def test_with_many_draws_the_objectives_interval_covers_the_optimum():
    samples = np.random.default_rng(0).exponential(100, (1000, 10, 300))
    orders = np.quantile(samples, 1 - COST / PRICE, axis=2, method="inverted_cdf", keepdims=True)
    intervals = map(student_interval, profits(orders, samples).mean(axis=2))
    assert 0.93 <= np.mean([each.low <= OPTIMUM <= each.high for each in intervals]) <= 0.97


@pytest.mark.slow
def test_a_study_of_the_benchmark_is_within_its_bounds():
    first = study(0, draws=10)
    assert len(first.bounds) == 5 and first.bounds_hold and min(first.gaps) >= 0


def reason(problem, grid=SEEDS, **arguments):
    result = swept(problem, grid, **arguments)
    assert result.optimality_gaps.empty
    return result.notes[-1]


@pytest.mark.slow
def test_no_bound_is_given_where_its_assumptions_fail():
    problem = newsvendor(8, TESTS)
    supported = replace(problem, support=(0, None))
    assert "uncertainty=scenarios" in reason(supported, uncertainty=Box())
    assert "problem.test_draws" in reason(replace(problem, test_samples=None))
    assert "optimality gap" not in reason(supported, measure=Cvar())
    folded = Problem(problem.model, ["demand"], first_stage=["order"], samples=TESTS, folds=2)
    assert "independent samples" in reason(folded, {"problem.fold": [0, 1]})


@pytest.mark.slow
def test_any_set_will_do_where_only_the_objective_is_uncertain():
    model = pyo.ConcreteModel()
    model.demand = pyo.Param(initialize=100, mutable=True)
    model.x = pyo.Var(bounds=(1, 2))
    model.cost = pyo.Objective(expr=model.demand * model.x)
    problem = Problem(model, ["demand"], sampler=demands, draws=9, test_samples=TESTS)
    gaps = swept(problem, uncertainty=Box()).optimality_gaps
    assert list(gaps["plan_mean"]) == pytest.approx([TESTS["demand"].mean()] * 3)
    model.limit = pyo.Constraint(expr=model.demand * model.x <= 1e4)
    assert "uncertainty=scenarios" in reason(problem, uncertainty=Box())


@pytest.mark.slow
def test_a_plan_that_fails_a_test_sample_has_no_bound():
    problem = newsvendor(4, TESTS.assign(demand=TESTS["demand"] * 10))
    problem.model.served = pyo.Constraint(expr=problem.model.sold >= problem.model.demand)
    assert "3 of 3 plans fail" in reason(problem)


@pytest.mark.slow
def test_a_front_has_a_bound_only_at_the_objectives_own_end():
    problem = newsvendor(8, TESTS)
    problem.model.size = pyo.Objective(expr=problem.model.order)
    grid = {"problem.seed": [1, 2], "scalarizer.grid": [1]}
    assert "choose=profit" in reason(problem, grid)
    assert set(swept(problem, grid, choose="profit").optimality_gaps["objective"]) == {"profit"}

"""Samples drawn from a sampler or a table, and folds. Each observation is its own label."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from scipy import stats

from hedgerow.framework import HedgerowError, Problem, Timeline, backtest, draw_samples, roll, solve
from hedgerow.plugins.uncertainty import Box, Scenarios

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")
TABLE = pd.DataFrame({"a": np.arange(40.0), "b": np.arange(40.0) + 100})
DATED = TABLE.assign(day=pd.date_range("2024-01-01", periods=40)).sample(frac=1, random_state=0)
WEIGHTED = pd.DataFrame({"a": [1.0, 2, 3], "b": [4.0, 5, 6], "p": [0.9, 0.1, 0.0]})


def cover():
    m = pyo.ConcreteModel()
    m.need = pyo.Param(["a", "b"], initialize=1, mutable=True)
    m.make = pyo.Var([1, 2])
    m.enough = pyo.Constraint([1, 2], rule=lambda m, t: m.make[t] >= m.need["a"] + m.need["b"])
    m.cost = pyo.Objective(expr=m.make[1] + m.make[2])
    return m


def normal(rng, count):
    return rng.normal(10, 1, (count, 2))


def stated(**options):
    return Problem(cover, ["need"], **options)


def drawn(**options):
    problem = draw_samples(stated(**options))
    return [
        None if table is None else table.iloc[:, 0].tolist()
        for table in (problem.samples, problem.test_samples)
    ]


def test_the_plan_covers_the_samples_of_its_seed_and_says_so():
    result = solve(stated(sampler=normal, draws=30, test_draws=50, seed=3), Scenarios())
    samples = normal(np.random.default_rng([1, 3]), 30)
    tests = normal(np.random.default_rng([2, 0]), 50)
    most = samples.sum(axis=1).max()
    assert result.points[0].objectives["cost"] == pytest.approx(2 * most)
    assert result.evaluation.violation_rate == pytest.approx((tests.sum(axis=1) > most).mean())
    assert "The 30 samples were drawn with seed 3 from normal()." in result.notes


@pytest.mark.parametrize("source", [{"sampler": normal}, {"samples": TABLE}])
def test_seeds_share_their_test_samples_and_no_sample_is_one(source):
    runs = [drawn(**source, draws=15, test_draws=20, seed=seed) for seed in (0, 1, 2, 2)]
    assert runs[2] == runs[3]
    assert len({tuple(samples) for samples, _ in runs}) == 3
    for samples, tests in runs:
        assert tests == runs[0][1]
        assert len({*samples, *tests}) == 35
    fewer, tests = drawn(**source, draws=5, test_draws=20, seed=1)
    assert set(fewer) < set(runs[1][0])
    assert tests == runs[0][1]


def test_test_draws_alone_leave_the_rest_as_samples():
    samples, tests = drawn(samples=TABLE, test_draws=10)
    assert (len(tests), sorted(samples + tests)) == (10, TABLE.a.tolist())


def test_test_draws_come_from_the_test_samples_where_there_are_some():
    samples, tests = drawn(samples=TABLE, test_samples=TABLE + 1000, draws=40, test_draws=5)
    assert samples == TABLE.a.tolist()
    assert len(set(tests) & set(TABLE.a + 1000)) == 5


def test_observations_stay_whole():
    table = draw_samples(stated(samples=TABLE, draws=10)).samples
    assert (table["need[b]"] - table["need[a]"] == 100).all()


def test_dated_samples_are_consecutive_and_precede_the_test_samples():
    starts = set()
    for seed in range(5):
        samples, tests = drawn(samples=DATED, date="day", draws=12, test_draws=10, seed=seed)
        assert tests == list(range(30, 40))
        assert np.diff(samples).tolist() == [1] * 11
        assert samples[-1] < 30
        starts.add(samples[0])
    assert len(starts) > 1


@pytest.mark.slow
def test_a_table_with_probabilities_is_drawn_as_a_distribution():
    problem = stated(samples=WEIGHTED, probability="p", draws=2000, test_draws=2000)
    for values in drawn(samples=WEIGHTED, probability="p", draws=2000, test_draws=2000):
        assert set(values) == {1, 2}
        assert np.mean(values) == pytest.approx(1.1, abs=0.03)
    assert solve(problem, Scenarios()).points[0].objectives["cost"] == pytest.approx(14)


def test_given_test_samples_keep_their_probabilities():
    tests = pd.DataFrame({"a": [1.0, 50], "b": [1.0, 50], "p": [0.75, 0.25]})
    problem = stated(samples=WEIGHTED, test_samples=tests, probability="p", draws=50)
    after = draw_samples(problem)
    assert after.probability == "p" and after.test_samples is tests
    assert after.samples["p"].tolist() == [1 / 50] * 50
    assert solve(problem, Scenarios()).points[0].objectives["cost"] == pytest.approx(14)


@pytest.mark.parametrize("options", [{"samples": TABLE}, {"samples": DATED, "date": "day"}])
def test_each_observation_is_tested_in_one_fold(options):
    folds = [drawn(**options, folds=3, fold=fold) for fold in range(3)]
    assert [len(tests) for _, tests in folds] == [14, 13, 13]
    tested = [value for _, tests in folds for value in tests]
    assert sorted(tested) == TABLE.a.tolist()
    assert (tested == sorted(tested)) == ("date" in options)
    for samples, tests in folds:
        assert sorted(samples + tests) == TABLE.a.tolist()


def test_folds_split_the_draws_of_a_seed():
    whole, _ = drawn(sampler=normal, draws=9, seed=4)
    samples, tests = drawn(sampler=normal, draws=9, seed=4, folds=3, fold=1)
    assert (len(tests), sorted(samples + tests)) == (3, sorted(whole))


DISTRIBUTIONS = [
    (stats.norm(5, 1), [5, 5], 0),
    (stats.poisson([3, 7]), [3, 7], 0),
    (stats.multivariate_normal([1, 2], [[1, 0.8], [0.8, 1]]), [1, 2], 0.8),
    ({"need[a]": stats.uniform(0, 2), "b": stats.expon(scale=2)}, [1, 2], 0),
    ({"need": stats.norm([1, 4], 1)}, [1, 4], 0),
]
if hasattr(stats, "Normal"):
    DISTRIBUTIONS += [(stats.Normal(mu=5), [5, 5], 0), (stats.Normal(mu=[1, 2]), [1, 2], 0)]


@pytest.mark.parametrize(("sampler", "means", "correlation"), DISTRIBUTIONS)
def test_scipy_distributions_are_samplers(sampler, means, correlation):
    table = draw_samples(stated(sampler=sampler, draws=5000)).samples[["need[a]", "need[b]"]]
    assert table.mean().tolist() == pytest.approx(means, abs=0.15)
    assert table.corr().iloc[0, 1] == pytest.approx(correlation, abs=0.05)
    assert len(draw_samples(stated(sampler=sampler, draws=1)).samples) == 1


def test_roll_and_backtest_draw_too():
    rolled = roll(stated(sampler=normal, draws=9, test_draws=2, timeline=Timeline(["make"])), Box())
    tests = normal(np.random.default_rng([2, 0]), 2)
    assert rolled.observations[["need[a]", "need[b]"]].to_numpy() == pytest.approx(tests)
    walked = backtest(stated(samples=DATED, date="day", draws=8, seed=1), Box(), window=5)
    assert walked.metrics["decisions"] == 3
    assert any("seed 1" in note for note in walked.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples": TABLE, "draws": 41}, "only 40 observations"),
        ({"samples": TABLE, "draws": 30, "test_draws": 11}, "must not overlap"),
        ({"samples": TABLE, "draws": 0}, "problem.draws is 0"),
        ({"samples": TABLE, "draws": 5, "seed": -1}, "problem.seed is -1"),
        ({"samples": TABLE, "seed": 1}, "problem.seed has no effect"),
        ({"samples": TABLE, "folds": 3}, "no fold is chosen"),
        ({"samples": TABLE, "folds": 3, "fold": 3}, "problem.fold is 3"),
        ({"samples": TABLE, "folds": 41, "fold": 0}, "Give fewer folds"),
        ({"samples": TABLE, "fold": 0}, "Give problem.folds"),
        ({"samples": TABLE, "folds": 2, "fold": 0, "test_draws": 3}, "one of the folds"),
        ({"samples": WEIGHTED, "probability": "p", "folds": 2, "fold": 0}, "a distribution"),
        ({"samples": TABLE, "draws": 2, "support": (0, 138)}, "observation 40.*outside"),
        ({"draws": 5}, "nothing to draw"),
        ({"sampler": normal}, "Give problem.draws"),
        ({"sampler": "normal", "draws": 5}, "Give a function"),
        ({"sampler": lambda rng, n: np.ones((n, 2)), "draws": 5}, "did not use the generator"),
        ({"sampler": lambda rng, n: normal(rng, 4), "draws": 5}, "length 4"),
        ({"sampler": lambda rng, n: rng.random((n, 3)), "draws": 5}, "2 columns"),
        ({"sampler": lambda rng, n: rng.random(), "draws": 5}, "returned float"),
        ({"sampler": lambda rng, n: 1 / 0, "draws": 5}, r"test_drawing.py, line \d+.*ZeroDiv"),
        ({"sampler": stats.norm([1, 2, 3]), "draws": 5}, "cannot be drawn"),
        ({"sampler": {"ned": stats.norm()}, "draws": 5}, "Did you mean need"),
    ],
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(HedgerowError, match=message):
        draw_samples(stated(**options))


def test_a_forecast_keeps_its_whole_history():
    with pytest.raises(HedgerowError, match="whole history"):
        draw_samples(stated(samples=DATED, date="day", draws=9), forecast=True)

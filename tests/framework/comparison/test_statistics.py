"""Intervals, paired differences and winners, on made-up figures and against SciPy."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from hedgerow.framework import Objective, OptionError, SweepResult
from hedgerow.framework.comparison.front_quality import shared_indicators
from hedgerow.framework.comparison.intervals import Interval
from hedgerow.framework.comparison.records import JobRecord

COST = "test_mean.cost"
NOISE = np.array([0.0, 40, -30, 15, -25])  # that of the samples, which all configurations share


def jobs(name, values, sense="min", over="problem.seed", options=(), **metrics):
    """A replication for each value. None stands for one that failed."""
    result = SimpleNamespace(objectives=(Objective("cost", sense),), measures={}, points=[])
    return [
        JobRecord(
            name,
            {"uncertainty": name, over: at, **dict(options)},
            "failed" if value is None else "optimal",
            metrics={} if value is None else {COST: value, "violation_rate": 0.0, **metrics},
            result=None if value is None else result,
        )
        for at, value in enumerate(values)
    ]


def winner(*records):
    (found,) = (
        SweepResult([job for own in records for job in own])
        .winners.query(f"metric == '{COST}'")
        .itertuples()
    )
    return found


def test_the_interval_is_students_and_failures_are_counted():
    found = SweepResult(jobs("box", [3.0, None, 4.5, 9.0]) + jobs("pca", [None] * 4))
    assert list(found.summary) == ["uncertainty", "metric", "count", "mean", "low", "high"]
    rows = found.summary.set_index(["uncertainty", "metric"])
    low, high = stats.ttest_1samp([3, 4.5, 9], 0).confidence_interval()
    assert list(rows.loc["box", COST]) == pytest.approx([3, 5.5, low, high])
    assert list(rows.loc["box", "failed"])[:2] == [4, 0.25]
    assert list(rows.loc["pca", "failed"])[:2] == [4, 1]
    assert list(found.overview["solved"]) == ["3 of 4", "0 of 4"]
    assert "no plan: 5 of 8" in " ".join(found.notes)


def test_pairing_by_seed_finds_what_overlapping_intervals_hide():
    box, pca = 100 + NOISE, 98 + NOISE + np.array([0.1, -0.2, 0, 0.3, -0.1])
    found = SweepResult(jobs("box", box) + jobs("pca", pca)[::-1])
    (row,) = found.differences.itertuples()
    assert (row.configuration, row.baseline, row.better) == ("pca", "box", "pca")
    assert (row.low, row.high) == pytest.approx(stats.ttest_rel(pca, box).confidence_interval())
    assert winner(jobs("box", box, "max"), jobs("pca", pca, "max")).winner == "box"


def test_a_winner_must_beat_every_rival_beyond_the_interval():
    best, close, erratic = NOISE, NOISE + 1, NOISE + np.array([60, -40, 50, -30, 10])
    assert winner(jobs("a", best), jobs("b", close)).winner == "a"
    found = winner(jobs("a", best), jobs("b", close), jobs("c", erratic))
    assert (found.winner, found.reason) == ("", "a and c differ by 10 ± 56")
    assert winner(jobs("a", [5.0] * 3), jobs("b", [5 + 1e-9] * 3)).winner == ""


def test_what_is_left_out_of_a_mean_cannot_make_it_win():
    rival = jobs("b", NOISE + 10)
    assert "leaves out 1 of" in winner(jobs("a", [*NOISE[:4], None]), rival).reason
    assert "no recourse" in winner(jobs("a", NOISE, no_recourse_rate=0.1), rival).reason
    assert "higher violation rate" in winner(jobs("a", NOISE, violation_rate=0.5), rival).reason


@pytest.mark.slow
@pytest.mark.parametrize("rivals", [2, 6])
def test_equal_configurations_seldom_get_a_winner(rivals):
    rng = np.random.default_rng(0)
    named = [
        winner(*(jobs(str(at), rng.normal(size=5)) for at in range(rivals))).winner != ""
        for _ in range(200)
    ]
    assert sum(named) <= stats.binom.ppf(0.99, 200, 0.05)


@pytest.mark.parametrize(
    ("option", "is_ranked"),
    [("problem.params.budget", False), ("problem.samples", False), ("problem.draws", True)],
)
def test_different_problems_are_never_ranked(option, is_ranked):
    first = jobs("box", NOISE, options={option: 1200})
    found = SweepResult(first + jobs("box", NOISE + 5, options={option: 1800}))
    assert (len(found.winners), len(found.differences)) == (is_ranked, is_ranked)
    assert set(found.summary[option]) == {1200, 1800}


def test_named_options_and_folds_are_replications():
    records = jobs("box", NOISE, over="uncertainty.seed")
    assert not SweepResult(records).is_replicated
    found = SweepResult(records, ["uncertainty.seed"])
    assert set(found.summary["count"]) == {5}
    assert "conditional on the shared test samples" in " ".join(found.notes)
    assert "not independent" in " ".join(SweepResult(jobs("box", NOISE, over="problem.fold")).notes)
    with pytest.raises(OptionError, match=r"Did you mean uncertainty\.seed"):
        SweepResult(records, ["uncertainty.sed"])


def test_a_job_given_twice_does_not_narrow_the_interval():
    assert list(SweepResult(jobs("box", NOISE) * 2).overview["solved"]) == ["5 of 5"] * 2


def test_a_dominated_front_ranks_lower_however_well_it_is_filled():
    better, worse = np.array([[0.0, 2], [2, 0]]), np.array([[2.0, 4], [2.2, 2.2], [4, 2]])
    first, second = shared_indicators([better, worse])
    assert first == pytest.approx({"shared_hypervolume": 1.21 - 0.25, "igd_plus": 0})
    area = 0.05 * 0.1 + 0.45 * 0.55 + 0.1 * 0.6
    assert second == pytest.approx({"shared_hypervolume": area, "igd_plus": np.hypot(0.55, 0.05)})


@pytest.mark.parametrize(
    ("mean", "error", "text"),
    [(1204.4, 31.2, "1,204 ± 31"), (-0.5, 0.01234, "-0.500 ± 0.012"), (7, np.nan, "7")],
)
def test_a_mean_has_as_many_digits_as_its_error_allows(mean, error, text):
    assert Interval(3, mean, error).text() == text

"""A plant buys its capacity once, and then makes doses of which an uncertain share arrives.

The box around some observations reaches down to `lowest` of them, so every plan has a closed form.
"""

import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from numpy.testing import assert_allclose

from hedgerow.framework import (
    DataError,
    HedgerowWarning,
    ModelError,
    OptionError,
    Problem,
    RollingResult,
    Timeline,
    roll,
)
from hedgerow.plugins.solvers import Highs
from hedgerow.plugins.uncertainty import Box, CuttingPlanes, DecisionCuts, Nominal

DEMAND = np.array([60.0, 40.0, 48.0, 54.0])
HISTORY = [0.6, 1.0]


def lowest(seen):
    return np.mean(seen) - np.abs(seen - np.mean(seen)).max()


def shares(values):
    return pd.DataFrame({"share": values})


def plant(most=None, **stated):
    m = pyo.ConcreteModel()
    m.t = pyo.RangeSet(4)
    m.share = pyo.Param(initialize=0.8, mutable=True)
    m.plant = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, most))
    m.make = pyo.Var(m.t, domain=pyo.NonNegativeReals)
    m.room = pyo.Constraint(m.t, rule=lambda m, t: m.make[t] <= m.plant)
    m.need = pyo.Constraint(m.t, rule=lambda m, t: m.share * m.make[t] >= DEMAND[t - 1])
    m.cost = pyo.Objective(expr=10 * m.plant + sum(t * m.make[t] for t in m.t))
    stated = {"samples": shares(HISTORY), "timeline": Timeline([m.make])} | stated
    return Problem(m, [m.share], **stated)


def played(problem, path, uncertainty=None, **options):
    table = path if isinstance(path, pd.DataFrame) else shares(path)
    result = roll(problem, uncertainty or Box(), Highs(gap=0), paths={"p": table}, **options)
    return result, dict(iter(result.periods.groupby("policy")))


def check(rows, size, made, path):
    assert_allclose(rows.objective, np.arange(1, 5) * made + [10 * size, 0, 0, 0])
    assert_allclose(rows.shortfall, np.maximum(DEMAND - made * path, 0), atol=1e-9)


@pytest.mark.parametrize("window", [None, 2, 3])
def test_each_policy_does_what_the_closed_form_says(window):
    path = np.array([0.9, 0.8, 0.57, 0.75])
    result, by = played(plant(), path, window=window)
    seen = [np.append(HISTORY, path[:t])[-(window or 0) :] for t in range(4)]
    check(by["rolling"], 100, DEMAND / [lowest(each) for each in seen], path)
    check(by["once"], 100, DEMAND / 0.6, path)
    check(by["hindsight"], math.ceil(48 / 0.57), DEMAND / path, path)
    assert result.status == "optimal"
    assert not result.periods.fallback.any()
    assert result.metrics["shortfall.p.once"] == pytest.approx(48 - 80 * 0.57)
    assert result.metrics["failed_periods.p.once"] == 1
    assert result.metrics["objective.p.once"] == pytest.approx(1000 + 100 + 400 / 3 + 240 + 360)


def test_held_decisions_force_a_smaller_scale_and_then_the_last_plan():
    path = np.array([0.4, 0.5, 0.45, 0.9])
    rolling = played(plant(), path, window=2)[1]["rolling"]
    # After [1.0, 0.4] the box is 0.7 ± 0.3, and a size of 100 covers a share of 0.54.
    largest = (0.7 - 0.54) / 0.3
    assert largest - 0.01 <= rolling.scale.iloc[1] <= largest
    assert rolling.scale.iloc[2:].isna().all()
    assert rolling.fallback.tolist() == [False, True, True, True]
    check(rolling, 100, np.append(100, DEMAND[1:] / (0.7 - 0.3 * rolling.scale.iloc[1])), path)


def test_no_decision_sees_its_own_period():
    one, other = (played(plant(), [0.9, 0.7, late, late])[1]["rolling"] for late in (0.65, 1.0))
    assert one.objective.tolist()[:3] == other.objective.tolist()[:3]
    assert one.objective.iloc[3] != other.objective.iloc[3]


def test_the_first_plan_falls_back_too_and_hindsight_may_have_no_plan():
    with pytest.warns(HedgerowWarning, match="On the path p, no best plan"):
        result, by = played(plant(most=80), [0.5] * 4)
    assert 0.24 <= by["once"].scale.iloc[0] <= 0.25
    assert by["once"].fallback.all()
    assert by["hindsight"].objective.isna().all()
    assert "objective.p.hindsight" not in result.metrics


def test_what_arrived_earlier_is_carried_at_its_own_share_and_price():
    m = pyo.ConcreteModel()
    m.share, m.price = (pyo.Param(initialize=1.0, mutable=True) for _ in range(2))
    m.month = pyo.Block(["jan", "feb"])
    for block in m.month.values():
        block.make = pyo.Var(bounds=(0, None))
    jan, feb = (block.make for block in m.month.values())
    m.first = pyo.Constraint(expr=m.share * jan >= 10)
    m.both = pyo.Constraint(expr=m.share * (jan + feb) >= 40)
    m.gain = pyo.Objective(expr=-m.price * (2 * jan + feb), sense=pyo.maximize)
    problem = Problem(m, [m.share, m.price], deviation=0.5, timeline=Timeline(["month"]))
    by = played(problem, pd.DataFrame({"share": [1.5, 0.4], "price": [1.0, 3.0]}))[1]
    # January's 20 bring 30, so February needs 20 more, which bring only 8.
    assert by["rolling"].period.tolist() == ["jan", "feb"]
    assert_allclose(by["rolling"][["objective", "shortfall"]], [[-40, 0], [-60, 2]])
    assert_allclose(by["once"].objective, [-40, -180])
    assert_allclose(by["hindsight"].objective, [-80 / 1.5, 0], atol=1e-9)


def test_a_parameter_with_a_period_keeps_the_value_that_it_had_then():
    m = pyo.ConcreteModel()
    m.d = pyo.Param([1, 2], initialize=10, mutable=True)
    m.buy = pyo.Var([1, 2], bounds=(0, None))
    m.enough = pyo.Constraint(
        [1, 2], rule=lambda m, t: sum(m.buy[s] - m.d[s] for s in range(1, t + 1)) >= 0
    )
    m.cost = pyo.Objective(expr=2 * m.buy[1] + m.buy[2])
    problem = Problem(m, [m.d], deviation=0.5, timeline=Timeline([m.buy, m.d]))
    by = played(problem, pd.DataFrame({"d[1]": [6, 99], "d[2]": [99, 12]}))[1]
    assert_allclose(by["rolling"][["objective", "shortfall"]], [[30, 0], [6, 0]])
    assert_allclose(by["hindsight"].objective, [12, 12])


@pytest.mark.parametrize("uncertainty", [Nominal(), CuttingPlanes(), DecisionCuts(risk=0.2)])
def test_paths_are_cut_from_the_test_samples_under_any_set(uncertainty):
    draws = np.random.default_rng(0).uniform(0.6, 1, 70)
    problem = plant(samples=shares(draws[:60]), test_samples=shares(draws[60:]))
    stages = []
    result = roll(problem, uncertainty, progress=lambda now: stages.append(now.stage))
    assert result.observations.path.tolist() == ["1"] * 4 + ["2"] * 4
    assert_allclose(result.observations.share, draws[60:68])
    assert result.summary.policy.tolist() == ["rolling", "once", "hindsight"] * 2
    assert "path 2, period 4" in stages


def test_an_interruption_keeps_the_finished_paths():
    def stop(now):
        if now.stage.startswith("path b"):
            raise KeyboardInterrupt

    result = roll(plant(), Box(), paths=dict.fromkeys("ab", shares([0.8] * 4)), progress=stop)
    assert (result.status, result.interrupted) == ("partial", True)
    assert set(result.periods.path) == set(result.observations.path) == {"a"}


def test_a_saved_result_opens_as_it_was(tmp_path):
    result = played(plant(), [0.4, 0.5, 0.45, 0.9], window=2)[0]
    result.save(tmp_path, {"config.yaml": b""})
    opened = RollingResult.open(tmp_path)
    pd.testing.assert_frame_equal(opened.periods, result.periods)
    pd.testing.assert_frame_equal(opened.observations, result.observations)
    assert (opened.metrics, opened.objective) == (result.metrics, result.objective)
    assert_allclose(pd.read_csv(tmp_path / "rolling.csv").objective, result.summary.objective)
    stored = json.loads((tmp_path / "rolling.json").read_text())
    for damaged in ("{", json.dumps(stored | {"periods": {"columns": ["path"], "rows": []}})):
        (tmp_path / "rolling.json").write_text(damaged)
        with pytest.raises(DataError, match=r"rolling\.json is damaged"):
            RollingResult.open(tmp_path)


@pytest.mark.parametrize(
    ("stated", "options", "error", "words"),
    [
        ({"timeline": None}, {}, ModelError, "Give problem.timeline"),
        ({"timeline": Timeline(["mkae"])}, {}, ModelError, "Did you mean make"),
        ({"timeline": Timeline(["plant"])}, {}, ModelError, "plant, which has no index"),
        ({"timeline": Timeline(["need"])}, {}, ModelError, "has no variable"),
        ({"adjustable": [("make", "share")]}, {}, ModelError, "no use for affine rules"),
        ({"most": 10}, {}, ModelError, r"no plan to start from.*even with no protection.*need\["),
        ({}, {"window": 1}, OptionError, "window is 1"),
        ({"samples": None, "deviation": 0.1}, {"window": 5}, OptionError, "no samples"),
        ({}, {"paths": 0}, OptionError, "paths is 0"),
        ({}, {"paths": 2}, DataError, "8 test samples are needed"),
        ({"test_samples": None}, {}, DataError, "no test samples"),
        ({}, {"paths": shares([1.0])}, OptionError, "paths is a DataFrame"),
        ({}, {"paths": {"short": shares([1.0])}}, DataError, "short has 1 rows.*4 periods"),
    ],
)
def test_bad_input_is_named(stated, options, error, words):
    problem = plant(**{"test_samples": shares([0.8] * 5)} | stated)
    with pytest.raises(error, match=words):
        roll(problem, Box(), **options)


def test_the_timelines_notes_go_with_its_own_paths_only():
    timeline = Timeline(["make"], paths={"calm": shares([0.8] * 4)}, notes=["Synthetic."])
    problem = replace(plant(test_samples=shares([0.7] * 4)), timeline=timeline)
    assert roll(problem, Box()).notes == ["Synthetic."]
    assert roll(problem, Box(), paths=1).notes == []

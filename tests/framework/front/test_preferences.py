"""The user's own ε-bounds and preferences, and the front on test samples."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from hedgerow.framework import HedgerowWarning, Objective, OptionError, Problem, Result, solve
from hedgerow.framework.front.preference import Preference
from hedgerow.plugins.measures import Mean
from hedgerow.plugins.scalarizers import EpsilonConstraint
from hedgerow.plugins.uncertainty import Nominal, Scenarios


def fuels(**stated):
    """For a demand of 10, the front runs through (10, 30), (15, 15) and (30, 5)."""
    m = pyo.ConcreteModel()
    m.demand = pyo.Param(initialize=10, mutable=True)
    m.x = pyo.Var(range(3), bounds=(0, None))
    m.cover = pyo.Constraint(expr=sum(m.x.values()) >= m.demand)
    m.cost = pyo.Objective(expr=m.x[0] + 1.5 * m.x[1] + 3 * m.x[2])
    m.emissions = pyo.Objective(expr=3 * m.x[0] + 1.5 * m.x[1] + 0.5 * m.x[2])
    return Problem(m, ["demand"] if stated else [], **stated)


def chosen(result):
    return [result.metrics["objective.cost"], result.metrics["objective.emissions"]]


def test_a_front_at_the_users_own_bounds():
    scalarizer = EpsilonConstraint(bounds={"emissions": [8, 21, 2]})
    with pytest.warns(HedgerowWarning, match="No plan reaches emissions = 2,"):
        front = solve(fuels(), Nominal(), scalarizer).front[["cost", "emissions"]]
    assert front.to_numpy() == pytest.approx(np.array([[10, 30], [13, 21], [25.5, 8], [30, 5]]))


@pytest.mark.parametrize(
    ("preference", "values"),
    [
        ({"weights": [1, 1]}, [15, 15]),
        ({"choose": "weights", "weights": {"cost": 5, "emissions": 1}}, [10, 30]),
        ({"goals": [21, 11]}, [21, 11]),
        ({"goals": {"emissions": 9}}, [24, 9]),
        ({"goals": [None, 1]}, [30, 5]),
    ],
)
def test_the_best_point_for_a_preference_is_solved_for(preference, values):
    result = solve(fuels(), Nominal(), EpsilonConstraint(grid=0), **preference)
    assert chosen(result) == pytest.approx(values)


def test_topsis_agrees_with_its_textbook_steps():
    rng = np.random.default_rng(0)
    objectives = [Objective("a", "min"), Objective("b", "max"), Objective("c", "min")]
    for _ in range(20):
        table, weights = rng.uniform(1, 9, (6, 3)), rng.random(3)
        weighted = weights * table / np.sqrt((table**2).sum(axis=0))
        best = np.where([True, False, True], weighted.min(axis=0), weighted.max(axis=0))
        worst = np.where([True, False, True], weighted.max(axis=0), weighted.min(axis=0))
        near, far = (np.sqrt(((weighted - end) ** 2).sum(axis=1)) for end in (best, worst))
        found = Preference("topsis", weights).best(table * [1, -1, 1], objectives)
        assert found == np.argmax(far / (near + far))


def test_a_saved_result_gives_another_point_with_its_test_figures(tmp_path):
    tests = pd.DataFrame({"demand": [10.0, 20.0, 30.0, 40.0]})
    problem = fuels(samples=pd.DataFrame({"demand": [5, 15]}), test_samples=tests, first_stage=[])
    solve(problem, Scenarios(), measure=Mean(), test_tail=0.5).save(tmp_path)
    result = Result.open(tmp_path)
    assert result.evaluation.tail == 0.5
    for name in ("cost", "emissions"):  # all is in proportion to the demand
        own = result.front[name].to_numpy()
        assert result.test_front[f"test_value.{name}"].to_numpy() == pytest.approx(2.5 * own)
        assert result.test_front[f"test_tail.{name}"].to_numpy() == pytest.approx(3.5 * own)
    cheapest = result.choose(weights=[9, 1])
    assert chosen(cheapest) == pytest.approx([10, 30]) and cheapest.evaluation is None
    assert cheapest.metrics["test_mean.emissions"] == pytest.approx(75)
    assert cheapest.plan(at={"demand": 5})["x[0]"] == pytest.approx(5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"choose": "weights"}, "needs a number for each of cost, emissions"),
        ({"weights": [1]}, "a number for each of cost, emissions"),
        ({"weights": {"costs": 1}}, "Choose one of: cost, emissions"),
        ({"weights": [1, -1]}, "weights.emissions is -1"),
        ({"weights": [0, 0]}, "No objective has a weight above 0"),
        ({"choose": "topsis", "goals": [1, 1]}, "has no use for goals"),
        ({"test_tail": 0}, "test_tail is 0"),
        ({"scalarizer": EpsilonConstraint(bounds={"co2": 3})}, "Choose one of: cost, emissions"),
    ],
)
def test_bad_input_is_named(options, words):
    with pytest.raises(OptionError, match=words):
        solve(fuels(), Nominal(), **options)

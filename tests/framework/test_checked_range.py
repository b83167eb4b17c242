"""A model that is not proven affine is checked wherever its rows are used."""

import warnings
from pathlib import Path

import pandas as pd
import pyomo.environ as pyo
import pytest

from hedgerow.framework import HedgerowWarning, ModelError, Problem, Result, solve
from hedgerow.plugins.uncertainty import Box

TESTS = pd.DataFrame({"d": [100, 60, 50, 95]})


def kinked(d=100):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, None))
    m.cover = pyo.Constraint(expr=m.x >= d + 5 * max(0, 80 - d))
    m.cost = pyo.Objective(expr=m.x)
    return m


def affine(d=100):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, None))
    m.cover = pyo.Constraint(expr=m.x >= 2 * d + 1)
    m.cost = pyo.Objective(expr=m.x)
    return m


def reopened(result, folder):
    result.save(folder)
    return Result.open(folder)


def test_a_kink_among_the_test_samples_is_refused():
    with pytest.raises(ModelError, match="cover is not affine in the uncertain d"):
        solve(Problem(kinked, ["d"], deviation=0.1, test_samples=TESTS), Box())


@pytest.mark.parametrize("first_stage", [None, []])
def test_values_outside_the_checked_range_get_a_note(first_stage, tmp_path):
    problem = Problem(kinked, ["d"], deviation=0.1, first_stage=first_stage)
    result = reopened(solve(problem, Box()), tmp_path)
    with pytest.warns(HedgerowWarning, match="d = 60 is outside the range from 90 to 110"):
        result.evaluate(TESTS)
    with pytest.warns(HedgerowWarning, match="d = 50 is outside"):
        result.plan(at={"d": 50})
    with warnings.catch_warnings(action="error"):
        assert result.evaluate(pd.DataFrame({"d": [90, 110]})).violation_rate == 0


def test_a_model_that_is_proven_affine_needs_no_note(tmp_path):
    result = reopened(solve(Problem(affine, ["d"], deviation=0.1), Box()), tmp_path)
    with warnings.catch_warnings(action="error"):
        assert result.evaluate(pd.DataFrame({"d": [0, 1000]})).violation_rate == 0.5


def test_a_folder_with_no_record_of_the_range_gets_a_note():
    result = Result.open(Path(__file__).parents[1] / "experiments/stored/format_1")
    with pytest.warns(HedgerowWarning, match="does not record where its model was checked"):
        result.evaluate(result.uncertainty.centre.to_frame().T)

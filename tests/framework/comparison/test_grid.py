"""`sweep`, on a model whose plan is need / (1 − the box's half-width)."""

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from hedgerow.framework import DataError, OptionError, Problem, sweep
from hedgerow.plugins.uncertainty import Box, Budget

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")


def build(need=8):
    model = pyo.ConcreteModel()
    model.share = pyo.Param(initialize=1.0, mutable=True)
    model.x = pyo.Var(bounds=(0, 100))
    model.enough = pyo.Constraint(expr=model.share * model.x >= need)
    model.cost = pyo.Objective(expr=model.x)
    return model


PROBLEM = Problem(build, ["share"], deviation=0.5)


def test_each_option_applies_to_the_plugins_that_have_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    values = {"uncertainty.gamma": np.array([0.5, 1]), "uncertainty": ["box", Budget()]}
    jobs = sweep(PROBLEM, values | {"problem.params.need": [3]}).jobs.set_index("name")
    expected = {"box": 6, "budget gamma=0.5": 4, "budget gamma=1": 6}
    assert jobs["objective.cost"].to_dict() == pytest.approx(expected)
    assert jobs.loc["budget gamma=0.5", "conservatism_reduction.cost.vs_box"] == pytest.approx(
        2 / 3
    )
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_every_fold_is_a_replication_and_other_tables_are_other_problems():
    table = pd.DataFrame({"share": np.linspace(0.8, 1.2, 9)})
    problem = Problem(build, ["share"], samples=table, folds=3)
    found = sweep(problem, {"problem.samples": [table, table * 2]}, uncertainty=Box())
    assert found.overview["solved"].to_dict() == {"samples=#1": "3 of 3", "samples=#2": "3 of 3"}
    assert found.winners.empty


def test_a_failed_job_spares_the_others_and_a_common_mistake_is_raised():
    found = sweep(PROBLEM, {"problem.samples": ["missing.csv", None]}, uncertainty=Box())
    assert list(found.jobs["status"]) == ["failed", "optimal"]
    assert found.results[0] is None and "missing.csv" in found.jobs["message"][0]
    with pytest.raises(DataError, match=r"missing\.csv"):
        sweep(PROBLEM, {"problem.samples": ["missing.csv"], "uncertainty": ["box", "pca"]})


def test_ctrl_c_keeps_the_jobs_that_have_ended():
    def stopping(need=8):
        if need == 2:
            raise KeyboardInterrupt
        return build(need)

    problem = Problem(stopping, ["share"], deviation=0.5)
    found = sweep(problem, {"problem.params.need": [1, 2, 3]}, uncertainty=Box())
    assert list(found.jobs["status"]) == ["optimal", "not_started", "not_started"]


@pytest.mark.parametrize(
    ("values", "arguments", "message"),
    [
        ({"uncertainty.scal": [1]}, {}, r"Did you mean uncertainty\.scale"),
        ({"uncertainty": "box"}, {}, "Give a list"),
        ({"uncertainty": []}, {}, "Give a list"),
        ({}, {"mesure": "mean"}, "Did you mean measure"),
        ({}, {"replicate_over": ["seed"]}, "which no job has"),
    ],
)
def test_a_mistake_is_named_before_anything_is_solved(values, arguments, message):
    with pytest.raises(OptionError, match=message):
        sweep(Problem(None), values, **arguments)

import hashlib
import io
import json
from dataclasses import fields

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal
from small_models import small_model, solved

from hedgerow.framework import DataError, HedgerowError, PlanView, Result
from hedgerow.plugins.uncertainty import CuttingPlanes

SAMPLES = pd.DataFrame(
    np.random.default_rng(0).uniform([1, 8], [3, 12], (90, 2)), columns=["a", "b"]
)


@pytest.fixture(scope="module")
def result():
    m = small_model(lambda m: m.a * m.x <= m.b)
    m.cost = pyo.Objective(expr=m.a * m.x)
    stated = {"samples": SAMPLES[:10], "test_samples": SAMPLES[10:], "support": (0, None)}
    found = solved(
        m, ["a", "b"], CuttingPlanes(), units={"cost": "€"}, notes=["Synthetic."], **stated
    )
    tables = {"sites": pd.DataFrame({"site": ["=a", "b"], "size": [1.5, 2]})}
    return found.with_view(PlanView("A plan.", tables, {"spare": 1.0}, {"map": {"data": []}}))


def test_every_field_comes_back(result, tmp_path):
    result.save(tmp_path)
    opened = Result.open(tmp_path)
    compound = {"uncertainty", "samples", "evaluation", "test_front", "view", "_plans", "_prices"}
    for name in {field.name for field in fields(Result)} - compound:
        assert getattr(opened, name) == getattr(result, name)
    assert_frame_equal(opened.samples, result.samples)
    assert_frame_equal(opened.test_front, result.test_front)
    assert_frame_equal(opened.duals(), result.duals())
    assert_frame_equal(opened.view.tables["sites"], result.view.tables["sites"])
    assert vars(opened.view) | {"tables": 0} == vars(result.view) | {"tables": 0}
    for record in (opened.evaluation, opened.evaluate(SAMPLES[10:])):
        assert record.metrics == result.evaluation.metrics
        assert_frame_equal(record.failures, result.evaluation.failures)
    assert len(result.points) > 2
    for point in range(len(result.points)):
        assert_series_equal(opened.plan(point), result.plan(point))
        assert_frame_equal(opened.worst_scenarios(point), result.worst_scenarios(point))
    with pytest.raises(DataError, match="outside its support"):
        opened.evaluate(-SAMPLES)


def test_a_result_with_no_plan_replaces_one_with_a_plan(result, tmp_path):
    result.save(tmp_path)
    empty = solved(small_model(lambda m: (3, m.a * m.x, 6)))
    empty.save(tmp_path)
    opened = Result.open(tmp_path)
    assert (opened.status, opened.message, opened.metrics) == (
        "infeasible",
        empty.message,
        empty.metrics,
    )
    assert opened.front.empty
    assert not (tmp_path / "solution.csv").exists()
    with pytest.raises(HedgerowError, match="no plan: the status is infeasible"):
        opened.plan()


def test_a_result_with_nothing_uncertain(tmp_path):
    with pytest.warns(UserWarning, match="nominal model"):
        solved(small_model(lambda m: m.a * m.x <= 6), [], CuttingPlanes()).save(tmp_path)
    assert Result.open(tmp_path).plan()["x"] == pytest.approx(3)


@pytest.mark.parametrize("name", ["result.json", "set.json", "plans.npz", "view.json"])
def test_a_damaged_or_missing_file_is_named(result, tmp_path, name):
    result.save(tmp_path)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:-9])
    with pytest.raises(DataError, match=f"{name} is damaged"):
        Result.open(tmp_path)
    (tmp_path / name).unlink()
    with pytest.raises(DataError, match=f"{name} does not exist"):
        Result.open(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 4}, r"Upgrade Hedgerow\.$"),
        ({"chosen": 99}, "none of its points"),
        ({"points": [], "chosen": None}, "not those of result.json"),
        ({"objectives": 3}, "damaged"),
        ({"objectives": [{"name": "other", "sense": "min"}]}, "do not have its objectives"),
        ({"metrics": {"gap": "small"}}, "is not a number"),
        ({"status": None}, "is not text"),
    ],
)
def test_a_summary_that_does_not_fit(result, tmp_path, change, message):
    result.save(tmp_path)
    path = tmp_path / "result.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | change))
    with pytest.raises(DataError, match=message):
        Result.open(tmp_path)


def test_plans_that_are_no_plain_arrays_are_refused_even_with_the_right_hash(result, tmp_path):
    result.save(tmp_path)
    summary, pickled = json.loads((tmp_path / "result.json").read_bytes()), io.BytesIO()
    np.savez(pickled, names=np.array([{}], dtype=object))
    cut_short = (tmp_path / "plans.npz").read_bytes()[:-9]
    for content, cause in [(pickled.getvalue(), "allow_pickle=False"), (cut_short, "zip")]:
        (tmp_path / "plans.npz").write_bytes(content)
        summary["sha256"]["plans.npz"] = hashlib.sha256(content).hexdigest()
        (tmp_path / "result.json").write_text(json.dumps(summary))
        with pytest.raises(DataError, match=rf"plans\.npz is damaged: .*{cause}"):
            Result.open(tmp_path)


def test_a_dense_table_of_worst_scenarios_is_cut_short_with_a_note(monkeypatch):
    monkeypatch.setattr("hedgerow.framework.simulate.affine_policy._MOST_CELLS", 2)
    m = small_model(lambda m: m.a * m.x <= m.b)
    m.again = pyo.Constraint(expr=2 * m.a * m.x <= 2 * m.b)
    found = solved(m, ["a", "b"], deviation=0.1)
    assert len(found.worst_scenarios()) == 1
    assert "2 constraints bind in their worst case" in found.notes[-1]

"""Saving, comparing and tracking from Python."""

from pathlib import Path

import pandas as pd
import pyomo.environ as pyo
import pytest
from browser import text_of
from command_line import UNTRACKED, copy_empty_store, tracked_runs
from scipy import stats

from hedgerow.experiments.cli import main
from hedgerow.experiments.notebook import compare, log_to_mlflow, save_sweep
from hedgerow.framework import DataError, OptionError, Problem, solve, sweep
from hedgerow.plugins.uncertainty import Box, Nominal

pytestmark = pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def two_sources():
    """Its front is the line x + y = the need at its worst."""
    model = pyo.ConcreteModel()
    model.need = pyo.Param(initialize=1.0, mutable=True)
    model.x, model.y = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(0, 9))
    model.enough = pyo.Constraint(expr=model.x + model.y >= model.need)
    model.cost, model.co2 = pyo.Objective(expr=model.x), pyo.Objective(expr=model.y)
    return model


def seeds(*values):
    problem = Problem(two_sources(), ["need"], sampler=stats.uniform(), draws=5, test_draws=20)
    grid = {"problem.objectives": [["cost"]], "problem.seed": values}
    return sweep(problem, grid, uncertainty=Box())


def test_fronts_are_compared_on_one_scale():
    problem = Problem(two_sources(), ["need"], deviation=1.0)
    nominal, box = solve(problem, Nominal()), solve(problem, Box())
    box.save("box")
    assert nominal.metrics["hypervolume"] == pytest.approx(box.metrics["hypervolume"])
    compared = compare({"nominal": nominal, "protected": "box"})
    jobs = compared.jobs.set_index("name")
    assert jobs["shared_hypervolume"].idxmax() == jobs["igd_plus"].idxmin() == "nominal"
    assert jobs.loc["protected", "shared_hypervolume"] == pytest.approx(box.metrics["hypervolume"])
    assert "The quality of the fronts" in text_of(save_sweep(compared, "both") / "report.html")


def test_saved_seeds_and_new_ones_are_replications_together():
    save_sweep(seeds(0, 1), "first")
    assert "2 of 2" in text_of(Path("first/report.html"))
    joined, whole = (
        each.summary.query("metric == 'violation_rate'").iloc[:, -4:].to_numpy()
        for each in (compare(["first", seeds(2)]), seeds(0, 1, 2))
    )
    assert joined == pytest.approx(whole) and joined[0, 0] == 3


@pytest.mark.slow
def test_runs_on_an_edited_file_are_different_problems():
    words = ["problem=pyomo", "problem.file=plan.py", "problem.uncertain=[need]", "uncertainty=box"]
    for folder, need in (("a", 1), ("b", 1), ("c", 2)):
        Path("plan.py").write_text(
            "import pyomo.environ as pyo\nmodel = m = pyo.ConcreteModel()\n"
            f"m.need, m.x = pyo.Param(initialize={need}, mutable=True), pyo.Var()\n"
            "m.enough, m.cost = pyo.Constraint(expr=m.x >= m.need), pyo.Objective(expr=m.x)\n"
        )
        assert main([*words, "problem.deviation=0.1", f"hydra.run.dir={folder}", UNTRACKED]) == 0
    assert len(compare({"a": "a", "b": "b"}).differences)
    assert compare({"a": "a", "c": "c"}).differences.empty


@pytest.mark.slow
def test_results_and_sweeps_are_logged(tmp_path):
    copy_empty_store(tmp_path)
    study = seeds(0, 1)
    assert log_to_mlflow(study.results[0], name="alone") == 1
    assert log_to_mlflow(study) == 2
    client, runs = tracked_runs(tmp_path)
    named = {run.info.run_name: run for run in runs}
    assert named["seed=1"].data.params["problem.seed"] == "1"
    assert "folder" not in named["seed=1"].data.tags
    assert "report.html" in [f.path for f in client.list_artifacts(named["alone"].info.run_id)]
    mean = study.jobs["violation_rate"].mean()
    assert named["problem.seed"].data.metrics["box.violation_rate.mean"] == pytest.approx(mean)
    save_sweep(study, "saved")
    assert [log_to_mlflow("saved", experiment="other") for _ in range(2)] == [2, 0]


def test_what_is_no_result_is_refused():
    with pytest.raises(OptionError, match="A DataFrame is neither"):
        compare([pd.DataFrame()])
    for use in (compare, log_to_mlflow):
        with pytest.raises(DataError, match="nowhere"):
            use("nowhere")

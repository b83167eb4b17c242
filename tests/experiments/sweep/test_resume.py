"""Running a sweep again into its folder."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from command_line import UNTRACKED, copy_empty_store, started, tracked_runs, wait_until
from toy_problem import TOY, TOY_PATH

from hedgerow.experiments import provenance
from hedgerow.experiments.cli import main

pytestmark = pytest.mark.slow

IN_TURN = "hydra/launcher=basic"
MODEL = """\
import pyomo.environ as pyo
model = pyo.ConcreteModel()
model.need = pyo.Param(initialize=float(open("need.txt").read()), mutable=True)
model.x = pyo.Var()
model.enough = pyo.Constraint(expr=model.x >= model.need)
model.cost = pyo.Objective(expr=model.x)
"""
OWN = ["-m", "problem=pyomo", "problem.file=plan.py", "problem.uncertain=[need]", "uncertainty=box"]
OWN += ["problem.deviation=0.5", "hydra.sweep.dir=out", IN_TURN]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TOY_LOG", "built")
    Path("plan.py").write_text(MODEL)
    Path("need.txt").write_text("10")


def comparison(folder):
    table = pd.read_csv(Path(folder, "comparison.csv"))
    return table.drop(columns=["seconds", "solver_seconds"])


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def statuses():
    with closing(sqlite3.connect("mlflow.db")) as store:
        return sorted(status for (status,) in store.execute("SELECT status FROM runs"))


def test_a_killed_sweep_resumes_to_the_results_of_an_unbroken_one(tmp_path, capsys):
    copy_empty_store(tmp_path)
    sweep = ["-m", TOY, "uncertainty=box", "problem.fault=none,hang", "problem.need=4,8"]
    words = [*sweep, "hydra.sweep.dir=out"]
    with started(tmp_path, *words, "hydra.launcher.n_jobs=2", **TOY_PATH) as process:
        wait_until(lambda: statuses() == ["FINISHED", "FINISHED", "RUNNING"])
        wait_until(lambda: Path("built").read_text().count("hang") == 2)
        for again in ([*words, IN_TURN], ["log", "out"]):
            assert main(again) == 1
            assert "still running" in capsys.readouterr().err
        process.kill()
        wait_until(lambda: Path("hanging").exists() and Path("hanging").read_text())
        wait_until(lambda: not is_running(Path("hanging").read_text()))

    Path("built").unlink()
    Path("go on").touch()
    assert main([*words, IN_TURN]) == 0
    assert Path("built").read_text().splitlines() == ["4 hang", "8 hang"]
    assert statuses() == ["FINISHED"] * 5
    client, runs = tracked_runs(tmp_path)
    (parent,) = (run for run in runs if "mlflow.parentRunId" not in run.data.tags)
    children = [run for run in runs if run is not parent]
    assert {run.data.tags["mlflow.parentRunId"] for run in children} == {parent.info.run_id}
    assert sorted(run.data.metrics["objective.cost"] for run in children) == [5, 5, 10, 10]
    assert all("conservatism_reduction.cost.vs_box" in run.data.metrics for run in children)
    assert "report.html" in [file.path for file in client.list_artifacts(parent.info.run_id)]

    assert main([*sweep, "hydra.sweep.dir=unbroken", IN_TURN, UNTRACKED]) == 0
    pd.testing.assert_frame_equal(comparison("out"), comparison("unbroken"))
    listings = [{p.relative_to(f) for p in Path(f).rglob("*")} for f in ("out", "unbroken")]
    assert listings[0] == listings[1]


def test_a_job_is_done_only_with_the_same_config_inputs_and_versions(monkeypatch):
    def solved(*words):
        def ids():
            return {path.read_text() for path in Path("out").glob("*/job.json")}

        before = ids()
        assert main([*OWN, UNTRACKED, *words]) == 0
        return len(ids() - before), list(comparison("out")["objective.cost"])

    assert solved("uncertainty.scale=1,2") == (2, [15, 20])
    assert solved("uncertainty.scale=1,2", "tracking.experiment=other") == (0, [15, 20])
    assert solved("uncertainty.scale=1,4") == (1, [15, 30])
    Path("need.txt").write_text("20")  # which only the model's own code knows of
    assert solved("uncertainty.scale=1") == (1, [30])
    for name in ("plans.npz", "job.json"):
        Path("out/0", name).write_text("damaged")
        assert solved("uncertainty.scale=1") == (1, [30])
    Path("out/0/solution.csv").unlink()
    assert solved("uncertainty.scale=1") == (1, [30])
    Path("out/0/report.html").unlink()
    assert solved("uncertainty.scale=1") == (0, [30])
    assert Path("out/0/report.html").exists()
    monkeypatch.setattr(provenance, "_versions", lambda _: {"hedgerow": "99"})
    assert solved("uncertainty.scale=1") == (1, [30])


def test_each_job_keeps_one_run_and_a_changed_sweep_gets_a_new_parent(tmp_path):
    def families():
        runs = tracked_runs(tmp_path)[1]
        assert {run.info.status for run in runs} == {"FINISHED"}
        parents = [run.info.run_id for run in runs if "mlflow.parentRunId" not in run.data.tags]
        return [
            sorted(
                run.data.metrics["objective.cost"]
                for run in runs
                if run.data.tags.get("mlflow.parentRunId") == parent
            )
            for parent in reversed(parents)
        ]

    copy_empty_store(tmp_path)
    words = [*OWN, "uncertainty.scale=1,2"]
    assert main([*words, UNTRACKED]) == 0
    summary = json.loads(Path("out/1/result.json").read_text())
    Path("out/1/result.json").write_text(json.dumps(summary | {"interrupted": True}))
    assert main(["log", "out"]) == 0
    assert statuses() == ["FINISHED", "KILLED", "KILLED"]
    assert main(words) == 0
    assert families() == [[15, 20]]

    shutil.move("out", "moved")
    assert main(["log", "moved"]) == 0
    assert families() == [[15, 20]]

    Path("need.txt").write_text("20")
    assert main([*words, "hydra.sweep.dir=moved"]) == 0
    assert families() == [[15, 20], [30, 40]]

import os
import signal
import subprocess
import time

import pandas as pd
import pytest
from command_line import COMMAND, SMALL, UNTRACKED, contents, hedgerow, result_json, tracked_runs
from toy_problem import TOY, TOY_PATH

TOY_SWEEP = ("-m", TOY, "uncertainty=box", "hydra.sweep.dir=out")


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compare")
    words = [
        "uncertainty.gamma=1.5",
        "uncertainty.planes=[[1,1,1,1.1],[0.8,0,0.6,0.55],[0,0.6,0.8,0.6]]",
    ]
    words += ["problem.objectives=[cost]", "solver.gap=1e-7", "hydra.sweep.dir=out"]
    done = hedgerow(folder, "-m", "+experiment=compare", SMALL, *words, MLFLOW_RUN_ID="inherited")
    assert done.returncode == 0, done.stderr
    return folder, done


def test_compare_is_tabled_saved_and_tracked(compared):
    folder, done = compared
    least = {"nominal": 59191179.89, "box": 70271528.69, "polyhedral": 69095109.52}
    least["cutting_planes"] = 65158201.01
    extra = {name: cost - least["nominal"] for name, cost in least.items()}
    reduction = 1 - extra["cutting_planes"] / extra["box"]
    metric = "conservatism_reduction.cost.vs_box"

    table = pd.read_csv(folder / "out" / "comparison.csv", index_col="uncertainty")
    assert table["ideal.cost"].to_dict() == pytest.approx(least, rel=1e-6)
    assert table.loc["cutting_planes", metric] == pytest.approx(reduction, rel=1e-4)
    assert names_in(folder / "out") == ["0", "1", "2", "3", "comparison.csv"]

    assert max(map(len, done.stdout.splitlines())) <= 80
    for text in ("least cost", "surplus doses", f"{reduction:.1%}", "hedgerow ui"):
        assert text in done.stdout
    assert "4 of 4 ended" in done.stderr

    client, runs = tracked_runs(folder)
    named = {run.info.run_name: run for run in runs}
    parent = named.pop("vaccine: compare")
    assert len(runs) == 5
    assert {run.info.status for run in runs} == {"FINISHED"}
    assert {name: run.data.tags["mlflow.parentRunId"] for name, run in named.items()} == (
        dict.fromkeys(least, parent.info.run_id)
    )
    run = named["cutting_planes"]
    assert run.data.metrics[metric] == pytest.approx(reduction, rel=1e-4)
    assert run.data.params["uncertainty.gamma"] == "1.5"
    assert len(run.data.tags["sha256.demand.csv"]) == 64
    series = sorted(client.get_metric_history(run.info.run_id, "front.cost"), key=lambda m: m.step)
    points = result_json(folder / "out" / "3")["points"]
    assert [m.value for m in series] == [point["objectives"]["cost"] for point in points]
    artifacts = {artifact.path for artifact in client.list_artifacts(run.info.run_id)}
    assert sorted(artifacts) == names_in(folder / "out" / "3")
    assert [a.path for a in client.list_artifacts(parent.info.run_id)] == ["comparison.csv"]


def test_failing_jobs_do_not_hide_the_others(tmp_path):
    faults = "problem.fault=data,crash,bug,none"
    done = hedgerow(tmp_path, *TOY_SWEEP, faults, "hydra.launcher.n_jobs=2", UNTRACKED, **TOY_PATH)
    assert done.returncode == 1
    assert "Traceback" not in done.stdout + done.stderr
    table = pd.read_csv(tmp_path / "out" / "comparison.csv", index_col="problem.fault")
    assert list(table.status) == ["failed", "crashed", "failed", "optimal"]
    assert table.message["data"] == "The toy's table is missing."
    assert table.loc["none", "objective.cost"] == pytest.approx(10)
    assert "2 failed, 1 crashed, 1 optimal" in done.stdout


def test_bad_input_leaves_an_earlier_sweep_as_it_was(tmp_path):
    sweep = (*TOY_SWEEP, "uncertainty.scale=1,2", "hydra/launcher=basic", UNTRACKED)
    assert hedgerow(tmp_path, *sweep, **TOY_PATH).returncode == 0
    earlier = contents(tmp_path)
    done = hedgerow(tmp_path, *sweep, "problem.fault=data", **TOY_PATH)
    assert done.returncode == 1
    assert (done.stdout + done.stderr).count("table is missing") == 1
    assert contents(tmp_path) == earlier
    assert hedgerow(tmp_path, *sweep, "problem.need=90", **TOY_PATH).returncode == 1
    assert earlier.items() <= contents(tmp_path).items()


@pytest.mark.parametrize("send", [os.killpg, os.kill], ids=["terminal", "parent alone"])
def test_ctrl_c_ends_a_sweep_in_good_order(tmp_path, send):
    words = [*TOY_SWEEP, "problem.fault=none,hang", "hydra.launcher.n_jobs=2", UNTRACKED]
    environment = {**os.environ, **TOY_PATH}
    with subprocess.Popen(
        [*COMMAND, *words], cwd=tmp_path, env=environment, start_new_session=True
    ) as process:
        for _ in range(600):
            if (tmp_path / "hanging").exists() and (tmp_path / "out/0/result.json").exists():
                break
            time.sleep(0.1)
        time.sleep(0.5)
        send(process.pid, signal.SIGINT)
        assert process.wait(60) == 130
    assert list(pd.read_csv(tmp_path / "out/comparison.csv").status) == ["optimal", "interrupted"]

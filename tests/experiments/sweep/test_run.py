import os
import signal

import pandas as pd
import pytest
from command_line import (
    SMALL,
    UNTRACKED,
    contents,
    copy_empty_store,
    hedgerow,
    result_json,
    started,
    tracked_runs,
    wait_until,
)
from toy_problem import TOY, TOY_PATH

from hedgerow.experiments.cli import main

pytestmark = pytest.mark.slow

TOY_SWEEP = ("-m", TOY, "uncertainty=box", "hydra.sweep.dir=out")


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compare")
    copy_empty_store(folder)
    words = [
        "uncertainty.gamma=1.5",
        "uncertainty.planes=[[1,1,1,1.1],[0.8,0,0.6,0.55],[0,0.6,0.8,0.6]]",
    ]
    words += ["~groups.same_guarantee"]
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
    own = ["comparison.csv", "plotly.min.js", "report.html", "sweep.json"]
    assert names_in(folder / "out") == [*"0123", *own]

    assert max(map(len, done.stdout.splitlines())) <= 80
    for text in ("Best plan", "surplus doses", f"{reduction:.1%}", "hedgerow ui"):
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
    assert "report.html" in artifacts
    artifacts = {artifact.path for artifact in client.list_artifacts(parent.info.run_id)}
    assert artifacts == {"comparison.csv", "report.html"}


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


def test_bad_input_leaves_an_earlier_sweep_as_it_was(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    sweep = (*TOY_SWEEP, "uncertainty.scale=1,2", "hydra/launcher=basic", UNTRACKED)
    assert main(sweep) == 0
    earlier = contents(tmp_path)
    assert main([*sweep, "problem.fault=data"]) == 1
    assert "".join(capsys.readouterr()).count("table is missing") == 1
    assert contents(tmp_path) == earlier
    assert main([*sweep, "problem.need=90"]) == 1
    del earlier[tmp_path / "out" / "sweep.json"]
    assert earlier.items() <= contents(tmp_path).items()


@pytest.mark.parametrize("send", [os.killpg, os.kill], ids=["terminal", "parent alone"])
def test_ctrl_c_ends_a_sweep_in_good_order(tmp_path, send):
    # The first job ends, the next two hang, and the last is still queued.
    words = [
        *TOY_SWEEP,
        "problem.fault=none,hang,hang_too,note",
        "hydra.launcher.n_jobs=2",
        UNTRACKED,
    ]
    log = tmp_path / "built"
    with started(tmp_path, *words, **TOY_PATH, TOY_LOG=str(log)) as process:
        wait_until(lambda: log.exists() and log.read_text().count("hang") == 2)
        send(process.pid, signal.SIGINT)
        assert process.wait(120) == 130
    statuses = list(pd.read_csv(tmp_path / "out/comparison.csv").status)
    assert statuses == ["optimal", "interrupted", "interrupted", "not_started"]

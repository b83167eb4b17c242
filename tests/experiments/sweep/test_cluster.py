import pandas as pd
import pytest
from command_line import copy_empty_store, hedgerow, mlflow_server
from toy_problem import TOY, TOY_PATH

pytestmark = pytest.mark.slow


def test_a_sweep_through_submitit_is_tracked_on_a_server(tmp_path, monkeypatch):
    from mlflow import MlflowClient

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (served := tmp_path / "server").mkdir()
    copy_empty_store(served)
    words = ["-m", TOY, "uncertainty=box", "problem.fault=crash,none", "hydra.sweep.dir=out"]
    with mlflow_server(served) as address:
        words += ["hydra/launcher=submitit_local", f"tracking.uri={address}"]
        done = hedgerow(tmp_path, *words, **TOY_PATH, TOY_LOG="built")
        assert done.returncode == 1
        assert f"MLflow:     {address}" in done.stdout, done.stderr
        client = MlflowClient(address)
        found = client.search_runs([client.get_experiment_by_name("hedgerow").experiment_id])
        runs = {run.info.run_name: run for run in found}
        assert {name: run.info.status for name, run in runs.items()} == {
            "Toy: problem.fault": "FAILED",
            "fault=crash": "FAILED",
            "fault=none": "FINISHED",
        }
        assert runs["fault=none"].data.metrics["objective.cost"] == pytest.approx(10)
        files = {file.path for file in client.list_artifacts(runs["fault=none"].info.run_id)}
        assert files == {path.name for path in (tmp_path / "out" / "1").iterdir()}
    assert list(pd.read_csv(tmp_path / "out/comparison.csv").status) == ["crashed", "optimal"]
    # The job that was still running when the other died is waited for, and not started again.
    assert sorted((tmp_path / "built").read_text().splitlines()) == ["8.0 crash", "8.0 none"]

"""Running a saved config again, and running into a folder that holds a result."""

import shutil
from pathlib import Path

import pytest
from command_line import UNTRACKED, copy_empty_store, result_json, tracked_runs

from hedgerow.experiments.cli import main
from hedgerow.experiments.config.schema import TrackingOptions
from hedgerow.experiments.tracking import database
from hedgerow.experiments.tracking.store import store_uri

RELEASE_2 = Path(__file__).parent / "stored" / "release_2"
SHOP = ["problem=pyomo", "problem.file=shop.py", "problem.uncertain=[demand]", "uncertainty=box"]
SHOP += ["problem.samples=history.csv", "hydra.run.dir=out"]


@pytest.fixture(autouse=True)
def in_copy_of_saved_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE_2, tmp_path / "work"))


def listing(folder):
    return {str(path.relative_to(folder)) for path in Path(folder).rglob("*")}


@pytest.mark.parametrize(("folder", "remedy"), [("sweep", "such as sweep/0"), (".", "config-dir")])
def test_a_folder_without_a_config_is_refused(folder, remedy, capsys):
    assert main(["--config-path", folder, UNTRACKED]) == 1
    errors = capsys.readouterr().err
    assert "holds no config.yaml" in errors and remedy in errors
    assert not Path("outputs").exists()


@pytest.mark.slow
def test_a_rerun_names_each_file_that_has_changed(capsys):
    def changed(*words):
        assert main(["--config-path", "static", "hydra.run.dir=out", "front=false", *words]) == 0
        notes = result_json(Path("out"))["notes"]
        return [note.split()[0] for note in notes if "has changed since" in note]

    assert changed() == []
    Path("history.csv").write_text("demand\n1\n2\n3\n")
    assert changed() == ["history.csv"]
    assert "history.csv has changed" in "".join(capsys.readouterr())
    shutil.copy("history.csv", "other.csv")
    assert changed("problem.samples=other.csv") == []


@pytest.mark.slow
def test_a_rerun_names_a_file_that_only_the_model_knows():
    Path("shop.py").write_text(Path("shop.py").read_text() + "exec(open('extra.py').read())\n")
    Path("extra.py").write_text("model.early.setub(5)")
    assert main([*SHOP, "front=false", UNTRACKED]) == 0
    Path("extra.py").write_text("model.early.setub(6)")
    assert main(["--config-path", "out", "hydra.run.dir=out"]) == 0
    assert result_json(Path("out"))["notes"][0].startswith("extra.py has changed")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("earlier", "later"),
    [("static", "backtest"), ("backtest", "rolling"), ("rolling", "static")],
)
def test_a_folder_holds_one_result(earlier, later):
    shutil.copytree(earlier, "out")
    shutil.copytree("two_stage", "out/interrupted")
    Path("out/mine.csv").write_text("kept")
    assert main(["--config-path", later, "hydra.run.dir=out"]) == 0
    assert main(["--config-path", later, "hydra.run.dir=fresh"]) == 0
    assert listing("out") == listing("fresh") | {"mine.csv"}


@pytest.mark.slow
def test_a_run_and_a_sweep_replace_each_other():
    shutil.copytree("static", "out")
    words = [*SHOP, "front=false", UNTRACKED]
    assert main(["-m", *words, "hydra.sweep.dir=out", "hydra/launcher=basic"]) == 0
    own = {path.name for path in Path("out").iterdir()}
    assert own == {"0", "comparison.csv", "plotly.min.js", "report.html", "sweep.json"}
    assert main(words) == 0
    assert not listing("out") & {"comparison.csv", "sweep.json"}
    assert {"result.json", "0/result.json"} <= listing("out")


@pytest.mark.slow
@pytest.mark.parametrize("choice", ["waste", "nothing"])
@pytest.mark.parametrize("setting", ["front=false", "rolling.enabled=true"])
def test_a_choice_that_is_not_solved_for_is_refused(choice, setting, capsys):
    assert main([*SHOP, setting, f"choose={choice}", UNTRACKED]) == 1
    assert f"{setting} solves only for the first objective, cost" in capsys.readouterr().err
    assert not Path("out").exists()


@pytest.mark.slow
def test_the_first_objective_may_be_chosen_without_a_front():
    assert main([*SHOP, "front=false", "choose=cost", UNTRACKED]) == 0
    assert result_json(Path("out"))["metrics"]["objective.cost"] == pytest.approx(36)


@pytest.mark.slow
def test_a_new_folder_called_mlruns_is_tracked_in(monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "./mlruns")
    copy_empty_store(Path())  # to copy from, since creating the tables takes seconds
    monkeypatch.setattr(database, "_draft", lambda _: Path("mlflow.db"))
    assert main([*SHOP, "front=false"]) == 0
    client, (run,) = tracked_runs(Path("mlruns").absolute())
    assert run.info.status == "FINISHED"
    assert "result.json" in [file.path for file in client.list_artifacts(run.info.run_id)]


@pytest.mark.parametrize(("given", "file"), [("runs/", "runs/mlflow.db"), ("runs.db", "runs.db")])
def test_a_new_path_is_a_folder_if_it_ends_like_one(given, file):
    assert store_uri(TrackingOptions(uri=given)) == f"sqlite:///{Path(file).absolute()}"

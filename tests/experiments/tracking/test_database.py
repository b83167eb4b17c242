"""A store in a folder that is moved, copied or oddly named."""

import shutil
import sqlite3
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import pytest
from command_line import copy_empty_store
from toy_problem import TOY

from hedgerow.experiments.cli import main
from hedgerow.experiments.tracking.database import database_uri
from hedgerow.experiments.tracking.store import open_client, open_experiment

pytestmark = pytest.mark.slow

DECODES_PATHS = not version("sqlalchemy").startswith("2.0.")
needs_decoding = pytest.mark.skipif(not DECODES_PATHS, reason="SQLAlchemy 2.0 ends a path at ?")


def run_in(folder, monkeypatch, *words):
    monkeypatch.chdir(folder)
    assert main([TOY, "uncertainty=box", "hydra.run.dir=out", *words]) == 0


def artifacts(folder):
    """For each run of the store in `folder`, the files that MLflow finds."""
    assert (folder / "mlflow.db").is_file()
    client = open_client(database_uri(folder / "mlflow.db"))
    runs = client.search_runs([client.get_experiment_by_name("hedgerow").experiment_id])
    return [{file.path for file in client.list_artifacts(run.info.run_id)} for run in runs]


def reports_in(folder):
    return len(list(folder.glob("mlruns/*/artifacts/report.html")))


@pytest.mark.parametrize("transfer", [shutil.move, shutil.copytree])
def test_artifacts_follow_a_moved_folder(transfer, tmp_path, monkeypatch):
    old, new = tmp_path / "old", tmp_path / "new place"
    old.mkdir()
    copy_empty_store(old)
    run_in(old, monkeypatch)
    transfer(old, new)
    run_in(new, monkeypatch)
    assert reports_in(old) == (transfer is shutil.copytree)
    assert reports_in(new) == 2
    shutil.rmtree(old, ignore_errors=True)
    assert ["report.html" in files for files in artifacts(new)] == [True, True]


def test_an_experiment_keeps_the_place_that_its_user_gave_it(tmp_path, monkeypatch):
    copy_empty_store(tmp_path)
    client, _ = open_experiment(f"sqlite:///{tmp_path}/mlflow.db", "Default")
    client.create_experiment("hedgerow", (tmp_path / "shared" / "mlruns").as_uri())
    run_in(tmp_path, monkeypatch)
    assert (reports_in(tmp_path / "shared"), reports_in(tmp_path)) == (1, 0)


@pytest.mark.parametrize("name", ["My%20Project", pytest.param("what if?", marks=needs_decoding)])
def test_the_store_stays_inside_an_oddly_named_folder(name, tmp_path, monkeypatch):
    (folder := tmp_path / name).mkdir()
    run_in(folder, monkeypatch)
    assert list(tmp_path.iterdir()) == [folder]
    assert reports_in(folder) == 1
    assert "report.html" in artifacts(folder)[0]


@pytest.mark.skipif(DECODES_PATHS, reason="SQLAlchemy 2.1 can open such a path")
def test_a_path_that_sqlalchemy_would_cut_is_not_used(tmp_path, monkeypatch, capsys):
    (folder := tmp_path / "what if?").mkdir()
    run_in(folder, monkeypatch)
    assert list(tmp_path.iterdir()) == [folder]
    assert (folder / "out" / "solution.csv").is_file()
    assert "sqlalchemy>=2.1" in "".join(capsys.readouterr())


@pytest.mark.parametrize(
    ("name", "stray"),
    [
        ("My%20Project", "My Project/mlflow.db"),
        pytest.param("what if?", "what if", marks=needs_decoding),
    ],
)
def test_a_store_that_release_1_put_outside_is_taken_in(name, stray, tmp_path, monkeypatch):
    folder, stray = tmp_path / name, tmp_path / stray
    for place in (folder, stray.parent):
        place.mkdir(exist_ok=True)
    copy_empty_store(stray.parent)
    run_in(stray.parent, monkeypatch)
    (stray.parent / "mlflow.db").rename(stray)
    if "%" in name:
        with closing(sqlite3.connect(folder / "mlflow.db")) as without_tables:
            without_tables.execute("VACUUM")
    before = Path(stray).read_bytes()
    run_in(folder, monkeypatch)
    assert ["report.html" in files for files in artifacts(folder)] == [True, True]
    assert reports_in(folder) == 1
    assert Path(stray).read_bytes() == before

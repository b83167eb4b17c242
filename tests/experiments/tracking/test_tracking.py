import os
import signal
import socket
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from command_line import UNTRACKED, copy_empty_store, hedgerow, result_json, tracked_runs
from toy_problem import TOY, TOY_PATH

from hedgerow.experiments.cli import main
from hedgerow.experiments.terminal.progress import PlainDisplay
from hedgerow.experiments.tracking import database
from hedgerow.experiments.tracking.runs import Runs

pytestmark = pytest.mark.slow

RUN = (TOY, "uncertainty=box")
OUT = "hydra.run.dir=out"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_commands_share_a_new_database(tmp_path):
    def run(need):
        return hedgerow(tmp_path, *RUN, f"problem.need={need}", **TOY_PATH)

    with ThreadPoolExecutor(2) as pool:
        assert [done.returncode for done in pool.map(run, (4, 90))] == [0, 1]
    _, runs = tracked_runs(tmp_path)
    statuses = {run.data.params["problem.need"]: run.info.status for run in runs}
    assert statuses == {"4": "FINISHED", "90": "FAILED"}


@contextmanager
def locked():
    with closing(sqlite3.connect("mlflow.db")) as other:
        other.execute("BEGIN EXCLUSIVE")
        yield "mlflow.db", "database is locked"


@contextmanager
def read_only():
    def set_write_version(number):  # SQLite only reads a later one, even for root
        with Path("mlflow.db").open("r+b") as file:
            file.seek(18)
            file.write(bytes([number]))

    set_write_version(3)
    yield "mlflow.db", "readonly database"
    set_write_version(1)


@contextmanager
def not_a_database():
    Path("notes.db").write_text("This file is not a database. " * 20)
    yield "notes.db", "not a database"


@contextmanager
def unreachable():
    with socket.socket() as ours:  # bound, so that nobody else can answer there
        ours.bind(("127.0.0.1", 0))
        yield f"http://user:secret@127.0.0.1:{ours.getsockname()[1]}", "Connection refused"


@pytest.mark.parametrize("failure", [locked, read_only, not_a_database, unreachable])
def test_a_store_that_fails_costs_no_result_and_takes_it_later(
    failure, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(database, "_SECONDS_TO_ANSWER", 0.1)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    copy_empty_store(tmp_path)
    with failure() as (uri, cause):
        assert main([*RUN, OUT, f'tracking.uri="{uri}"']) == 0
        assert main(["log", "out"]) == 1
    errors = " ".join(capsys.readouterr().err.split())
    assert "the results are saved, but tracking" in errors
    assert "hedgerow log out" in errors
    assert errors.count(cause) == 2
    assert "secret" not in errors
    assert result_json(tmp_path / "out")["status"] == "optimal"

    for said in ("Logged 1 job.", "Already there: 1."):
        assert main(["log", "out", "tracking.uri=mlflow.db"]) == 0
        assert said in capsys.readouterr().out
    (run,) = tracked_runs(tmp_path)[1]
    assert run.info.status == "FINISHED"
    assert run.data.metrics["objective.cost"] == pytest.approx(10)
    assert "secret" not in str(run.data)


def test_a_run_that_was_half_logged_is_completed(tmp_path, monkeypatch):
    def lose_the_store(*_):
        raise ConnectionError

    copy_empty_store(tmp_path)
    with monkeypatch.context() as patched:
        patched.setattr(Runs, "upload", lose_the_store)
        assert main([*RUN, OUT]) == 0
    assert main(["log", "out"]) == 0
    client, (run,) = tracked_runs(tmp_path)
    assert run.info.status == "FINISHED"
    for metric in ("objective.cost", "front.cost"):
        assert len(client.get_metric_history(run.info.run_id, metric)) == 1
    files = {file.path for file in client.list_artifacts(run.info.run_id)}
    assert files == {path.name for path in Path("out").iterdir()} > {"report.html"}


def test_ctrl_c_keeps_the_points_and_closes_the_run_as_killed(tmp_path, monkeypatch):
    def press_once_there_is_a_point(_display, _job, progress):
        if progress.points and not pressed:
            pressed.append(True)
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(0.5)

    pressed = []
    copy_empty_store(tmp_path)
    monkeypatch.setattr(PlainDisplay, "update", press_once_there_is_a_point)
    assert main([*RUN, OUT]) == 130
    (point,) = result_json(tmp_path / "out")["points"]
    (run,) = tracked_runs(tmp_path)[1]
    assert run.info.status == "KILLED"
    assert run.data.metrics["front.cost"] == point["objectives"]["cost"] == pytest.approx(10)


def test_log_names_what_is_wrong(tmp_path, capsys):
    def error_of(*words):
        assert main(["log", *words]) == 1
        return capsys.readouterr().err

    assert main([*RUN, OUT, UNTRACKED]) == 0
    assert "holds neither result.json nor sweep.json" in error_of(".")
    assert "solver.gap=0 does not apply" in error_of("out", "solver.gap=0")
    Path("out/job.json").write_text("{}")
    assert "job.json is damaged" in error_of("out")
    assert not Path("mlflow.db").exists()

"""No secret reaches a file, a store, a report or the terminal."""

import json
import os
import socket
from pathlib import Path

import pytest
from command_line import UNTRACKED, contents, copy_empty_store, result_json, tracked_runs
from toy_problem import TOY, TOY_PATH

from hedgerow.experiments.cli import main
from hedgerow.experiments.config.schema import TrackingOptions
from hedgerow.experiments.redaction import redact_config, redact_message, redact_override
from hedgerow.experiments.tracking.store import store_uri

SECRET = "Zq7hunter"
VAULT = """\
import os
from dataclasses import dataclass
from toy_problem import Toy

@dataclass(kw_only=True)
class Vault(Toy):
    password: str = ""

    def build(self):
        if self.password != os.environ["EXPECTED"] or self.need == 0:
            raise RuntimeError(f"Access denied for {self.password} at db%3A{self.password}%40")
        return super().build()
"""
LOCKED = ("problem._target_=vault.Vault", "uncertainty=box")


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("EXPECTED", SECRET)
    monkeypatch.setenv("PYTHONPATH", TOY_PATH["PYTHONPATH"])
    Path("vault.py").write_text(VAULT)


@pytest.fixture
def closed_server():
    with socket.socket() as ours:  # bound, so that nobody else can answer there
        ours.bind(("127.0.0.1", 0))
        yield f"http://ann:{SECRET}@127.0.0.1:{ours.getsockname()[1]}"


def leaks(folder):
    files = contents(Path(folder)).items()
    return [path for path, data in files if SECRET.encode() in data or SECRET in str(path)]


@pytest.mark.slow
def test_a_run_saves_and_prints_no_secret(closed_server, tmp_path, capfd):
    run = [*LOCKED, f"problem.password={SECRET}", f"tracking.uri={closed_server}"]
    assert main([*run, "--cfg", "job"]) == 0
    assert main([*run, "hydra.run.dir=out", f"+hydra.job.env_set.API_TOKEN={SECRET}"]) == 0
    assert main([*run, "problem.need=0", "hydra.run.dir=out"]) == 1  # a traceback that quotes it
    assert main(["ui", f"tracking.uri={closed_server}"]) == 0
    copy_empty_store(tmp_path)
    assert main(["log", "out", "tracking.uri=mlflow.db"]) == 0
    printed = "".join(capfd.readouterr())
    assert "Access denied for ***" in printed
    assert SECRET not in printed
    assert leaks(".") == []
    assert list(Path("mlruns").rglob("config.yaml"))

    again = ["--config-path", "out", "hydra.run.dir=again", UNTRACKED]
    assert main(again) == 1
    assert "Give problem.password= again" in capfd.readouterr().err
    assert main([*again, f"problem.password={SECRET}"]) == 0


@pytest.mark.slow
@pytest.mark.parametrize("launcher", ["basic", "submitit_local"])
def test_a_sweep_saves_and_prints_no_secret(launcher, tmp_path, capfd):
    copy_empty_store(tmp_path)
    sweep = ["-m", *LOCKED, "problem.need=0,8", "hydra.sweep.dir=out", f"hydra/launcher={launcher}"]
    sweep += ["hydra.sweep.subdir=${hydra.job.override_dirname}"]
    assert main([*sweep, f"problem.password={SECRET}"]) == 1
    printed = "".join(capfd.readouterr())
    assert "1 failed, 1 optimal" in printed  # so the job was given the secret itself
    assert SECRET not in printed
    assert "Access denied for ***" in next(Path("out").glob("*/error.log")).read_text()
    assert leaks(".") == []
    assert "HEDGEROW_SECRETS" not in os.environ


@pytest.mark.parametrize(
    "words",
    [
        [f"tracking.uri=postgresql://ann:({SECRET}@db/runs"],
        [f"solver.options={{WLSSecret:{SECRET},"],
        [f"solver.options.WLSSecret={SECRET}", "solver=highs"],
        [f"solver.options.WLSSecret={SECRET}", "hydra.output_subdir=.hydra"],
        [f"solver.gap=http://ann:{SECRET}@host"],
        [f"--uri=http://ann:{SECRET}@host"],
    ],
)
def test_an_error_quotes_no_secret(words, capsys):
    try:
        status = main([TOY, "uncertainty=box", UNTRACKED, *words])
    except SystemExit as ending:
        status = ending.code
    errors = capsys.readouterr().err
    assert status in (1, 2) and "rror: " in errors
    assert SECRET not in errors
    assert leaks(".") == []


@pytest.mark.slow
def test_a_password_that_release_1_saved_is_not_uploaded(closed_server, tmp_path):
    assert main([TOY, "uncertainty=box", f"tracking.uri={closed_server}", "hydra.run.dir=out"]) == 0
    for name in ("config.yaml", "job.json", "provenance.json"):
        Path("out", name).write_text(Path("out", name).read_text().replace("***", SECRET))
    assert len(leaks("out")) == 3
    (tmp_path / "store").mkdir()
    copy_empty_store(tmp_path / "store")
    assert main(["log", "out", "tracking.uri=store"]) == 0
    assert leaks("store") == []
    (uploaded,) = Path("store").rglob("job.json")
    assert json.loads(uploaded.read_text())["job"]["plugins"]["problem"] == "Toy"
    (run,) = tracked_runs(tmp_path / "store")[1]
    assert (
        run.data.metrics["objective.cost"] == result_json(Path("out"))["metrics"]["objective.cost"]
    )


@pytest.mark.parametrize(
    ("saved", "environment", "uri"),
    [
        ("http://a:***@host", {"MLFLOW_TRACKING_PASSWORD": "p/@"}, "http://a:p%2F%40@host"),
        ("mysql://a:***@db/x", {"MLFLOW_TRACKING_URI": "mysql://a:p@db/x"}, "mysql://a:p@db/x"),
        ("mysql://a:***@db/x", {"MLFLOW_TRACKING_URI": "mysql://a:p@other/x"}, "mysql://a@db/x"),
        ("https://a:***@host", {}, "https://host"),
        ("https://***@host", {"MLFLOW_TRACKING_URI": "https://t@host"}, "https://t@host"),
        ("https://***@host", {}, "https://host"),
        ("https://a:12/w@host:5000", {}, "https://a:12%2Fw@host:5000"),
    ],
)
def test_a_saved_uri_takes_its_password_from_the_environment(saved, environment, uri, monkeypatch):
    monkeypatch.setattr(os, "environ", environment)
    assert store_uri(TrackingOptions(uri=saved)) == uri


@pytest.mark.parametrize(
    ("line", "redacted"),
    [
        ("tracking.uri='mysql://a:p/w@x y@db/runs'", "tracking.uri='mysql://a:***@db/runs'"),
        (
            "tracking.uri='mysql://db?password=p&ssl=1'",
            "tracking.uri='mysql://db?password=***&ssl=1'",
        ),
        ("++solver.options.ServerPassword=1234", "++solver.options.ServerPassword=***"),
        ("solver.options={CSAPISecret:'a,b',Seed:1}", "solver.options={CSAPISecret:***,Seed:1}"),
        ("solver.options.TokenServer=licences", None),
        ("solver.options.WLSTokenDuration=5", None),
        ("tracking.uri=http://host:5000/a@b", None),
    ],
)
def test_an_override_loses_its_secret_and_nothing_else(line, redacted):
    assert redact_override(line) == (redacted or line)


@pytest.mark.parametrize(
    ("value", "secret"),
    [
        ("https://{}@host", SECRET),
        ("https://{}@host:5000/mlflow", "Zq7/hun.ter"),
        ("https://{}:@host", SECRET),
        ("git+https://{}@example.org/a.git", SECRET),
        ("https://ann:{}@host", "Zq7/hunter"),
        ("https://ann:{}@host", "12/hunter"),
        ("https://ann:{}@example.org", "1234/hunter"),
        ("https://ann.lee:{}@example.org", "12/hunter"),
        ("postgresql://ann:{}@db/runs", "5432/hunter"),
        ("postgresql://ann@site:{}@db/runs", SECRET),
        ("mssql+pyodbc:///?odbc_connect=UID%3Dann%3BPWD%3D{}%3BServer%3Ddb", "Zq7%2Fhunter"),
        ("mssql+pyodbc:///?odbc_connect=pwd%3d{}&timeout=5", SECRET),
        ("mssql+pyodbc:///?odbc_connect=UID%3Dann%3B+PWD%3D{}%3BA%3D1", "%7BZq7%3Bhunter%7D"),
        ("Server=db; Password={};UID=ann", "{Zq7;hunter}"),
        ("PWD={};UID=ann", "Zq7/hunter"),
        ("host=db password={} user=ann", SECRET),
        ("https://example.org/a.csv?sv=1&sig={}", SECRET),
    ],
)
def test_a_secret_is_found_in_any_part_of_an_address(value, secret):
    given, masked = (value.replace("{}", text) for text in (secret, "***"))
    assert redact_config({"uri": given}) == {"uri": masked}
    assert redact_config(masked) == masked
    assert redact_override(f"tracking.uri='{given}'") == f"tracking.uri='{masked}'"
    assert redact_message(f"No answer from {given} today.") == f"No answer from {masked} today."


@pytest.mark.parametrize(
    "value",
    [
        "postgresql://ann@db:5432/runs",
        "https://example.org/npm/pkg@1.2/a.csv",
        "https://example.org:8443/pkg@1.2/a.csv",
        "sqlite:///C:/ann@site/mlflow.db",
        "data/token=3/a.csv",
    ],
)
def test_an_address_without_a_secret_is_kept(value):
    assert redact_config(value) == value


def test_a_config_loses_its_secrets_and_nothing_else():
    options = {"WLSAccessID": "a", "CloudSecretKey": "b", "LicenseID": 7, "CSAuthToken": None}
    assert redact_config(options) == options | {"WLSAccessID": "***", "CloudSecretKey": "***"}

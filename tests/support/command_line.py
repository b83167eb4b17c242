"""Running the `hedgerow` command as a user does, and reading what it leaves."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "hedgerow.experiments"]
SMALL = f"problem.data='{ROOT / 'experiments' / 'examples' / 'small_network'}'"
CHEAPEST = (SMALL, "problem.objectives=[cost]")
UNTRACKED = "tracking.enabled=false"
THREE_PERIODS = """\
import pyomo.environ as pyo
model = pyo.ConcreteModel()
model.need = pyo.Param(initialize=2, mutable=True)
model.make = pyo.Var([1, 2, 3], domain=pyo.NonNegativeReals)
model.enough = pyo.Constraint([1, 2, 3], rule=lambda m, t: m.make[t] >= m.need)
model.cost = pyo.Objective(expr=sum(model.make.values()))
"""


def hedgerow(folder, *words, **environment):
    return subprocess.run(
        [*COMMAND, *words],
        cwd=folder,
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        timeout=300,
    )


@contextmanager
def started(folder, *words, **environment):
    """The command, running in a process group of its own, of which nothing is left afterwards."""
    process = subprocess.Popen(
        [*COMMAND, *words], cwd=folder, env={**os.environ, **environment}, start_new_session=True
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_until(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.1)
    raise AssertionError("It never happened.")


@contextmanager
def mlflow_server(folder):
    """The address of a real MLflow server, which `hedgerow ui` starts on the store in `folder`."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def listening():
        assert server.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with started(folder, "ui", "--port", str(port)) as server:
        wait_until(listening)
        yield f"http://127.0.0.1:{port}"


def result_json(folder):
    return json.loads((folder / "result.json").read_text())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def copy_empty_store(folder):
    """Give `folder` an mlflow.db with no runs. To create each anew would take seconds."""
    (folder / "mlflow.db").write_bytes(_empty_store())


@cache
def _empty_store():
    from hedgerow.experiments.tracking.store import open_experiment

    with TemporaryDirectory() as folder:
        open_experiment(f"sqlite:///{folder}/mlflow.db", "Default")
        return Path(folder, "mlflow.db").read_bytes()


def tracked_runs(folder, experiment="hedgerow"):
    """A client of the store in `folder`, and the experiment's runs."""
    from mlflow import MlflowClient

    client = MlflowClient(f"sqlite:///{folder / 'mlflow.db'}")
    return client, client.search_runs([client.get_experiment_by_name(experiment).experiment_id])


def install(folder, package, source, entry_points):
    """Lay out a one-module distribution in `folder`, as pip would."""
    (folder / f"{package}.py").write_text(source)
    metadata = folder / f"{package}-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text(entry_points)

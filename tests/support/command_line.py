"""Running the `hedgerow` command as a user does, and reading what it leaves."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "hedgerow.experiments"]
SMALL = f"problem.data='{ROOT / 'experiments' / 'examples' / 'small_network'}'"
CHEAPEST = (SMALL, "problem.objectives=[cost]")
UNTRACKED = "tracking.enabled=false"


def hedgerow(folder, *words, **environment):
    return subprocess.run(
        [*COMMAND, *words],
        cwd=folder,
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        timeout=300,
    )


def result_json(folder):
    return json.loads((folder / "result.json").read_text())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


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

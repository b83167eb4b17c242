"""Finding and opening the tracking store. MLflow is imported only here, and only when needed."""

import logging
import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mlflow import MlflowClient

    from ..config.schema import TrackingOptions

_SQLITE = "sqlite:///"
_PATIENCE = 120  # seconds to wait for another command that is creating the database

_ENVIRONMENT = {
    # MLflow calls home unless told not to.
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_DISABLE_AGENT_HINT": "1",
    # Its own retries would hold the user for minutes at a server that is down.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "30",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_LOGGING_LEVEL": "WARNING",
}


def prepare_environment() -> None:
    """Set what MLflow reads as it is imported. The user's own values stand."""
    for variable, value in _ENVIRONMENT.items():
        os.environ.setdefault(variable, value)


def store_uri(options: "TrackingOptions") -> str:
    """The store's URI. A path stands for an SQLite database, in that folder if it is one."""
    uri = options.uri or os.environ.get("MLFLOW_TRACKING_URI") or "mlflow.db"
    if uri.startswith(_SQLITE):
        path, mark, query = uri.removeprefix(_SQLITE).partition("?")
        return f"{_SQLITE}{Path(path).expanduser().absolute()}{mark}{query}"
    if ":/" in uri or uri.startswith(("file:", "databricks")):
        return uri
    file = Path(uri).expanduser().absolute()
    return f"{_SQLITE}{file / 'mlflow.db' if file.is_dir() else file}"


def database_file(uri: str) -> Path | None:
    return Path(uri.removeprefix(_SQLITE).partition("?")[0]) if uri.startswith(_SQLITE) else None


def open_experiment(uri: str, name: str) -> tuple["MlflowClient", str]:
    """A client and the experiment's id. Both store and experiment are created if need be."""
    from filelock import FileLock

    prepare_environment()
    database = database_file(uri)
    if database is None:
        return _open(uri, name, None)
    database.parent.mkdir(parents=True, exist_ok=True)
    # Commands that create the tables at the same time ruin each other's work.
    with FileLock(f"{database}.lock", timeout=_PATIENCE):
        with closing(sqlite3.connect(database, timeout=10)) as connection:
            # MLflow would retry a locked or unreadable file for minutes before it said so.
            connection.execute("BEGIN IMMEDIATE")
        return _open(uri, name, (database.parent / "mlruns").as_uri())


def _open(uri: str, name: str, artifacts: str | None) -> tuple["MlflowClient", str]:
    from mlflow import MlflowClient
    from mlflow.exceptions import MlflowException

    logging.getLogger("alembic").setLevel(logging.WARNING)
    client = MlflowClient(tracking_uri=uri)
    experiment = client.get_experiment_by_name(name)
    if experiment is None:
        # The tag opens the UI on the table of runs, and not on its page for language models.
        tags = {"mlflow.experimentKind": "custom_model_development"}
        try:
            return client, client.create_experiment(name, artifacts, tags)
        except MlflowException:  # another client of the same server may have been quicker
            experiment = client.get_experiment_by_name(name)
            if experiment is None:
                raise
    return client, experiment.experiment_id

"""Finding and opening the tracking store. MLflow is imported only here, and only when needed."""

import glob
import logging
import os
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mlflow import MlflowClient

    from ..config.schema import TrackingOptions

_SQLITE = "sqlite:///"
_PATIENCE = 60  # seconds to wait for another command that is creating the database
_SECONDS_TO_ANSWER = 5

_ENVIRONMENT = {
    # MLflow calls home unless told not to.
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_MODEL_CATALOG_URI": "",
    "MLFLOW_DISABLE_AGENT_HINT": "1",
    # Its own retries would hold the user for minutes at a server that is down.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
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


def without_password(text: str) -> str:
    return re.sub(r"(://[^/:@\s]*):[^/\s]*@", r"\1:***@", text)


def open_experiment(uri: str, name: str) -> tuple["MlflowClient", str]:
    """A client and the experiment's id. Both store and experiment are created if need be."""
    from filelock import FileLock

    prepare_environment()
    logging.getLogger("alembic").setLevel(logging.WARNING)
    database = database_file(uri)
    if database is None:
        _knock(uri)
        return _open(uri, name, None)
    database.parent.mkdir(parents=True, exist_ok=True)
    # Commands that create the tables at the same time ruin each other's work.
    with FileLock(f"{database}.lock", timeout=_PATIENCE):
        if not database.exists():
            _create(database)
        with closing(sqlite3.connect(database, timeout=_SECONDS_TO_ANSWER)) as connection:
            # MLflow would retry a locked or unreadable file for minutes before it said so.
            connection.execute("BEGIN IMMEDIATE")
        return _open(uri, name, (database.parent / "mlruns").as_uri())


def _create(database: Path) -> None:
    """Build the tables aside. MLflow cannot open a database whose making was cut short."""
    from mlflow import MlflowClient
    from sqlalchemy import Engine, event

    def hurry(connection: sqlite3.Connection, _: object) -> None:
        connection.execute("PRAGMA synchronous=OFF")  # hundreds of steps, on a draft

    for left in database.parent.glob(f".{glob.escape(database.name)}.new-*"):
        shutil.rmtree(left, ignore_errors=True)
    with TemporaryDirectory(prefix=f".{database.name}.new-", dir=database.parent) as aside:
        draft, whole = Path(aside, "draft"), Path(aside, "whole")
        event.listen(Engine, "connect", hurry)
        try:
            MlflowClient(tracking_uri=f"{_SQLITE}{draft}").search_experiments()
        finally:
            event.remove(Engine, "connect", hurry)
        with closing(sqlite3.connect(draft)) as connection:  # MLflow keeps the draft open
            connection.execute("VACUUM INTO ?", [str(whole)])
        whole.replace(database.resolve())


def _knock(uri: str) -> None:
    """Fail soon at a database server that is down, where MLflow would retry for minutes."""
    if uri.startswith(("postgresql", "mysql")):
        from sqlalchemy import NullPool, create_engine

        patience = {"connect_timeout": _SECONDS_TO_ANSWER}
        create_engine(uri, connect_args=patience, poolclass=NullPool).connect().close()


def _open(uri: str, name: str, artifacts: str | None) -> tuple["MlflowClient", str]:
    from mlflow import MlflowClient
    from mlflow.exceptions import MlflowException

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

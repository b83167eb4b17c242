"""Finding and opening the tracking store. MLflow is imported only when it is needed."""

import logging
import os
import re
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote

from ..redaction import MASK, redact_config, remember_config, with_escaped_secrets
from . import database
from .database import database_file, database_uri

if TYPE_CHECKING:
    from mlflow import MlflowClient

    from ..config.schema import TrackingOptions

_SECONDS_TO_ANSWER = 5
_WINDOWS_PATH = re.compile(r"[A-Za-z]:[/\\]")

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
    logging.getLogger("alembic").setLevel(logging.WARNING)


def store_uri(options: "TrackingOptions") -> str:
    """The store's URI. A path stands for an SQLite database, in that folder if it is one."""
    uri = _with_credentials(options.uri or os.environ.get("MLFLOW_TRACKING_URI") or "mlflow.db")
    remember_config([uri, unquote(uri)])
    if (file := database_file(uri)) is not None:
        _, mark, query = uri.partition("?")
        return database_uri(file.expanduser().absolute()) + mark + query
    if is_server(uri):
        return with_escaped_secrets(uri)
    has_scheme = ":/" in uri and not _WINDOWS_PATH.match(uri)
    if has_scheme or uri.startswith(("file:", "databricks")):
        return uri
    file = Path(uri).expanduser().absolute()
    # A database called mlruns would take the place of its own artifacts.
    is_new_folder = not file.exists() and (file.name == "mlruns" or uri.endswith(("/", os.sep)))
    return database_uri(file / "mlflow.db" if file.is_dir() or is_new_folder else file)


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))


def _with_credentials(uri: str) -> str:
    """A saved URI has a mask for its password, which must then come from the environment."""
    if MASK not in uri:
        return uri
    given = os.environ.get("MLFLOW_TRACKING_URI", "")
    if redact_config(given) == uri:
        return given
    if password := os.environ.get("MLFLOW_TRACKING_PASSWORD"):
        return uri.replace(MASK, quote(password, safe=""))
    # Without one, MLflow or the database's driver looks in its own usual places.
    scheme, _, rest = uri.partition("://")
    if rest.startswith(f"{MASK}@"):
        return uri.replace(f"{MASK}@", "", 1)
    user, mask, address = rest.partition(f":{MASK}@")
    if not mask:
        return uri
    return f"{scheme}://{address}" if is_server(uri) else f"{scheme}://{user}@{address}"


def open_experiment(uri: str, name: str) -> tuple["MlflowClient", str]:
    """A client and the experiment's id. Both store and experiment are created if need be."""
    file = database_file(uri)
    prepare_environment()
    with nullcontext() if file is None else database.prepared(file):
        client = open_client(uri)
        artifacts = None if file is None else database.artifact_folder(file).as_uri()
        return client, _experiment_id(client, name, artifacts)


def open_client(uri: str) -> "MlflowClient":
    prepare_environment()
    from mlflow import MlflowClient

    _knock(uri)
    return MlflowClient(tracking_uri=database.uri_for_mlflow(uri))


def _knock(uri: str) -> None:
    """Fail soon at a database server that is down, where MLflow would retry for minutes."""
    if uri.startswith(("postgresql", "mysql")):
        from sqlalchemy import NullPool, create_engine

        patience = {"connect_timeout": _SECONDS_TO_ANSWER}
        create_engine(uri, connect_args=patience, poolclass=NullPool).connect().close()


def _experiment_id(client: "MlflowClient", name: str, artifacts: str | None) -> str:
    from mlflow.exceptions import MlflowException

    experiment = client.get_experiment_by_name(name)
    if experiment is None:
        # The tag opens the UI on the table of runs, and not on its page for language models.
        tags = {database.KIND_TAG: "custom_model_development"}
        try:
            return str(client.create_experiment(name, artifacts, tags))
        except MlflowException:  # another client of the same server may have been quicker
            experiment = client.get_experiment_by_name(name)
            if experiment is None:
                raise
    return str(experiment.experiment_id)

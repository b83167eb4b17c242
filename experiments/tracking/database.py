"""A store in an SQLite file, with its artifacts in `mlruns/` beside it."""

import glob
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote, unquote, urlsplit
from urllib.request import url2pathname

from hedgerow.framework import OptionError

SQLITE = "sqlite:///"
KIND_TAG = "mlflow.experimentKind"
_PATIENCE = 60  # seconds to wait for another command that is creating the database
_SECONDS_TO_ANSWER = 5


def database_uri(database: Path) -> str:
    """SQLAlchemy decodes `%20` in a path, and ends the path at `?`."""
    return SQLITE + re.sub("[%?]", lambda sign: quote(sign[0]), str(database))


def database_file(uri: str) -> Path | None:
    if not uri.startswith(SQLITE):
        return None
    return Path(unquote(uri.removeprefix(SQLITE).partition("?")[0]))


def uri_for_mlflow(uri: str) -> str:
    """SQLAlchemy 2.0 takes the path in a URI as it stands, and so cannot be given a `?` in it."""
    file = database_file(uri)
    if file is None or "%" not in uri or not version("sqlalchemy").startswith("2.0."):
        return uri
    if "?" in str(file):
        raise OptionError(
            f"SQLAlchemy {version('sqlalchemy')} cannot open {file}, as its path has a `?`. Name "
            'another place with tracking.uri=PATH, or run: pip install "sqlalchemy>=2.1".'
        )
    _, mark, query = uri.partition("?")
    return f"{SQLITE}{file}{mark}{query}"


def artifact_folder(database: Path) -> Path:
    return database.parent / "mlruns"


def exists(database: Path) -> bool:
    return database.is_file() or _misplaced(database) is not None


@contextmanager
def prepared(database: Path) -> Iterator[None]:
    """Create the database or bring it up to date, and keep other commands out meanwhile."""
    from filelock import FileLock

    uri_for_mlflow(database_uri(database))  # refuse before anything is created
    database.parent.mkdir(parents=True, exist_ok=True)
    # Commands that create the tables at the same time ruin each other's work.
    with FileLock(f"{database}.lock", timeout=_PATIENCE):
        misplaced = _misplaced(database)
        if misplaced or not database.exists():
            _create(database, copy_of=misplaced)
        with closing(sqlite3.connect(database, timeout=_SECONDS_TO_ANSWER)) as connection:
            # MLflow would retry a locked or unreadable file for minutes before it said so.
            connection.execute("BEGIN IMMEDIATE")
            if _has_runs_table(connection):
                _follow_move(connection, artifact_folder(database), was_copied=bool(misplaced))
            connection.commit()
        yield


def _create(database: Path, copy_of: Path | None) -> None:
    """Build the tables aside. MLflow cannot open a database whose making was cut short."""
    for left in database.parent.glob(f".{glob.escape(database.name)}.new-*"):
        shutil.rmtree(left, ignore_errors=True)
    with TemporaryDirectory(prefix=f".{database.name}.new-", dir=database.parent) as aside:
        source, whole = copy_of or _draft(Path(aside, "draft")), Path(aside, "whole")
        with closing(sqlite3.connect(source)) as connection:
            connection.execute("VACUUM INTO ?", [str(whole)])
        whole.replace(database.resolve())


def _draft(path: Path) -> Path:
    from mlflow import MlflowClient
    from sqlalchemy import Connection, Engine, event

    def hurry(connection: sqlite3.Connection, _: object) -> None:
        connection.execute("PRAGMA synchronous=OFF")  # hundreds of steps, on a draft

    engines: set[Engine] = set()

    def remember(connection: Connection) -> None:
        engines.add(connection.engine)

    event.listen(Engine, "connect", hurry)
    event.listen(Engine, "engine_connect", remember)
    try:
        MlflowClient(tracking_uri=uri_for_mlflow(database_uri(path))).search_experiments()
    finally:
        event.remove(Engine, "connect", hurry)
        event.remove(Engine, "engine_connect", remember)
        for engine in engines:  # MLflow would keep the file open, and Windows could not delete it
            engine.dispose()
    return path


def _misplaced(database: Path) -> Path | None:
    """Where release 1 kept the runs meant for `database`, if that was somewhere else.

    It did not escape the path. With `%20` in it, it left a database without tables here.
    """
    elsewhere = database_file(f"{SQLITE}{database}")
    if elsewhere is None or elsewhere == database or not _is_store(elsewhere):
        return None
    if not database.exists():
        return elsewhere if "?" in str(database) else None
    with closing(sqlite3.connect(database, timeout=_SECONDS_TO_ANSWER)) as connection:
        is_empty = connection.execute("SELECT 1 FROM sqlite_master").fetchone() is None
    return elsewhere if is_empty else None


def _is_store(path: Path) -> bool:
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as connection:
            return _has_runs_table(connection)
    except sqlite3.Error:
        return False


def _has_runs_table(connection: sqlite3.Connection) -> bool:
    query = "SELECT 1 FROM sqlite_master WHERE name = 'runs'"
    return connection.execute(query).fetchone() is not None


def _follow_move(connection: sqlite3.Connection, here: Path, *, was_copied: bool) -> None:
    """Point the store at the `mlruns/` beside it, after its folder was moved or copied.

    MLflow stores absolute paths, and has no call that changes them. An experiment that the user
    gave a place of its own is left alone, and so is a run whose files stayed behind.
    """
    experiments = connection.execute(
        "SELECT experiment_id, artifact_location, experiment_id IN "
        "(SELECT experiment_id FROM experiment_tags WHERE key = ?) FROM experiments",
        [KIND_TAG],
    )
    for experiment, location, is_tagged in experiments.fetchall():
        # Ours is in mlruns/ itself. One that MLflow created has a subfolder.
        match = re.fullmatch(r"((?:file:)?/.*/mlruns)(/\d+)?", location or "")
        if match is None or (there := _local_path(match[1])).resolve() == here.resolve():
            continue
        runs = connection.execute(
            "SELECT run_uuid, artifact_uri FROM runs WHERE experiment_id = ?", [experiment]
        )
        moved = []
        for run, uri in runs.fetchall():
            rest = (uri or "").removeprefix(f"{match[1]}/")
            if rest != uri and rest and (here / rest).is_dir():
                moved.append(((here / rest).as_uri(), run))
        is_ours = is_tagged and not match[2]
        if moved or (is_ours and (was_copied or not there.exists())):
            connection.executemany("UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?", moved)
            connection.execute(
                "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?",
                [here.as_uri() + (match[2] or ""), experiment],
            )


def _local_path(location: str) -> Path:
    return Path(url2pathname(urlsplit(location).path) if location.startswith("file:") else location)

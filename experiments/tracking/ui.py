"""`hedgerow ui`: MLflow's own UI, for this machine alone."""

import json
import os
import socket
import sqlite3
import subprocess
import sys
from contextlib import suppress
from urllib.parse import urlencode

from hedgerow.framework import OptionError, check_number

from ..config.schema import TrackingOptions
from ..redaction import MASK, redact_config, redact_message
from . import database
from .runs import LINEAGE, PARENT
from .store import is_server, open_client, prepare_environment, store_uri

_LOOPBACK = "127.0.0.1"
_MOST_COMPARED = 50  # jobs, each of which is a column of the page and a part of its link


def serve(options: TrackingOptions, port: int | None) -> int:
    """Serve the store until Ctrl-C. A store that is a server has a UI already."""
    uri = store_uri(options)
    if is_server(uri):
        address = redact_config(uri).replace(f":{MASK}@", "@")
        print(f"The runs are on a server with its own UI. Open {address}")
        _print_links(uri, options.experiment, address.rstrip("/"))
        return 0
    prepare_environment()
    if (file := database.database_file(uri)) is not None:
        if not database.exists(file):
            raise OptionError(
                f"There are no tracked runs: {file} does not exist. Run `hedgerow` in this folder "
                "first, or name the store with `hedgerow ui tracking.uri=PATH`."
            )
        with suppress(OSError, sqlite3.Error), database.prepared(file):
            pass  # it follows a move of its folder, and is served as it is if it is read-only
    port = _free_port(port)
    address = f"http://{_LOOPBACK}:{port}"
    print(f"Starting MLflow at {address}, which takes a few seconds. Ctrl-C stops it.")
    _print_links(uri, options.experiment, address)
    sys.stdout.flush()
    # Job runners and further workers would only make the start four times slower.
    os.environ.setdefault("MLFLOW_SERVER_ENABLE_JOB_EXECUTION", "false")
    # As a flag, `ps` would show its password.
    os.environ["MLFLOW_BACKEND_STORE_URI"] = database.uri_for_mlflow(uri)
    flags = ["--host", _LOOPBACK, "--port", str(port), "--workers", "1"]
    return _run_until_stopped([sys.executable, "-m", "mlflow", "server", *flags])


def _run_until_stopped(command: list[str]) -> int:
    """As a child, since on Windows `os.execv` would return to the prompt with the server adrift."""
    with subprocess.Popen(command) as server:
        try:
            return server.wait()
        except KeyboardInterrupt:  # SIGTERM arrives as one too
            server.terminate()
            server.wait()
            return 0


def _print_links(uri: str, experiment: str, address: str) -> None:
    try:
        pages = _pages(uri, experiment)
    except Exception as error:  # the UI may still be of use
        cause = redact_message(str(error)).partition("\n")[0]
        print(f"The runs cannot be listed: {cause}", file=sys.stderr)
        return
    if not pages:
        print(f"The store has no experiment '{experiment}'.")
    for title, page in pages.items():
        print(f"\n{title}:\n{address}/#/{page}")


def _pages(uri: str, name: str) -> dict[str, str]:
    """Where to begin in the UI, whose own first page folds a sweep into one row."""
    client = open_client(uri)
    experiment = client.get_experiment_by_name(name)
    if experiment is None:
        return {}
    ids = [experiment.experiment_id]
    pages = {
        f"All the runs of '{name}'": f"experiments/{ids[0]}/runs?workflowType=machine_learning"
    }
    newest = client.search_runs(ids, f"tags.`{LINEAGE}` LIKE '%'", max_results=1)
    if not newest:
        return pages
    parent = client.get_run(newest[0].data.tags.get(PARENT, newest[0].info.run_id))
    jobs = client.search_runs(
        ids,
        f"tags.`{PARENT}` = '{parent.info.run_id}'",
        max_results=_MOST_COMPARED + 1,
        order_by=["attributes.start_time ASC"],
    )
    if jobs:
        which = f"The first {_MOST_COMPARED} jobs" if len(jobs) > _MOST_COMPARED else "The jobs"
        runs = [job.info.run_id for job in jobs[:_MOST_COMPARED]]
        query = urlencode({"runs": _json(runs), "experiments": _json(ids)})
        title = f"{which} of the latest sweep, '{parent.info.run_name}', side by side"
        pages[title] = f"compare-runs?{query}"
    return pages


def _json(ids: list[str]) -> str:
    return json.dumps(ids, separators=(",", ":"))


def _free_port(wanted: int | None) -> int:
    check_number("--port", wanted, 1, 65535, whole=True)
    for port in [wanted] if wanted else range(5000, 5100):
        try:
            socket.create_server((_LOOPBACK, port)).close()
        except OSError:
            continue
        return port
    raise OptionError(f"Port {wanted or 5000} is not free. Choose another with --port.")

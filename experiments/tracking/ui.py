"""`hedgerow ui`: MLflow's own UI, for this machine alone."""

import os
import socket
import sys

from hedgerow.framework import OptionError, check_number

from ..config.schema import TrackingOptions
from .store import database_file, prepare_environment, store_uri

_LOOPBACK = "127.0.0.1"


def serve(options: TrackingOptions, port: int | None) -> int:
    """Serve the store until Ctrl-C. A store that is a server has a UI already."""
    uri = store_uri(options)
    if uri.startswith(("http://", "https://")):
        print(f"The runs are on a server with its own UI. Open {uri}")
        return 0
    database = database_file(uri)
    if database is not None and not database.is_file():
        raise OptionError(
            f"There are no tracked runs: {database} does not exist. Run `hedgerow` in this folder "
            "first, or name the store with `hedgerow ui tracking.uri=PATH`."
        )
    port = _free_port(port)
    print(
        f"Starting MLflow at http://{_LOOPBACK}:{port}, which takes a few seconds.\n"
        f"The runs are in the experiment '{options.experiment}'. Ctrl-C stops the server.",
        flush=True,
    )
    prepare_environment()
    # Job runners and further workers would only make the start four times slower.
    os.environ.setdefault("MLFLOW_SERVER_ENABLE_JOB_EXECUTION", "false")
    flags = ["--backend-store-uri", uri, "--host", _LOOPBACK, "--port", str(port)]
    return os.execv(
        sys.executable, [sys.executable, "-m", "mlflow", "server", *flags, "--workers", "1"]
    )


def _free_port(wanted: int | None) -> int:
    check_number("--port", wanted, 1, 65535, whole=True)
    for port in [wanted] if wanted else range(5000, 5100):
        try:
            socket.create_server((_LOOPBACK, port)).close()
        except OSError:
            continue
        return port
    raise OptionError(f"Port {wanted or 5000} is not free. Choose another with --port.")

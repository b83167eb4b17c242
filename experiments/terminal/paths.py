"""The last lines of a command: where its files are, and how to see its runs."""

import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from ..dependencies import near
from ..redaction import redact_config
from ..run_folder import LATEX, REPORT, SUMMARY
from ..tracking.database import database_file
from ..tracking.store import is_server
from ..tracking.tracker import Tracker
from .table import paragraph

_TITLES = {REPORT: "Report:", SUMMARY: "Summary:", LATEX: "LaTeX:"}


def print_places(folder: Path, files: Sequence[str], tracker: Tracker) -> None:
    print(f"\nResults:    {near(folder)}")
    for name in files:
        if title := "Comparison:" if name.startswith("comparison") else _TITLES.get(name):
            print(f"{title:12}{near(folder / name)}")
    if tracker.failure:
        sys.stdout.flush()
        warning = paragraph(f"Warning: the results are saved, but {tracker.failure}")
        again = f"{_command()} log {shlex.quote(str(near(folder)))}"
        print(f"\n{warning}\nTo record them later: {again}", file=sys.stderr)
    elif tracker.options.enabled:
        print_store(tracker)


def print_store(tracker: Tracker) -> None:
    uri = redact_config(tracker.uri)
    if is_server(uri):
        way = uri
    elif tracker.options.uri:
        database = database_file(uri)
        store = f'tracking.uri="{near(database) if database else uri}"'
        way = f"{_command()} ui {shlex.quote(store)}"
    else:
        way = f"{_command()} ui"
    print(f"MLflow:     {way}")


def _command() -> str:
    """How the user can call us again: after `make run`, the environment is not on the PATH."""
    script = Path(sys.argv[0]).absolute()
    found = shutil.which("hedgerow")
    if script.stem != "hedgerow" or (found and Path(found).absolute() == script):
        return "hedgerow"
    return shlex.quote(str(near(script)))

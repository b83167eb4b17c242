"""Running one contender of a comparison in a process of its own, and measuring it."""

import json
import os
import sqlite3
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .report import Row, Usage

_CONTENDERS = Path(__file__).with_name("contenders")
_STOPWATCH = Path(__file__).with_name("stopwatch.py")
_LINES_OF_LOG = 12


class ContenderFailed(Exception):
    """A contender gave no answer."""


def usable_cores() -> list[int]:
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


@dataclass(frozen=True)
class Bench:
    """Where one case runs. Each contender's input, answer and log stay in `folder`."""

    folder: Path
    cores: Sequence[int]
    with_peers: bool
    peer_python: Path | None

    def command(self, name: str, words: Sequence[str | Path]) -> Usage:
        """The usage of a whole process, with its children."""
        self.folder.mkdir(parents=True, exist_ok=True)
        log, usage = self.folder / f"{name}.log", self.folder / f"{name}.usage.json"
        cores = ",".join(map(str, self.cores))
        # A benchmark must not write to the user's own store of runs.
        environment = {k: v for k, v in os.environ.items() if k != "MLFLOW_TRACKING_URI"}
        with log.open("w") as output:
            status = subprocess.run(
                [sys.executable, "-I", "-S", _STOPWATCH, usage, cores, *words],
                cwd=self.folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            ).returncode
        if status:
            last = "\n".join(log.read_text().splitlines()[-_LINES_OF_LOG:])
            raise ContenderFailed(f"{name} ended with status {status}. The end of {log}:\n{last}")
        return Usage(**json.loads(usage.read_text()))

    def tracked_command(self, name: str, words: Sequence[str | Path]) -> Usage:
        """Hedgerow only warns where tracking fails, and would then be timed on less work."""
        usage, store = self.command(name, words), self.folder / "mlflow.db"
        if store.exists():
            with closing(sqlite3.connect(store)) as connection:
                if connection.execute("SELECT 1 FROM runs WHERE status = 'FINISHED'").fetchone():
                    return usage
        raise ContenderFailed(f"{name} was not tracked. See {self.folder / name}.log.")

    def contender(self, script: str, task: Any, *, peer: bool = False) -> tuple[Usage, Any]:
        """Run a script of `contenders/` on a task, with the peers' Python if it is a `peer`."""
        self.folder.mkdir(parents=True, exist_ok=True)
        given, answer = self.folder / f"{script}.task.json", self.folder / f"{script}.answer.json"
        given.write_text(json.dumps(task))
        python = str(self.peer_python) if peer else sys.executable
        # As a package of its own, `contenders` needs no Hedgerow in the peers' environment.
        find = f"import sys; sys.path.append({str(_CONTENDERS.parent)!r})"
        start = f"{find}; import contenders; contenders.main()"
        usage = self.command(script, [python, "-c", start, script, given, answer])
        return usage, json.loads(answer.read_text())


@dataclass(frozen=True)
class Case:
    """One piece of work to compare.

    Attributes:
        name: A part selects it if the name holds that word.
        rows: Runs the contenders, and gives each row as soon as it is measured.
        needs_peers: Whether a contender runs in the peers' environment.
        alone: Whether it needs the machine to itself.
        extra: A small case, to try the benchmark on. Only its whole name selects it.
    """

    name: str
    rows: Callable[[Bench], Iterable[Row]]
    needs_peers: bool = False
    alone: bool = False
    extra: bool = False

    def is_selected(self, words: Sequence[str]) -> bool:
        if self.extra:
            return self.name in words
        return not words or any(word in self.name for word in words)

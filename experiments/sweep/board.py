"""What the jobs of a sweep share while it runs: progress, outcomes and nominal optima.

It is a hidden folder in the sweep's own, since files reach every launcher's workers alike, on one
machine or on a cluster.
"""

import hashlib
import io
import json
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock

from hedgerow.framework import Progress, write_atomically

from ..execute import writing
from ..job import Job, Outcome


@dataclass(frozen=True)
class Board:
    folder: Path

    def post_progress(self, job: Job, progress: Progress) -> None:
        with suppress(OSError):  # not worth ending a solve for
            self._post(f"{job.number}.progress", asdict(progress))

    def progress(self, job: Job) -> Progress | None:
        """The job's last word, or None if it has not begun."""
        data = self._read(f"{job.number}.progress")
        return None if data is None else Progress(**data)

    def post_outcome(self, job: Job, outcome: Outcome) -> None:
        self._post(f"{job.number}.outcome", asdict(outcome))

    def outcome(self, job: Job) -> Outcome | None:
        data = self._read(f"{job.number}.outcome")
        return None if data is None else Outcome(**data)

    def ask_to_stop(self) -> None:
        with suppress(OSError):
            (self.folder / "stop").touch()

    @property
    def stopping(self) -> bool:
        return (self.folder / "stop").exists()

    def cached(self, key: str, compute: Callable[[], Any]) -> Any:
        """The array for `key`. The first job to ask computes it, while the others wait."""
        path = self.folder / f"{hashlib.sha256(key.encode()).hexdigest()}.npy"
        with FileLock(path.with_suffix(".lock")):
            if path.exists():
                return np.load(path, allow_pickle=False)
            array = compute()
            buffer = io.BytesIO()
            np.save(buffer, array, allow_pickle=False)
            with suppress(OSError):  # the next job computes it again
                write_atomically(path, buffer.getvalue())
            return array

    def _post(self, name: str, data: dict[str, Any]) -> None:
        write_atomically(self.folder / name, json.dumps(data).encode())

    def _read(self, name: str) -> Any:
        try:
            return json.loads((self.folder / name).read_bytes())
        except FileNotFoundError:
            return None


@contextmanager
def open_board(sweep_folder: Path) -> Iterator[Board]:
    with writing(sweep_folder):
        sweep_folder.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=".running-", dir=sweep_folder))
    try:
        yield Board(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)

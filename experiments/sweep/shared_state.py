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
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from hedgerow.framework import OptionError, Progress, write_atomically

from ..job import Job, Outcome
from ..run_folder import writing

_PREFIX = ".running-"
_OWNER = "owner.lock"


@dataclass(frozen=True)
class SharedState:
    folder: Path
    _unwritten: dict[str, Any] = field(default_factory=dict)  # for want of room on the disk

    def post_progress(self, job: Job, progress: Progress) -> None:
        self._post(f"{job.number}.progress", asdict(progress))

    def progress(self, job: Job) -> Progress | None:
        """The job's latest progress, or None if it has not begun."""
        data = self._read(f"{job.number}.progress")
        return None if data is None else Progress(**data)

    def post_outcome(self, job: Job, outcome: Outcome) -> None:
        self._post(f"{job.number}.outcome", asdict(outcome))

    def outcome(self, job: Job) -> Outcome | None:
        data = self._read(f"{job.number}.outcome")
        return None if data is None else Outcome(**data)

    def post_attempt(self, job: Job, outcome: Outcome) -> None:
        """How a queued job ended. Only the command can tell if the cluster will run it again."""
        self._post(f"{job.number}.attempt", asdict(outcome))

    def attempt(self, job: Job) -> Outcome | None:
        data = self._read(f"{job.number}.attempt")
        return None if data is None else Outcome(**data)

    def ask_to_stop(self) -> None:
        self._post("stop", {})

    @property
    def stopping(self) -> bool:
        return self._read("stop") is not None or self.closed

    @property
    def closed(self) -> bool:
        """Whether the sweep has ended, or another has taken its folder."""
        return not self.folder.exists()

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
        try:
            if not self.closed:
                write_atomically(self.folder / name, json.dumps(data).encode())
        except OSError:
            self._unwritten[name] = data

    def _read(self, name: str) -> Any:
        try:
            return json.loads((self.folder / name).read_bytes())
        except (OSError, ValueError):  # on NFS, a file that was just replaced may be stale
            return self._unwritten.get(name)


@contextmanager
def open_shared_state(sweep_folder: Path) -> Iterator[SharedState]:
    """A shared state for this command alone. Any that a killed command left behind is removed."""
    with ExitStack() as stack:
        with writing(sweep_folder):
            sweep_folder.mkdir(parents=True, exist_ok=True)
            folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=sweep_folder))
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            stack.enter_context(FileLock(folder / _OWNER))
        for left in abandoned_states(sweep_folder, but=folder):
            shutil.rmtree(left, ignore_errors=True)
        yield SharedState(folder)


def abandoned_states(sweep_folder: Path, but: Path | None = None) -> list[Path]:
    """The shared states of commands that were killed. One that is in use is an error."""
    states = [folder for folder in sweep_folder.glob(f"{_PREFIX}*") if folder != but]
    for folder in states:
        try:
            with FileLock(folder / _OWNER, blocking=False):
                pass
        except Timeout:
            raise OptionError(
                f"A sweep is still running in {sweep_folder}. Wait for it to end, or stop it."
            ) from None
        except OSError:  # a folder that cannot be written has no sweep running in it
            pass
    return states

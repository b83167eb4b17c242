"""Jobs that submitit queues, on Slurm or on this machine. Each has a process of its own.

Hydra's launcher gives up at the first job that dies, while the others are still queued or running,
and it keeps their handles to itself. So the handles are noted as it submits them.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from hydra.plugins.launcher import Launcher
from omegaconf import DictConfig

from ..job import Job, Outcome
from .shared_state import SharedState


def is_submitit(launcher: DictConfig) -> bool:
    return "submitit_folder" in launcher


def run_queued(
    launcher: Launcher, overrides: Sequence[Sequence[str]], jobs: Sequence[Job], board: SharedState
) -> None:
    """Submit `jobs` and wait for them all. If the wait is interrupted, they are cancelled."""
    with _noting_handles() as handles:
        try:
            try:
                launcher.launch(overrides, initial_job_idx=0)
            except Exception:
                if not handles:
                    raise
            for job, handle in zip(jobs, handles, strict=True):
                handle.wait()
                if board.outcome(job) is None and not board.stopping:
                    board.post_outcome(job, _lost(handle, started=bool(board.progress(job))))
        except KeyboardInterrupt:
            for handle in handles:
                with suppress(Exception):
                    handle.cancel(check=False)
            raise


def _lost(handle: Any, *, started: bool) -> Outcome:
    log = f"See {handle.paths.stderr}."
    if started:
        return Outcome("crashed", f"Its process died, perhaps for lack of memory or time. {log}")
    return Outcome("failed", f"The launcher could not start the job. {log}")


@contextmanager
def _noting_handles() -> Iterator[list[Any]]:
    from unittest.mock import patch

    from submitit import AutoExecutor

    handles: list[Any] = []
    submit = AutoExecutor.map_array

    def noting(*arguments: Any) -> list[Any]:
        handles.extend(submit(*arguments))
        return handles

    with patch.object(AutoExecutor, "map_array", noting):
        yield handles

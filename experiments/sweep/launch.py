"""Handing jobs to Hydra's launcher, and going on when one takes its process down."""

import os
from collections.abc import Sequence

from hydra.core.override_parser.types import Quote, QuotedString
from omegaconf import read_write

from ..config.composer import Composer
from ..config.study import Study
from ..job import Job, Outcome
from .board import Board
from .worker import Worker

_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def share_cores(study: Study) -> None:
    """Give one thread to each job that runs beside others, unless the user chose a number."""
    launcher = study.config.hydra.launcher
    in_turn = launcher._target_.endswith(".BasicLauncher") or launcher.get("n_jobs") == 1
    if in_turn or len(study.jobs) == 1:
        return
    for variable in _BLAS_THREADS:
        os.environ.setdefault(variable, "1")
    for job in study.jobs:
        if job.config["solver"].get("threads") is None:
            job.config["solver"]["threads"] = 1


def launch(study: Study, composer: Composer, board: Board, jobs: Sequence[Job]) -> None:
    """Run `jobs` until each has an outcome on the board, or the user stops the sweep."""
    if not jobs or board.stopping:
        return
    with read_write(study.config.hydra):
        study.config.hydra.sweep.dir = str(study.folder)
    launcher = composer.launcher(study.config, Worker(jobs, board))
    cause = "it gave no reason"
    try:
        launcher.launch([_overrides(study, composer, job) for job in jobs], initial_job_idx=0)
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
    except KeyboardInterrupt:
        board.ask_to_stop()
    unfinished = [job for job in jobs if board.outcome(job) is None]
    if board.stopping:
        return
    suspects = [job for job in unfinished if board.progress(job) is not None]
    if suspects and len(jobs) > 1:
        # One dead worker brings down the pool. Only alone can each job show whose fault it was.
        for job in suspects:
            launch(study, composer, board, [job])
        launch(study, composer, board, [job for job in unfinished if job not in suspects])
        return
    for job in unfinished:
        outcome = (
            Outcome("crashed", f"Its process died, perhaps for lack of memory. {cause}")
            if suspects
            else Outcome("failed", f"The launcher could not start the job: {cause}")
        )
        board.post_outcome(job, outcome)


def _overrides(study: Study, composer: Composer, job: Job) -> list[str]:
    """The launcher composes the config again, only to find the folder, which is settled."""
    places = {"hydra.sweep.dir": study.folder, "hydra.sweep.subdir": job.folder}
    quoted = {key: QuotedString(str(path), Quote.single) for key, path in places.items()}
    return [*composer.spell(job.overrides), *(f"{k}={v.with_quotes()}" for k, v in quoted.items())]

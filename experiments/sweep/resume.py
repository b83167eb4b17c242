"""Which jobs of a sweep are done already, and need not be solved again."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from hedgerow.framework import DataError, HedgerowError

from ..config.composer import Composer
from ..config.study import Study
from ..job import Job, Outcome, what_is_solved
from ..provenance import is_current
from ..run_folder import saved_jobs, saved_outcomes
from ..sweep_folder import Sweep


def resume(study: Study, composer: Composer) -> tuple[Sweep, dict[int, Outcome]]:
    """The sweep that `study` begins or continues, and the outcomes of the jobs that are done.

    A job is done if it ran to its end with the same config, inputs and code. A sweep continues
    the folder's earlier one if it has the same jobs, and replaces no finished result of theirs.
    """
    try:
        earlier = Sweep.open(study.folder)
    except DataError:
        earlier = None
    listed = {job.folder: [job] for job in earlier.jobs} if earlier else {}
    done, stale = {}, False
    for job in study.jobs:
        for saved in [*saved_jobs(job.folder), *listed.get(job.folder, [])]:
            if saved.digest == job.digest or _asks_the_same(job, saved, composer):
                job.digest = saved.digest
                break
        finished = [outcome for outcome in saved_outcomes(job) if not outcome.interrupted]
        if current := next((o for o in finished if is_current(job, o)), None):
            done[job.number] = replace(current, kept=True)
        elif finished:
            stale = True
    sweep = Sweep(study.name, study.folder, study.jobs)
    if earlier is not None:
        sweep.lineage = earlier.lineage
        if not stale and _digests(earlier.jobs) == _digests(study.jobs):
            sweep.id = earlier.id
    return sweep, done


def _asks_the_same(job: Job, saved: Job, composer: Composer) -> bool:
    """Whether two configs differ only in spelling, as between releases.

    An earlier one names plugins by their modules, and lacks the options that came later.
    """
    if not saved.plugins.items() <= job.plugins.items():
        return False  # and no class that a saved file names has been imported
    try:
        config = composer.complete(saved.config)
    except HedgerowError:
        return False
    if job.config["solver"].get("threads") is None:  # the saved value is the launcher's share
        config["solver"] |= {"threads": None}
    return _comparable(config) == _comparable(job.config)


def _comparable(config: dict[str, Any]) -> str:
    return json.dumps(what_is_solved(config), default=str, sort_keys=True)


def _digests(jobs: Sequence[Job]) -> list[str]:
    return [job.digest for job in jobs]

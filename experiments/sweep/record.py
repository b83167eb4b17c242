"""`sweep.json`: which jobs a folder's sweep has, and what a later command may keep of them."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from uuid import uuid4

from hedgerow.framework import DataError, HedgerowError, write_atomically

from ..config.composer import Composer
from ..config.study import Study
from ..job import Job, Outcome
from ..provenance import is_current
from ..redaction import redact_config
from ..run_folder import FORMAT, SWEEP, json_bytes, reading, saved_jobs, saved_outcomes, writing

RECORD = SWEEP


@dataclass
class Sweep:
    """A sweep, which may take several commands to finish."""

    name: str
    folder: Path
    jobs: list[Job]
    id: str = field(default_factory=lambda: uuid4().hex)
    lineage: str = field(default_factory=lambda: uuid4().hex)  # of all the sweeps in this folder
    files: list[str] = field(default_factory=list)  # its own, once it has ended
    unsaved: dict[int, Outcome] = field(default_factory=dict)  # of the jobs that left no result

    def save(self) -> None:
        unsaved = {number: outcome.to_json() for number, outcome in self.unsaved.items()}
        record = {
            "format": FORMAT,
            "name": self.name,
            "id": self.id,
            "lineage": self.lineage,
            "files": self.files,
            "jobs": [
                {
                    "folder": os.path.relpath(job.folder, self.folder),
                    "job": job.to_json(),
                    "outcome": unsaved.get(job.number),
                }
                for job in self.jobs
            ],
        }
        with writing(self.folder):
            write_atomically(self.folder / RECORD, json_bytes(record))

    @staticmethod
    def open(folder: Path) -> "Sweep":
        with reading(folder / RECORD) as record:
            sweep = Sweep(record["name"], folder, [], record["id"], record["lineage"])
            sweep.files = [Path(name).name for name in record["files"]]
            for entry in record["jobs"]:
                job = Job.from_json(entry["job"], folder / entry["folder"])
                sweep.jobs.append(job)
                if entry["outcome"]:
                    sweep.unsaved[job.number] = Outcome.from_json(entry["outcome"])
            if not sweep.jobs:
                raise ValueError("it lists no job")
            return sweep

    def outcomes(self) -> list[Outcome]:
        """How each job stands, by the files alone."""
        return [
            self.unsaved.get(job.number) or next(iter(saved_outcomes(job)), Outcome.waiting())
            for job in self.jobs
        ]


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
    return json.dumps(redact_config(config) | {"tracking": None}, default=str, sort_keys=True)


def _digests(jobs: Sequence[Job]) -> list[str]:
    return [job.digest for job in jobs]

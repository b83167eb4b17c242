"""`sweep.json`: which jobs a folder's sweep has, and what a later command may keep of them."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from uuid import uuid4

from hedgerow.framework import DataError, write_atomically

from ..config.study import Study
from ..job import Job, Outcome
from ..provenance import is_current
from ..run_folder import FORMAT, json_bytes, reading, saved_outcomes, writing

RECORD = "sweep.json"
COMPARISON = "comparison.csv"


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
        jobs = [
            {
                "folder": os.path.relpath(job.folder, self.folder),
                "job": job.to_json(),
                "outcome": asdict(self.unsaved[job.number]) if job.number in self.unsaved else None,
            }
            for job in self.jobs
        ]
        own = {key: getattr(self, key) for key in ("name", "id", "lineage", "files")}
        with writing(self.folder):
            write_atomically(
                self.folder / RECORD, json_bytes({"format": FORMAT, **own, "jobs": jobs})
            )

    @staticmethod
    def open(folder: Path) -> "Sweep":
        with reading(folder / RECORD) as record:
            sweep = Sweep(record["name"], folder, [], record["id"], record["lineage"])
            sweep.files = [Path(name).name for name in record["files"]]
            for entry in record["jobs"]:
                job = Job.from_json(entry["job"], folder / entry["folder"])
                sweep.jobs.append(job)
                if entry["outcome"]:
                    sweep.unsaved[job.number] = Outcome(**entry["outcome"] | {"files": []})
            if not sweep.jobs:
                raise ValueError("it lists no job")
            return sweep

    def outcomes(self) -> list[Outcome]:
        """How each job stands, by the files alone."""
        return [
            self.unsaved.get(job.number) or next(iter(saved_outcomes(job)), Outcome.waiting())
            for job in self.jobs
        ]


def resume(study: Study) -> tuple[Sweep, dict[int, Outcome]]:
    """The sweep that `study` begins or continues, and the outcomes of the jobs that are done.

    A job is done if it ran to its end with the same config, inputs and versions. A sweep continues
    the folder's earlier one if it has the same jobs, and replaces no finished result of theirs.
    """
    done, stale = {}, False
    for job in study.jobs:
        finished = [outcome for outcome in saved_outcomes(job) if not outcome.interrupted]
        if current := next((o for o in finished if is_current(job, o.provenance)), None):
            done[job.number] = replace(current, kept=True)
        elif finished:
            stale = True
    sweep = Sweep(study.name, study.folder, study.jobs)
    with suppress(DataError):
        earlier = Sweep.open(study.folder)
        sweep.lineage = earlier.lineage
        if not stale and _digests(earlier.jobs) == _digests(study.jobs):
            sweep.id = earlier.id
    return sweep, done


def _digests(jobs: Sequence[Job]) -> list[str]:
    return [job.digest for job in jobs]

"""`sweep.json`: which jobs a folder's sweep has, and how those that left no result ended."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from uuid import uuid4

from hedgerow.framework import write_atomically

from .job import Job, Outcome
from .run_folder import FORMAT, SWEEP, json_bytes, reading, saved_outcomes, writing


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
            write_atomically(self.folder / SWEEP, json_bytes(record))

    @staticmethod
    def open(folder: Path) -> "Sweep":
        with reading(folder / SWEEP) as record:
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

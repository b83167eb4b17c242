"""What Slurm says of its limits and of our jobs.

submitit asks `sacct`, which needs an accounting database, and takes every state that it does not
know for an end, SUSPENDED among them. `squeue` is on every cluster.
"""

import getpass
import os
import re
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

_USUAL_ARRAY_LIMIT = 1001
_SECONDS_TO_ANSWER = 60
_ENDED = {
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
}


@dataclass(frozen=True)
class JobState:
    name: str = ""  # Slurm's word for it, or nothing once Slurm has forgotten the job
    had_node: bool = True

    @property
    def has_ended(self) -> bool:
        return not self.name or self.name in _ENDED

    def once_unlisted(self) -> "JobState":
        """What has become of a job that was last in this state, and is no longer listed."""
        if self.name == "PENDING":  # Slurm keeps no record of one that is cancelled in its array
            return JobState("CANCELLED")
        return self if self.has_ended else JobState()


class Slurm:
    def __init__(self, sbatch_options: Mapping[str, Any]) -> None:
        cluster = sbatch_options.get("clusters") or os.environ.get("SBATCH_CLUSTERS")
        self._flags = [f"--clusters={cluster}"] if cluster else []

    def array_limit(self) -> int:
        """The most jobs that one submission may hold."""
        config = self._ask("scontrol", "show", "config") or ""
        limits = re.findall(r"(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)", config)
        return max(1, min(map(int, limits), default=_USUAL_ARRAY_LIMIT))  # 0 forbids arrays

    def states(self) -> dict[str, JobState] | None:
        """The state of each of this user's jobs, or None if the controller does not answer."""
        flags = ["--noheader", "--all", "--array", "--states=all", "--format=%i|%T|%N"]
        listing = self._ask("squeue", f"--user={getpass.getuser()}", *flags)
        if listing is None:
            return None
        rows = [line.strip().split("|") for line in listing.splitlines() if line.count("|") == 2]
        return {job: JobState(state, had_node=bool(nodes)) for job, state, nodes in rows}

    def cancel(self, ids: list[str]) -> None:
        if ids:
            self._ask("scancel", *ids)

    def _ask(self, program: str, *words: str) -> str | None:
        # A user's own filters, such as SQUEUE_PARTITION, would hide jobs.
        filters = ("SQUEUE_", "SCANCEL_")
        environment = {k: v for k, v in os.environ.items() if not k.startswith(filters)}
        try:
            return subprocess.run(
                [program, *self._flags, *words],
                env=environment,
                capture_output=True,
                text=True,
                check=True,
                timeout=_SECONDS_TO_ANSWER,
            ).stdout
        except (OSError, subprocess.SubprocessError):
            return None

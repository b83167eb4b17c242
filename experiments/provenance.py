"""What it takes to repeat a run, beside its config."""

import hashlib
import platform
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from hedgerow.framework import registry

from .job import Job

_LIBRARIES = ("hedgerow", "pyomo", "highspy", "gurobipy", "clarabel", "numpy", "scipy", "pandas")


def provenance(job: Job, inputs: Iterable[Path]) -> dict[str, Any]:
    """The job's overrides, the versions in use, and the SHA-256 of each input file."""
    versions = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    for kind, name in job.plugins.items():
        if name in registry.names(kind):
            package, _, number = registry.package(kind, name).partition(" ")
            versions[package] = number
    return {
        "overrides": list(job.overrides),
        "working_folder": str(Path.cwd()),
        "platform": f"{platform.system()} {platform.machine()}",
        "versions": versions,
        "inputs": {str(path): _sha256(Path(path)) for path in inputs if Path(path).is_file()},
    }


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

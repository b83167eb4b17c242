"""What it takes to repeat a run, beside its config, and whether any of it has changed since."""

import hashlib
import os
import platform
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from threading import get_ident
from typing import Any

from hedgerow.framework import HedgerowError, registry

from .config.schema import TARGET, build_plugin, plugin_class, rolling_options
from .job import Job

_LIBRARIES = ("hedgerow", "pyomo", "highspy", "gurobipy", "clarabel", "numpy", "scipy", "pandas")
_SYSTEM = ("/dev", "/etc", "/proc", "/sys", "/usr", sys.prefix, sys.base_prefix)


def provenance(job: Job, inputs: Iterable[Path]) -> dict[str, Any]:
    """The job's overrides, the versions in use, and the SHA-256 of each input file."""
    files: dict[Path, Path] = {}
    for path in map(Path, [*inputs, *rolling_options(job.config).files, *_own_plugins(job)]):
        if path.is_file():
            files.setdefault(path.resolve(), path)
    return {
        "overrides": job.redacted_overrides(),
        "working_folder": str(Path.cwd()),
        "platform": f"{platform.system()} {platform.machine()}",
        "versions": dict(_versions(tuple(job.plugins.items()))),
        "inputs": {str(path): _sha256(path) for path in files.values()},
    }


def is_current(job: Job, earlier: Mapping[str, Any]) -> bool:
    """Whether `job` would meet the versions and the inputs of an `earlier` provenance."""
    try:
        declared = build_plugin("problem", job.config["problem"]).inputs()
        now = provenance(job, [*earlier["inputs"], *declared])
    except (HedgerowError, OSError):  # the job will say so itself
        return False
    return all(now[key] == earlier[key] for key in ("versions", "inputs"))


@contextmanager
def files_read() -> Iterator[list[Path]]:
    """Gather the data files that this thread opens: a model may read more than it declares."""
    found: list[Path] = []
    _listeners()[get_ident()] = found
    try:
        yield found
    finally:
        del _listeners()[get_ident()]
        found[:] = [near(path) for path in sorted(set(found)) if _is_data(path)]


def near(path: Path) -> Path:
    """An absolute path, from the current folder if it lies below it."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


@cache
def _listeners() -> dict[int, list[Path]]:
    """An audit hook cannot be removed, so one serves the whole process."""
    listeners: dict[int, list[Path]] = {}

    def note_file(event: str, arguments: tuple[Any, ...]) -> None:
        if event in ("open", "sqlite3.connect") and get_ident() in listeners:
            writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
            if not writes and isinstance(arguments[0], str | os.PathLike):
                listeners[get_ident()].append(Path(os.fsdecode(arguments[0])).absolute())

    sys.addaudithook(note_file)
    return listeners


def _is_data(path: Path) -> bool:
    if path.suffix in (".py", ".pyc") or "site-packages" in path.parts:
        return False
    if path.parent.suffix in (".dist-info", ".egg-info"):
        return False
    return near(path) != path or not any(map(path.is_relative_to, _SYSTEM))


def _own_plugins(job: Job) -> Iterator[Path]:
    """The files of the plugins that are not installed, and so have no version."""
    for kind, name in job.plugins.items():
        if name not in registry.names(kind):
            module = sys.modules[plugin_class(kind, job.config[kind][TARGET]).__module__]
            if module.__file__:
                yield near(Path(module.__file__))


@cache
def _versions(plugins: tuple[tuple[str, str], ...]) -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    for kind, name in plugins:
        if name in registry.names(kind):
            package, _, number = registry.package(kind, name).partition(" ")
            versions[package] = number
    return versions


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

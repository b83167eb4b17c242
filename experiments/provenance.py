"""What it takes to repeat a run, beside its config, and whether any of it has changed since."""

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
from .dependencies import are_unchanged, digest, file_read, is_users_file, near
from .job import Job, Outcome

_LIBRARIES = ("hedgerow", "pyomo", "highspy", "gurobipy", "clarabel", "numpy", "scipy", "pandas")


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
        "inputs": {str(path): digest(path) for path in files.values()},
    }


def is_current(job: Job, earlier: Outcome) -> bool:
    """Whether `job` would meet the versions, the inputs and the code of an `earlier` outcome."""
    try:
        declared = build_plugin("problem", job.config["problem"]).inputs()
        now = provenance(job, [*earlier.provenance["inputs"], *declared])
    except (HedgerowError, OSError):  # the job will say so itself
        return False
    same = all(now[key] == earlier.provenance[key] for key in ("versions", "inputs"))
    return same and are_unchanged(earlier.dependencies)


def notes_on_changes(earlier: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    """A note for each file that a job shares with the run that it repeats, and that differs."""
    return [
        f"{near(Path(file))} has changed since the run that this config comes from, so the "
        "results may differ. Restore that file to repeat the run."
        for file, content in now.items()
        if earlier.get(file, content) != content
    ]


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


@cache
def _listeners() -> dict[int, list[Path]]:
    """An audit hook cannot be removed, so one serves the whole process."""
    listeners: dict[int, list[Path]] = {}

    def note_file(event: str, arguments: tuple[Any, ...]) -> None:
        if get_ident() in listeners and (path := file_read(event, arguments)):
            listeners[get_ident()].append(path)

    sys.addaudithook(note_file)
    return listeners


def _is_data(path: Path) -> bool:
    return path.suffix != ".py" and is_users_file(path)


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

"""The code that a job ran and the files that this code read, by their content.

Nothing has to be declared. An audit hook (PEP 578) takes each file's digest as it is run or read,
so a file that is edited while a sweep runs is recorded as the job met it. A module outlives the job
that imported it, and may keep what it read, so both count for the later jobs of that process too.
"""

import hashlib
import os
import re
import sys
import sysconfig
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from types import FrameType
from typing import Any

from hedgerow.framework import ModelError
from hedgerow.framework.io.pyomo.building import notebook

_OWN_PACKAGES = ("hedgerow.framework", "hedgerow.plugins", "hedgerow.conf", "hedgerow.experiments")
_SITES = ("site-packages", "dist-packages")
_SYSTEM = ("/dev", "/etc", "/proc", "/sys", "/usr", sys.prefix, sys.base_prefix)
_COMMAND, _JOB = f"{__package__}.", f"{__package__}.execute"

Digests = dict[str, str | None]  # by absolute path; None where there is no such file


@dataclass
class _Seen:
    """What this process has run and read."""

    run: Digests = field(default_factory=dict)
    read_on_import: dict[str, Digests] = field(default_factory=dict)  # by the file that read it
    read_later: dict[str, Digests] = field(default_factory=dict)  # likewise, in this command
    in_job: Digests = field(default_factory=dict)
    job_is_running: bool = False


@dataclass(frozen=True)
class _Library:
    digest: str
    is_from_source: bool  # installed from a folder or a repository, and so likely the user's own


def begin_command() -> None:
    """Start to watch. Call it before any plugin is imported."""
    _seen().read_later.clear()
    _seen().job_is_running = False


def begin_job() -> None:
    _seen().in_job.clear()
    _seen().job_is_running = True
    _loaded_files(_modules().values())


def end_job(plugins: Iterable[object], declared: Iterable[Path]) -> dict[str, Any]:
    """All that the job has depended on since `begin_job`, as job.json holds it."""
    seen, modules = _seen(), _modules()
    seen.job_is_running = False
    providers = {base.__module__.partition(".")[0] for p in plugins for base in type(p).__mro__}
    libraries, own = {}, {}
    for name, file in modules.items():
        library = _library(file) or ""
        if installed := _installed().get(library):
            libraries[library] = installed.digest
        if not installed or installed.is_from_source or library in providers:
            own[name] = file
    files = {file: seen.run.get(file) or digest(file) for file in own.values()}
    for read in seen.read_later.values():
        for path in declared:  # a later job that reads it declares it too
            read.pop(str(path.absolute()), None)
    for file in own.values():
        files |= seen.read_on_import.get(file, {}) | seen.read_later.get(file, {})
    files |= seen.in_job
    return {
        "hedgerow": own_digest(),
        "libraries": dict(sorted(libraries.items())),
        "modules": {name: _shown(file) for name, file in sorted(own.items())},
        # A file that has gone by now was a temporary one.
        "files": {_shown(file): files[file] for file in sorted(files) if Path(file).is_file()},
    }


def are_unchanged(earlier: Mapping[str, Any]) -> bool:
    """Whether a job would meet what an `earlier` one did. Releases 1 and 2 kept no such record."""
    if earlier.get("hedgerow") != own_digest():
        return False
    libraries = {name: library.digest for name, library in _installed().items()}
    if not earlier["libraries"].items() <= libraries.items():
        return False
    modules = _modules()
    for name, file in earlier["modules"].items():
        found = modules.get(name) or _would_import(name)
        if found and Path(found).resolve() != Path(file).resolve():
            return False
    loaded = _loaded_files(modules.values())
    return all(
        (loaded.get(str(Path(file).absolute())) or digest(file)) == recorded
        for file, recorded in earlier["files"].items()
    )


def digest(file: str | Path) -> str | None:
    """The SHA-256 of a file or of a notebook's code, or None if it cannot be read."""
    path = Path(file).absolute()
    with suppress(OSError, ValueError):
        if path.is_file():
            status = path.stat()
            return _sha256(path, status.st_ino, status.st_size, status.st_ctime_ns)
    return None


@cache
def own_digest() -> str:
    """One digest of all Hedgerow's source, since its version does not change with each edit."""
    whole = hashlib.sha256()
    for folder in _own_folders():
        for path in sorted(folder.rglob("*.py")):
            whole.update(f"{path.relative_to(folder).as_posix()} {digest(path)}\n".encode())
    return whole.hexdigest()


def near(path: Path) -> Path:
    """An absolute path, from the current folder if it lies below it."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def is_users_file(path: Path) -> bool:
    """Whether an absolute path belongs neither to a library nor to the system."""
    if path.suffix == ".pyc" or path.parent.suffix in (".dist-info", ".egg-info"):
        return False
    if _library(str(path)) or _is_pythons(str(path)):
        return False
    return near(path) != path or not any(map(path.is_relative_to, _SYSTEM))


def file_read(event: str, arguments: tuple[Any, ...]) -> Path | None:
    """The file that an audit event opens for reading, if it does."""
    if event not in ("open", "sqlite3.connect") or not isinstance(arguments[0], str | os.PathLike):
        return None
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        return None
    return Path(os.fsdecode(arguments[0])).absolute()


@cache
def _seen() -> _Seen:
    """An audit hook cannot be removed, so one serves the whole process."""
    seen = _Seen()
    own_digest()
    _pythons_folders()  # it imports, which the hook itself must not do

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event not in ("exec", "open", "sqlite3.connect"):
            return
        with suppress(OSError):  # as where the current folder has been deleted
            if event == "exec":
                _note_run(seen, getattr(arguments[0], "co_filename", "<string>"))
            elif (path := file_read(event, arguments)) and is_users_file(path):
                _note_read(seen, path, sys._getframe().f_back)

    sys.addaudithook(note)
    return seen


def _note_run(seen: _Seen, name: str) -> None:
    if _is_users_code(name) and (content := digest(name)):
        file = str(Path(name).absolute())
        seen.run[file] = content
        seen.in_job.setdefault(file, content)
        seen.read_on_import.pop(file, None)


def _note_read(seen: _Seen, path: Path, frame: FrameType | None) -> None:
    """Put a file down to the job and to the user's code, if either is what opens it."""
    readers = []
    while frame and not (caller := str(frame.f_globals.get("__name__"))).startswith(_COMMAND):
        if _is_users_code(frame.f_code.co_filename):
            readers.append(frame.f_code)
        frame = frame.f_back
    # A thread that the job started has no frame of the command's.
    counts = seen.job_is_running if frame is None else readers or caller == _JOB
    if not counts or (path.suffix == ".py" and _is_hedgerows(str(path))):
        return
    if content := digest(path):
        seen.in_job.setdefault(str(path), content)
        importing = [code for code in readers if code.co_name == "<module>"]
        reads = seen.read_on_import if importing else seen.read_later
        for code in (importing or readers)[:1]:
            reader = str(Path(code.co_filename).absolute())
            reads.setdefault(reader, {}).setdefault(str(path), content)


def _modules() -> dict[str, str]:
    """The file of each imported module, but for Python's and Hedgerow's."""
    found = {}
    for name, module in sys.modules.copy().items():
        with suppress(AttributeError):  # a lazy module would be imported by a plain `getattr`
            members = object.__getattribute__(module, "__dict__")
            # A model's file has no spec. It is run anew by each job that needs it.
            file = (
                members.get("__file__") if members.get("__spec__") or name == "__main__" else None
            )
            if isinstance(file, str) and not _is_pythons(file) and not _is_hedgerows(file):
                found[name] = _absolute(file)
    return found


def _loaded_files(files: Iterable[str]) -> Digests:
    """The user's modules as they were imported, or else as they were first seen."""
    run = _seen().run
    return {
        file: run.get(file) or run.setdefault(file, digest(file))
        for file in files
        if not _library(file)
    }


def _would_import(name: str) -> str | None:
    """Where a top-level module would come from. To find any other would run its package."""
    with suppress(ImportError, ValueError):
        if "." not in name and (spec := find_spec(name)) and spec.has_location:
            return spec.origin
    return None


@cache
def _installed() -> dict[str, _Library]:
    """Each installed top-level package, by the hashes that its installer listed (PEP 376)."""
    lines: dict[str, list[str]] = {}
    from_source = set()
    sites = [folder for folder in dict.fromkeys(map(Path, sys.path)) if folder.name in _SITES]
    for record in (found for site in sites for found in site.glob("*.dist-info/RECORD")):
        with suppress(OSError):
            text = record.read_text(encoding="utf-8", errors="replace")
            listed = re.findall(r"^((\w+)[^,\n]*,sha256=.*)", text, re.MULTILINE)
            for line, package in listed:
                lines.setdefault(package, []).append(line)
            if record.with_name("direct_url.json").exists():
                from_source |= {package for _, package in listed}
    return {
        package: _Library(
            hashlib.sha256("".join(sorted(listed)).encode()).hexdigest(), package in from_source
        )
        for package, listed in lines.items()
    }


@cache
def _library(file: str) -> str | None:
    """The top-level name under which a file is installed, if it is."""
    match = re.match(rf".*[/\\](?:{'|'.join(_SITES)})[/\\](\w+)", file)
    return match[1] if match else None


@cache
def _is_pythons(file: str) -> bool:
    return not _library(file) and file.startswith(_pythons_folders())


@cache
def _is_hedgerows(file: str) -> bool:
    return file.startswith(tuple(f"{folder}{os.sep}" for folder in _own_folders()))


def _is_users_code(file: str) -> bool:
    return not (file.startswith("<") or _library(file) or _is_pythons(file) or _is_hedgerows(file))


@cache
def _pythons_folders() -> tuple[str, ...]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "scripts")]
    return tuple(f"{folder}{os.sep}" for folder in (*folders, Path(os.__file__).parent))


@cache
def _own_folders() -> list[Path]:
    specs = map(find_spec, _OWN_PACKAGES)
    return [Path(spec.origin).parent for spec in specs if spec and spec.origin]


@cache
def _absolute(file: str) -> str:
    return str(Path(file).absolute())


def _shown(file: str) -> str:
    return str(near(Path(file)))


@lru_cache(maxsize=4096)
def _sha256(path: Path, *_state: int) -> str:
    """A model is run many times, and its files are read for their digest once in each state."""
    if path.suffix == notebook.SUFFIX:  # running a notebook changes its outputs, and no result
        with suppress(ModelError):
            code = notebook.Notebook.read(path, path.read_bytes()).source
            return hashlib.sha256(code).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()

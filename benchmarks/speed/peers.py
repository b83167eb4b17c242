"""The peers' own environment. RSOME is under the GPL, and pyaugmecon needs a newer Python."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from .bench import ContenderFailed

_PINS = Path(__file__).with_name("peers.txt")
_VARIABLE = "HEDGEROW_PEER_PYTHON"
_IS_NEW_ENOUGH = "import sys; sys.exit(sys.version_info < (3, 12))"


def peer_python(folder: Path) -> Path:
    """The interpreter of the environment in `folder`, which is made if it lacks the pins."""
    python, installed = folder / "bin" / "python", folder / _PINS.name
    if python.exists() and installed.exists() and installed.read_text() == _PINS.read_text():
        return python
    base = next(filter(_is_new_enough, _interpreters()), None)
    if base is None:
        raise ContenderFailed(
            f"The peers need Python 3.12 or later. Name such an interpreter in {_VARIABLE}, or "
            "leave the peers out with the part hedgerow-only."
        )
    print(f"Installing the peers into {folder}.", flush=True)
    for command in (
        [base, "-m", "venv", str(folder)],
        [str(python), "-m", "pip", "install", "--quiet", "--requirement", str(_PINS)],
    ):
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode:
            raise ContenderFailed(f"The peers could not be installed:\n{done.stderr[-2000:]}")
    shutil.copyfile(_PINS, installed)
    return python


def _interpreters() -> Iterator[str]:
    if named := os.environ.get(_VARIABLE):
        yield named
        return
    yield from (sys.executable, "python3.12", "python3.13", "python3")
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    yield from map(str, sorted(pyenv.glob("versions/3.1[2-9]*/bin/python")))


def _is_new_enough(python: str) -> bool:
    command = [python, "-c", _IS_NEW_ENOUGH]
    return (
        bool(shutil.which(python)) and not subprocess.run(command, capture_output=True).returncode
    )

"""Running the user's Python file much as `python FILE` would, and reporting its faults."""

import logging
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from hedgerow.framework import ModelError

T = TypeVar("T")
_MODULE = "hedgerow_user_model"  # not `__main__`, so that the file's own solve is left out


class Script:
    """A Python file. After `run`, `neighbours` holds the files beside it that it imported."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.neighbours: list[Path] = []
        self._file = path.absolute()
        self._folder = self._file.parent

    def run(self, use: Callable[[ModuleType], T]) -> T:
        """Run the file and then `use`, which may call back into it.

        If it misses a file that lies beside it, it is run again from its own folder.
        """
        with self._surroundings():
            try:
                try:
                    return use(self._module())
                except FileNotFoundError as error:
                    if not error.filename or not (self._folder / str(error.filename)).exists():
                        raise
                with chdir(self._folder):
                    return use(self._module())
            except (Exception, SystemExit) as error:
                if place := self.place(error):
                    raise ModelError(f"{place}: {_cause(error)}") from error
                raise

    def _module(self) -> ModuleType:
        module = sys.modules[_MODULE] = ModuleType(_MODULE)  # dataclasses look themselves up there
        module.__file__ = str(self._file)
        try:
            source = self._file.read_bytes()
        except OSError as error:
            raise ModelError(f"{self.path}: {error.strerror}. Check problem.file.") from None
        exec(compile(source, self._file, "exec", dont_inherit=True), vars(module))
        return module

    @contextmanager
    def _surroundings(self) -> Iterator[None]:
        def below_error(record: logging.LogRecord) -> bool:
            return record.levelno < logging.ERROR  # Pyomo logs each error that it also raises

        known, arguments, logger = set(sys.modules), sys.argv, logging.getLogger("pyomo.core")
        sys.argv = [str(self.path)]
        sys.path.insert(0, str(self._folder))
        logger.addFilter(below_error)
        try:
            yield
        finally:
            logger.removeFilter(below_error)
            sys.path.remove(str(self._folder))
            sys.argv = arguments
            # The next job of this process may have neighbours of the same names.
            for name, file in self._imported().items():
                if name not in known:
                    del sys.modules[name]
                    self.neighbours.append(file)

    def _imported(self) -> dict[str, Path]:
        """The modules that were found in the file's folder, and not in a library below it."""
        found = {}
        for name, module in list(sys.modules.items()):
            file = getattr(module, "__dict__", {}).get("__file__")
            if isinstance(file, str) and file.startswith(
                str(self._folder / name.partition(".")[0])
            ):
                found[name] = Path(file)
        return found

    def place(self, error: BaseException) -> str:
        """The last line of the user's own on the way to the error, if there is one."""
        lines = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError):
            lines.append((error.filename or str(self._file), error.lineno or 1))
        for file, line in reversed(lines):
            path = Path(file)
            if path.is_relative_to(self._folder) and self._is_users(path):
                return f"{self.path.parent / path.relative_to(self._folder)}, line {line}"
        return ""

    def _is_users(self, path: Path) -> bool:
        """Whether a file under the folder is the user's, and not of a library installed there."""
        ours = Path(__file__).parent
        parts = path.relative_to(self._folder).parts
        return not path.is_relative_to(ours) and "site-packages" not in parts


def _cause(error: BaseException) -> str:
    if isinstance(error, SystemExit):
        return (
            "the file ends the program. Move what only a script should do under "
            '`if __name__ == "__main__":`.'
        )
    text = " ".join(str(error.msg if isinstance(error, SyntaxError) else error).split())
    return f"{type(error).__name__}: {text.rstrip('.')}. Fix that line, or what it reads."

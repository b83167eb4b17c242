"""Running the user's module, and calling its functions."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...errors import HedgerowError, ModelError, OptionError
from ..pyomo.building import patches
from ..pyomo.building.builder import FAILURES, BuildFailed
from ..pyomo.building.script import Script
from ..pyomo.building.watch import Trace


class CreatorModule:
    """A Python file with a `scenario_creator`. It is imported once, with the files beside it."""

    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise OptionError(f"{path}: there is no such file. Give a Python file as problem.file.")
        self.path, self._script = path, Script(path)
        self._namespace = self._script.namespace(as_main=False)
        with self.running() as watch:
            self._script.run(self._namespace, watch)
        if self.function("scenario_creator") is None:
            raise ModelError(
                f"{path} defines no scenario_creator. Give the file that has that function, or use "
                "problem=pyomo for an ordinary model."
            )

    @property
    def files(self) -> list[Path]:
        """Its own, and those beside it that it has imported."""
        return [self.path, *self._script.neighbours]

    def function(self, name: str) -> Callable[..., Any] | None:
        found = getattr(self._namespace, name, None)
        return found if callable(found) else None

    def call(self, name: str, *arguments: Any, **named: Any) -> Any:
        with self.running(name):
            return getattr(self._namespace, name)(*arguments, **named)

    @contextmanager
    def running(self, function: str = "") -> Iterator[Trace]:
        """Any failure of the user's code becomes one error that gives its place."""
        watch = Trace(())
        try:
            with patches.unattended(), self._script.surroundings(watch):
                yield watch
        except HedgerowError:
            raise
        except FAILURES as error:
            failure = BuildFailed.of(error, self._script.place(error) or str(self.path))
            if isinstance(error, ModuleNotFoundError) and error.name == "mpisppy":
                remedy = "Install it with `pip install mpi-sppy`. MPI is not needed."
                raise BuildFailed(failure.event, remedy) from error
            if function:
                remedy = (
                    f"Check problem.params and problem.scenarios, which {function} depends on. "
                    "`hedgerow inspect` lists the file's arguments and options."
                )
                raise BuildFailed(failure.event, remedy) from error
            raise failure from error

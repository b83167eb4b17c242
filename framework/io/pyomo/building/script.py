"""Running the user's Python file much as `python FILE` would, with the files beside it."""

import io
import os
import re
import sys
import tokenize
import warnings
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager, suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from ....errors import HedgerowWarning, ModelError
from .builder import users_lines
from .instrument import SEE, Instrumented, instrumented
from .notebook import SUFFIX, Notebook, line_name
from .sites import TOP_LEVEL, Event
from .watch import Watch

_MODULE = "hedgerow_user_model"


class Script:
    """A Python file, or a Jupyter notebook.

    Attributes:
        source: The bytes of its code, which are read once.
        start: The folder that it runs in.
        neighbours: The files beside it that it has imported.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.start = path, Path.cwd()
        self.file = path.absolute()
        self.folder = self.file.parent
        self.neighbours: list[Path] = []
        self._codes: dict[tuple[str, frozenset[str] | None, bool], Instrumented] = {}
        self._related: dict[frozenset[str] | None, set[str]] = {}  # for the modules it imports
        self._given: dict[tuple[str, frozenset[str] | None], frozenset[str]] = {}
        try:
            self.source = self.file.read_bytes()
        except OSError as error:
            raise ModelError(f"{path}: {error.strerror}. Check problem.file.") from None
        self._notebook = Notebook.read(path, self.source) if path.suffix == SUFFIX else None
        if self._notebook:
            self.source = self._notebook.source
            self._notebook.register(str(self.file))
            for note in self._notebook.notes:
                warnings.warn(note, HedgerowWarning, stacklevel=2)
        _require_text(path, self.source)

    def run(self, namespace: ModuleType, watch: Watch) -> None:
        """Run the file in `namespace`, within `surroundings`."""
        sys.modules[_MODULE] = namespace  # dataclasses look themselves up there
        self.execute(str(self.file), self.source, TOP_LEVEL, namespace, watch)

    def may_define(self, names: Sequence[str]) -> bool:
        """Whether running the file might give one of these top-level names a value."""
        if re.search(rb"from +(?!pyomo)\S+ +import +\*|\bglobal(s\(| )", self.source):
            return True
        try:
            code = compile(self.source, self.file, "exec", dont_inherit=True)
        except (SyntaxError, ValueError):  # running it will say where
            return False
        return not set(names).isdisjoint(code.co_names)

    def namespace(self, *, as_main: bool) -> ModuleType:
        module = ModuleType("__main__" if as_main else _MODULE)
        module.__file__ = str(self.file)
        if self._notebook:
            vars(module).update(display=lambda *_, **__: None)  # Jupyter has it built in
        return module

    def execute(
        self, file: str, source: bytes, scope: str, namespace: ModuleType, watch: Watch
    ) -> None:
        def see(number: int, data: Any, subscripts: Sequence[Any] = ()) -> Any:
            site = module.sites[number]
            if site.scope or site.event is Event.PASSED:
                caller = sys._getframe(2).f_globals.get("__name__", "")
                if caller.startswith("pyomo."):  # the variables of a rule are not named data
                    if site.event in (Event.PASSED, Event.READ):
                        return data
                    site = site._replace(scope="")
            return watch.see(site, data, vars(namespace), subscripts)

        # Other data need not meet the file's assertions, such as that supply equals demand.
        asserts = watch.is_first or b"assert" not in source
        if (key := (file, watch.names, asserts)) not in self._codes:
            # Both versions of a file must have the same sites.
            related = self._related.setdefault(watch.names, set())
            given = self._given.setdefault(key[:2], frozenset(related))
            self._codes[key] = instrumented(
                source, file, scope, watch.names, given, asserts=asserts
            )
            related |= self._codes[key].related
        module = self._codes[key]
        vars(namespace).update(watch.builtins(), **{SEE: see})
        exec(module.code, vars(namespace))

    @contextmanager
    def surroundings(self, watch: Watch) -> Iterator[None]:
        known, arguments, finder = list(sys.modules), sys.argv, _Neighbours(self, watch)
        sys.argv = [str(self.path)]
        backend = os.environ.get("MPLBACKEND")
        os.environ["MPLBACKEND"] = backend or "agg"  # so that plt.show() waits for no window
        try:
            with (
                _searched("path", 0, str(self.folder)),
                _searched("meta_path", sys.meta_path.index(PathFinder), finder),
                chdir(self.start),
            ):
                yield
        finally:
            if backend is None:
                os.environ.pop("MPLBACKEND", None)
            sys.argv = arguments
            # The next run needs them afresh, and the next job may have others of the same names.
            now = list(sys.modules)
            for name in sorted(set(now).difference(known)) if now != known else ():
                file: Any = getattr(sys.modules.get(name), "__dict__", {}).get("__file__")
                if self.is_neighbour(name, file):
                    del sys.modules[name]
                    if Path(file) not in self.neighbours:
                        self.neighbours.append(Path(file))

    def is_neighbour(self, module: str, file: Any) -> bool:
        """Whether a module was found in the file's folder, and not in a library below it."""
        return isinstance(file, str) and file.startswith(str(self.folder / module.split(".")[0]))

    def place(self, error: BaseException) -> str:
        """The last line of the user's own on the way to the error, if there is one."""
        for file, line in reversed(users_lines(error, self.file)):
            if Path(file).is_relative_to(self.folder):
                shown = self.path.parent / Path(file).relative_to(self.folder)
                return f"{shown}, {line_name(file, line)}"
        return ""


def _require_text(path: Path, source: bytes) -> None:
    """Python's own errors for a file in another encoding vary, and some give no line."""
    try:
        encoding = tokenize.detect_encoding(io.BytesIO(source).readline)[0]
    except SyntaxError:
        encoding = "utf-8"
    try:
        text = source.decode(encoding)
        at = source.index(0) if "\0" in text else None
    except UnicodeDecodeError as error:
        at = error.start
    if at is not None:
        line = source.count(b"\n", 0, at) + 1
        raise ModelError(
            f"{path}, line {line}: the file is not {encoding.upper()} text. Save it as UTF-8, or "
            "state its encoding in its first line, as in `# coding: latin-1`."
        )


@contextmanager
def _searched(name: str, at: int, entry: object) -> Iterator[None]:
    """Put an entry into a list of `sys` that imports search.

    It goes into a copy. Another thread may be part of the way through the list, and would skip the
    next entry if this one were taken out.
    """
    original = getattr(sys, name)
    setattr(sys, name, [*original[:at], entry, *original[at:]])
    try:
        yield
    finally:
        left = list(getattr(sys, name))  # with what the script has added
        with suppress(ValueError):
            left.remove(entry)
        original[:] = left
        setattr(sys, name, original)


class _Neighbours:
    """Finds the modules beside a script, so that their data is watched as its own is."""

    def __init__(self, script: Script, watch: Watch) -> None:
        self._script, self._watch = script, watch

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        script, watch = self._script, self._watch
        spec = PathFinder.find_spec(name, path, target)
        if not (spec and isinstance(spec.loader, SourceFileLoader)):
            return None
        if not script.is_neighbour(name, spec.origin):
            return None

        class Loader(SourceFileLoader):
            def exec_module(self, module: ModuleType) -> None:
                source = self.get_data(self.path)
                _require_text(Path(self.path), source)
                script.execute(self.path, source, f"{name}.py", module, watch)

        spec.loader = Loader(name, str(spec.origin))
        return spec

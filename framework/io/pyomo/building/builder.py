"""Code that can build the user's model again, and the commonest kind of it: a function."""

import copy
import inspect
import sysconfig
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, NoReturn

from pyomo.core import Block
from pyomo.core.kernel.block import IBlock

from ....cancellation import checkpoint
from ....errors import ModelError
from . import patches
from .plain_data import holds_data
from .sites import Event, Site
from .watch import CannotReplace, Trace, Watch

OUTSIDE = "outside the function"
CHECKING = "checking the model at other data"
FAILURES = Exception, SystemExit, patches.WaitsForInput

_LIBRARIES = Path(__file__).parents[3], Path(sysconfig.get_path("stdlib"))


class Builder(ABC):
    """Builds a model, as often as it is asked.

    Attributes:
        name: What messages call it.
        replaced_defaults: Those of the arguments that it has given other values.
    """

    name: str
    replaced_defaults: Mapping[str, Any] = MappingProxyType({})

    @abstractmethod
    def build(self, watch: Watch) -> Any:
        """Run the user's code under `watch`. Any failure of that code is a `BuildFailed`."""

    def rebuild(self, watch: Watch, activity: str | None = CHECKING) -> Any:
        """As `build`, for each run after the first. The user sees `activity`, and can stop it."""
        checkpoint(activity)
        try:
            return self.build(watch)
        except CannotReplace as cause:
            raise NotReplaced(cause.event, cause.remedy) from None

    def origin(self, names: Collection[str] | None) -> "Origin":
        """Build the model as it stands, and record the plain data of these names."""
        trace = Trace(names)
        return Origin(self.build(trace), self, trace)


@dataclass(frozen=True)
class Origin:
    """A model, the code that built it, and what was seen while it did."""

    model: Any
    builder: Builder
    trace: Trace

    def again(self, names: Collection[str] | None) -> "Origin":
        """The same, from a silent run that watches other names."""
        checkpoint("building the model")
        with patches.silenced():
            return self.builder.origin(names)


class BuildFailed(ModelError):
    """The user's code failed. `event` says where and how, and `remedy` what to do."""

    def __init__(self, event: str, remedy: str = "", deliberate: bool = False) -> None:
        super().__init__(f"{event}. {remedy}" if remedy else event)
        self.event, self.deliberate = event, deliberate

    @classmethod
    def of(cls, error: BaseException, place: str) -> "BuildFailed":
        if isinstance(error, SystemExit):
            if error.code:
                said = error.code if isinstance(error.code, str) else f"status {error.code}"
                event = f"{place}: the file ends the program: {said.strip().rstrip('.')}"
                return cls(event, "Remove the cause of that.", deliberate=True)
            remedy = 'Move what only a script should do under `if __name__ == "__main__":`.'
            return cls(f"{place}: the file ends the program", remedy, deliberate=True)
        if isinstance(error, patches.WaitsForInput):
            return cls(f"{place}: it waits for input", "Put the value in the code, or in a file.")
        text = " ".join(str(error.msg if isinstance(error, SyntaxError) else error).split())
        last = traceback.extract_tb(error.__traceback__)[-1]
        checks_data = is_users(last.filename) and (last.line or "").startswith(("raise", "assert"))
        event = f"{place}: {type(error).__name__}: {text.rstrip('.')}".removesuffix(": ")
        return cls(event, "Fix that line, or what it reads.", checks_data)


class NotReplaced(BuildFailed):
    """Some reader of the named data would not have seen its new values."""


class SolverCalled(BaseException):
    """Ends the user's code where it hands its model to a solver."""

    def __init__(self, model: Any) -> None:
        self.model = model


def hand_over(model: Any, _: object = None) -> NoReturn:
    raise SolverCalled(model)


def is_model(item: Any) -> bool:
    if isinstance(item, IBlock):
        return item.parent is None
    return isinstance(item, Block) and item.parent_block() is None


def is_users(file: str) -> bool:
    path = Path(file)
    installed = {"site-packages", "dist-packages"} & set(path.parts) or file.startswith("<frozen")
    return not installed and not any(map(path.is_relative_to, _LIBRARIES))


def users_lines(error: BaseException, own: Path | None = None) -> list[tuple[str, int]]:
    """The file and the line of each of the user's own frames on the way to an error."""
    frames = traceback.walk_tb(error.__traceback__)
    lines = [(frame.f_code.co_filename, line) for frame, line in frames]
    if isinstance(error, SyntaxError) and error.filename:
        lines.append((error.filename, error.lineno or 1))
    return [(file, line) for file, line in lines if file == str(own) or is_users(file)]


class FunctionBuilder(Builder):
    """A function that needs no arguments, and returns a model or calls a solver on it."""

    def __init__(
        self, function: Callable[..., Any], arguments: Mapping[str, Any] | None = None
    ) -> None:
        self._function, self._arguments = function, arguments or {}
        self.replaced_defaults = {name: defaults(function)[name] for name in self._arguments}
        self.name = f"{getattr(_unwrapped(function), '__name__', 'the function')}()"

    def build(self, watch: Watch) -> Any:
        function = with_arguments(self._function, self._arguments)
        try:
            inspect.signature(function).bind()
        except TypeError as error:
            raise BuildFailed(
                f"{self.name} is called with no arguments: {error}",
                "Give them defaults, or give them with functools.partial or in params.",
            ) from None
        try:
            with (
                patches.unattended(),
                patches.solver_calls(hand_over, real=False),
                watch.running(),
                _outer_names_shown(_unwrapped(self._function), watch),
            ):
                model = call_watched(function, watch)
                if is_model(model) and not getattr(model, "is_constructed", lambda: True)():
                    model = model.create_instance()
        except SolverCalled as call:
            model = call.model
        except FAILURES as error:
            places = [f"{file}, line {line}" for file, line in users_lines(error)]
            raise BuildFailed.of(error, places[-1] if places else self.name) from error
        if not is_model(model):
            raise BuildFailed(
                f"{self.name} returns {type(model).__name__}", "Return a Pyomo model."
            )
        return model


def defaults(function: Callable[..., Any]) -> dict[str, Any]:
    """The default of each argument that can be passed by name; None where there is none."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return {}
    return {
        each.name: None if each.default is each.empty else each.default
        for each in parameters
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY)
    }


def with_arguments(function: Callable[..., Any], arguments: Mapping[str, Any]) -> Any:
    """The function with copies of these arguments, since it may change them."""
    return partial(function, **copy.deepcopy(dict(arguments))) if arguments else function


def call_watched(function: Callable[..., Any], watch: Watch) -> Any:
    """Call a function that needs no arguments, after showing `watch` those that it has."""
    given = function if isinstance(function, partial) else partial(function)
    bound = inspect.signature(given.func).bind(*given.args, **given.keywords)
    bound.apply_defaults()
    shown = [name for name in bound.arguments if watch.names is None or name in watch.names]
    for name in shown:
        bound.arguments[name] = watch.see(_site(name, "the arguments"), bound.arguments[name])
    return given.func(*bound.args, **bound.kwargs) if shown else function()


def _site(name: str, scope: str) -> Site:
    return Site("", 0, 0, name, scope, Event.PASSED)


def _holds(cell: Any, data: Any) -> bool:
    try:
        return cell.cell_contents is data
    except ValueError:  # it is empty
        return False


def _unwrapped(function: Any) -> Any:
    return inspect.unwrap(function.func if isinstance(function, partial) else function)


@contextmanager
def _outer_names_shown(function: Any, watch: Watch) -> Iterator[None]:
    """Show `watch` the function's global and enclosing variables, as a notebook's data are."""
    with ExitStack() as restoring:
        if inspect.isfunction(function):
            code, outer = function.__code__, function.__globals__
            cells = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
            names = {*code.co_names, *cells} if watch.names is None else watch.names
            for name in sorted(names - set(code.co_varnames + code.co_cellvars)):
                if name in cells:
                    data = cells[name].cell_contents
                    put = partial(setattr, cells[name], "cell_contents")
                elif name in outer:
                    data, put = outer[name], partial(outer.__setitem__, name)
                else:
                    continue
                restoring.callback(put, data)
                put(shown := watch.see(_site(name, OUTSIDE), data))
                if shown is not data and holds_data(data):  # a copy, which its aliases need too
                    for alias in [alias for alias, item in outer.items() if item is data]:
                        restoring.callback(outer.__setitem__, alias, data)
                        outer[alias] = shown
                    for cell in cells.values():
                        if _holds(cell, data):
                            restoring.callback(setattr, cell, "cell_contents", data)
                            cell.cell_contents = shown
        yield

"""All that is patched in Pyomo, and in the ways to show things. A patch lasts for one run."""

import io
import itertools
import logging
import sys
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import wraps
from typing import Any, NoReturn, TypeAlias

from pyomo.common.factory import Factory
from pyomo.common.modeling import NOTSET
from pyomo.core.base.param import Param, ParamData
from pyomo.core.base.var import Var, VarData
from pyomo.core.expr.numvalue import NumericValue
from pyomo.core.expr.relational_expr import (
    EqualityExpression,
    InequalityExpression,
    NotEqualExpression,
)
from pyomo.opt import SolverFactory, SolverManagerFactory

from .. import pyomo_internals as internals

Label: TypeAlias = tuple[str, int]  # a component's own name, and how many of that name came before
OnSolve: TypeAlias = Callable[[Any, Callable[[], Any] | None], Any]

_ONE_RUN_AT_A_TIME = threading.RLock()
_LABEL = "_hedgerow_label"  # an attribute, so that a clone of the model keeps it
_runs = itertools.count()


@contextmanager
def _wrapped(owner: Any, name: str, wrapper: Callable[..., Any]) -> Iterator[None]:
    """Route this thread's calls of a method through `wrapper(original, self, ...)`."""
    with _ONE_RUN_AT_A_TIME:
        original, inherited = getattr(owner, name), name not in vars(owner)
        thread = threading.get_ident()

        def method(*arguments: Any, **named: Any) -> Any:
            if threading.get_ident() == thread:
                return wrapper(original, *arguments, **named)
            return original(*arguments, **named)

        setattr(owner, name, wraps(original)(method))
        try:
            yield
        finally:
            if inherited:
                delattr(owner, name)
            else:
                setattr(owner, name, original)


class Labels:
    """Labels Params and Vars in the order in which they are built, to find them in another run.

    Their full names will not do: a block may be filled before it is added to its model.
    """

    def __init__(self) -> None:
        self.reassigned: set[tuple[Label | None, Any]] = set()
        self._run = next(_runs)
        self._counts: Counter[str] = Counter()

    def of(self, component: Any) -> Label | None:
        """None for a component that this run did not build."""
        labels: dict[int, Label] = getattr(component, _LABEL, {})
        return labels.get(self._run)

    @contextmanager
    def given(self) -> Iterator[None]:
        with (
            _wrapped(Param, "construct", self._construct),
            _wrapped(Var, "construct", self._construct),
            _wrapped(ParamData, "set_value", self._set_value),
        ):
            yield

    def _construct(self, original: Any, component: Any, data: Any = None) -> None:
        if not component.is_constructed():
            name = component.local_name
            labels = getattr(component, _LABEL, {})  # several watches may follow one run
            setattr(component, _LABEL, labels | {self._run: (name, self._counts[name])})
            self._counts[name] += 1
        original(component, data)

    def _set_value(self, original: Any, entry: Any, *arguments: Any, **named: Any) -> None:
        if internals.has_value(entry):
            self.reassigned.add((self.of(entry.parent_component()), entry.index()))
        original(entry, *arguments, **named)


class Replacements:
    """Gives entries of Params and fixed Vars new values, at the moment that they get their own.

    `new` has the old and the new value of each, by label and index. In a `symbolic` run, a Param
    that is computed from a symbol keeps the expression, where Pyomo would keep only its value.
    With `validates`, Params check their new values. With `lasting`, the model is used after the
    run, so a new value also takes the place of a default that is never stored.

    Attributes:
        definitions: Those expressions, by the identity of the Param's entry, beside that entry.
        compared: Whether the code tried to compare a symbol, or to make a number of it.
        surprised: Whether an entry's own value was not the old one.
    """

    def __init__(
        self,
        earlier: Labels,
        new: Mapping[tuple[Label | None, Any], tuple[float, Any]],
        symbolic: bool,
        *,
        validates: bool = False,
        lasting: bool = False,
    ) -> None:
        self.definitions: dict[int, tuple[Any, Any]] = {}
        self.surprised = self.compared = False
        self._earlier, self._new, self.symbolic = earlier, dict(new), symbolic
        self._labels, self._defining, self._validates = Labels(), False, validates
        self._lasting = lasting
        self._also_own: dict[tuple[Label | None, Any], Any] = {}

    def leave_shared_entries_to(self, later: "Replacements") -> None:
        """Where both would replace an entry in one run, only `later` does, from either value."""
        for key in self._new.keys() & later._new.keys():
            later._also_own[key] = self._new.pop(key)[0]

    @contextmanager
    def applied(self) -> Iterator[None]:
        with ExitStack() as stack:
            patch = stack.enter_context
            if not self._validates:  # a set is continuous, and a Param's domain need not be
                patch(_wrapped(Param, internals.VALIDATE_VALUE, lambda *_, **__: None))
            # Patching a class slows its next uses, so only what this run needs is patched.
            if self._new or self.symbolic:
                patch(_wrapped(Param, internals.SET_MISSING_ENTRY, self._first_value))
                patch(_wrapped(ParamData, "set_value", self._set_value))
            if self.symbolic:
                for kind in (EqualityExpression, InequalityExpression, NotEqualExpression):
                    patch(_wrapped(kind, "__bool__", self._truth))
                for name in ("__float__", "__int__", "__bool__"):
                    patch(_wrapped(NumericValue, name, self._truth))
            if self._new:
                patch(self._labels.given())
                patch(_wrapped(Param, internals.GET_MISSING_ENTRY, self._default))
                patch(_wrapped(VarData, "fix", self._fix))
                patch(self._defaults_replaced())
            yield

    @contextmanager
    def _defaults_replaced(self) -> Iterator[None]:
        """A mutable Param takes its default when it is first evaluated, which may be later."""
        built: dict[Label | None, Any] = {}

        def construct(original: Any, param: Any, data: Any = None) -> None:
            original(param, data)
            if param.mutable and internals.default_rule(param) is not None:
                built[self._labels.of(param)] = param
            elif self._lasting and not param.mutable:
                own = self._labels.of(param)
                for (label, index), (old, _) in self._new.items():
                    if label == own and index in param.index_set():
                        internals.give_missing_value(param, index, old)  # which is then replaced

        with _wrapped(Param, "construct", construct):
            yield
        for label, index in self._new if built else ():
            if label in built and index in built[label].index_set():
                built[label][index]  # this stores the default, which is then replaced

    def _truth(self, original: Any, expression: Any) -> Any:
        """Pyomo raises an error for a symbol, but the user's code may catch it and go on."""
        try:
            return original(expression)
        except Exception:
            self.compared = True
            raise

    def _replaced(self, component: Any, index: Any, given: Any) -> Any:
        key = self._labels.of(component), index
        if key not in self._new:
            return given
        old, new = self._new[key]
        number = given() if isinstance(given, NumericValue) else given
        same = number == old or (key in self._also_own and number == self._also_own[key])
        if not same and (key in self._earlier.reassigned or component.ctype is Var):
            return given  # this value will not last
        self.surprised |= not same and old == old
        return new

    def _first_value(self, original: Any, param: Any, index: Any, given: Any, *rest: Any) -> Any:
        if not param.mutable:  # a mutable entry goes on to `set_value`
            given = self._replaced(param, index, given)
        if not (self.symbolic and is_symbolic(given)):
            return original(param, index, given, *rest)
        if param.is_indexed() and not param.mutable:
            internals.store_entry(param, index, given)
            return given
        internals.make_mutable(param)
        self._defining = True
        try:
            entry = original(param, index, given, *rest)
        finally:
            self._defining = False
        self.definitions[id(entry)] = entry, given
        return entry

    def _default(self, original: Any, param: Any, index: Any) -> Any:
        if param.mutable or (self._labels.of(param), index) not in self._new:
            return original(param, index)
        return self._replaced(param, index, original(param, index))

    def _set_value(self, original: Any, entry: Any, given: Any, idx: Any = NOTSET) -> None:
        param = entry.parent_component()
        self.definitions.pop(id(entry), None)
        if param.mutable and not self._defining:
            given = self._replaced(param, entry.index() if idx is NOTSET else idx, given)
        original(entry, given, idx)

    def _fix(self, original: Any, entry: Any, *arguments: Any, **named: Any) -> None:
        original(entry, *arguments, **named)
        given = internals.stored_value(entry)
        internals.store_value(entry, self._replaced(entry.parent_component(), entry.index(), given))


def is_symbolic(item: Any) -> bool:
    return isinstance(item, NumericValue) and not item.is_constant() and item.is_fixed()


@contextmanager
def solver_calls(on_solve: OnSolve, *, real: bool) -> Iterator[None]:
    """Send the user's calls of `solve` to `on_solve(model, proceed)`.

    `proceed()` makes the call. It is None unless solvers are to be `real` and that one is
    installed. The solvers that Pyomo uses for itself, as in a transformation, are left alone.
    """

    def solve(original: Any, solver: Any, *arguments: Any, **named: Any) -> Any:
        if _called_by_pyomo():
            return original(solver, *arguments, **named)
        held = internals.held_model(solver)  # a persistent solver has it already
        model = arguments[0] if arguments else named.get("model", held)
        usable = real and _is_installed(solver)
        return on_solve(model, (lambda: original(solver, *arguments, **named)) if usable else None)

    def create(original: Any, factory: Any, *arguments: Any, **named: Any) -> Any:
        if factory not in factories or not (arguments or named) or _called_by_pyomo():
            return original(factory, *arguments, **named)
        if real and factory is not SolverManagerFactory:
            with silenced():
                solver = original(factory, *arguments, **named)
                installed = _is_installed(solver)
            if installed:
                if type(solver) not in patched:
                    patch(type(solver))
                return solver
        return _AbsentSolver(on_solve)

    def patch(kind: type) -> None:
        patched.add(kind)
        stack.enter_context(_wrapped(kind, "solve", solve))

    AppsiFactory, NewFactory = internals.newer_solver_factories()
    factories = [SolverFactory, SolverManagerFactory, AppsiFactory, NewFactory]
    patched: set[type] = set()
    with ExitStack() as stack:
        stack.enter_context(_wrapped(Factory, "__call__", create))
        stack.enter_context(_wrapped(type(SolverFactory), "__call__", create))
        for factory in (AppsiFactory, NewFactory):  # their classes are also used directly
            for kind in {factory.get_class(name) for name in factory}:
                patch(kind)
        yield


def _called_by_pyomo() -> bool:
    frame: Any = sys._getframe()
    while frame.f_globals is globals():
        frame = frame.f_back
    return str(frame.f_globals.get("__name__")).startswith("pyomo.")


def _is_installed(solver: Any) -> bool:
    try:
        return bool(solver.available())
    except Exception:  # each interface has its own way to say no
        return False


class _Anything:
    """Accepts any option and any call."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return _Anything()

    def __call__(self, *_: Any, **__: Any) -> Any:
        return self

    def __setitem__(self, key: Any, item: Any) -> None:
        pass


class _AbsentSolver(_Anything):
    """Stands for a solver that is not installed, or not needed."""

    def __init__(self, on_solve: OnSolve) -> None:
        self._on_solve = on_solve
        self._model = None

    def __enter__(self) -> "_AbsentSolver":
        return self

    def __exit__(self, *_: Any) -> None:
        pass

    def available(self, *_: Any, **__: Any) -> bool:
        return True

    def set_instance(self, model: Any, *_: Any, **__: Any) -> None:
        self._model = model

    def solve(self, model: Any = None, *_: Any, **__: Any) -> Any:
        return self._on_solve(self._model if model is None else model, None)


class WaitsForInput(BaseException):
    """The user's code read from the terminal. A retry on `except Exception` must not catch it."""


class _NoInput(io.TextIOBase):
    def read(self, *_: Any) -> NoReturn:
        raise WaitsForInput

    readline = read


@contextmanager
def unattended() -> Iterator[None]:
    """Refuse to wait for input, and drop Pyomo's log of each error that it also raises."""

    def below_error(record: logging.LogRecord) -> bool:
        return record.levelno < logging.ERROR

    logger = logging.getLogger("pyomo.core")
    with _ONE_RUN_AT_A_TIME:
        stdin, sys.stdin = sys.stdin, _NoInput()
        logger.addFilter(below_error)
        try:
            yield
        finally:
            logger.removeFilter(below_error)
            sys.stdin = stdin


class _Muted:
    """A stream that drops what one thread writes. A progress display may be on another."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._thread = stream, threading.get_ident()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if threading.get_ident() != self._thread:
            self._stream.write(text)
        return len(text)

    def writelines(self, lines: Any) -> None:
        self.write("".join(lines))


@contextmanager
def _figures_dropped() -> Iterator[None]:
    if (pyplot := sys.modules.get("matplotlib.pyplot")) is None:
        yield
        return
    earlier = set(pyplot.get_fignums())
    try:
        with _wrapped(pyplot, "show", lambda *_, **__: None):
            yield
    finally:
        for number in set(pyplot.get_fignums()) - earlier:
            pyplot.close(number)


@contextmanager
def silenced() -> Iterator[None]:
    """Drop prints, logs, warnings and figures, which the user has seen in the first run."""
    with _ONE_RUN_AT_A_TIME, warnings.catch_warnings(), _figures_dropped():
        warnings.simplefilter("ignore")
        streams, level = (sys.stdout, sys.stderr), logging.root.manager.disable
        sys.stdout, sys.stderr = map(_Muted, streams)
        logging.disable()
        try:
            yield
        finally:
            logging.disable(level)
            sys.stdout, sys.stderr = streams

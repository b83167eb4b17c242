"""Finding the model in a Python file: under a usual name, or at its first call to a solver."""

import copy
import inspect
from collections.abc import Callable, Collection, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from pyomo.core import Block, Param, Suffix, Var

from ...errors import HedgerowError, OptionError, note
from ...spelling import did_you_mean
from .building import patches
from .building.builder import (
    FAILURES,
    Builder,
    BuildFailed,
    Origin,
    SolverCalled,
    call_watched,
    defaults,
    hand_over,
    is_model,
    with_arguments,
)
from .building.plain_data import TABLES
from .building.script import Script
from .building.watch import Trace, Watch, data_names
from .expansion.linear_form import LinearForm, read_form, require_pyomo_model
from .objectives import all_objectives
from .params import WithParams, as_arguments, checked_params
from .problem import Problem

_NAMES = ("problem", "model", "build_model")
_MAY_HOLD_PARAMS = ("samples", "test_samples", "deviation", "support")

Inspection = Callable[[dict[str, Any], Problem], None]  # of a run's variables and its problem


class _NoModel(BuildFailed):
    """The file ran, but does not define a model that is ready to use."""


class ModelFile(Builder):
    """A Python file or a notebook with a Pyomo model. It is never changed, but runs several times.

    Its model is the first of `problem`, `model` and `build_model()` that it defines. Failing that,
    it is the one that the file first gives to a solver, also under `if __name__ == "__main__":`.

    Args:
        path: The file.
        name: Another name under which it defines a model, a `Problem` or a function for one.
        data: A .dat file, for an abstract model.
        sampled: Whether samples will stand in for Params that have no value.
        params: New values for its data, as for `Problem`. They outrank those that it states.
    """

    def __init__(
        self,
        path: str | PathLike[str],
        name: str | None = None,
        data: str | PathLike[str] | None = None,
        *,
        sampled: bool = False,
        params: Mapping[str, Any] | None = None,
    ) -> None:
        self._script = Script(Path(path))
        self.name = str(self._script.path)
        self._wanted, self._sampled = name, sampled
        self._data, self._data_file = data, data and str(Path(data).expanduser().absolute())
        self._as_main = self._has_run = False
        self._params, self.replaced_defaults = checked_params(params), {}
        self._with_params: WithParams | None = None
        self._watched: Collection[str] | None = ()
        self._solves: list[_Solve] = []  # to repeat; with none, a run ends at its first

    @property
    def neighbours(self) -> list[Path]:
        """The files beside it that it imported."""
        return self._script.neighbours

    def problem(self, names: Collection[Any] | None = ()) -> Problem:
        """Run the file. Giving the `names` of its uncertain data now saves `solve` a run."""
        self._watched = None if names is None else data_names(names)
        self._with_params = None
        self._has_run = bool(self._params)  # only the run with the new values is to be seen
        problem = self._found(self._watched)
        if params := {**checked_params(problem.params), **self._params}:
            problem = self._found_again(params)
        if _is_code(problem.sampler):
            problem = replace(problem, sampler=self._sampler(lambda _, stated: stated.sampler))
        return problem

    def _found_again(self, params: Mapping[str, Any]) -> Problem:
        """The problem from a run with the new values, which makes the file's own solves anew."""
        self._with_params = builder = WithParams(self, params)
        builder.over(Trace(self._watched))  # while the solves can still be repeated
        self._solves, self._has_run = [], not self._params
        with builder.explained():
            problem = self._first_problem(self._watched)
        builder.confirm(problem.model)
        return replace(problem, params={})

    def _over(self, trace: Trace) -> Watch:
        return self._with_params.over(trace) if self._with_params else trace

    def _found(self, watched: Collection[str] | None) -> Problem:
        try:
            return self._first_problem(watched)
        except _NoModel as absence:
            if b"__main__" not in self._script.source:
                raise
            self._as_main = True
            try:
                return self._first_problem(watched)
            except _NoModel:
                raise absence from None
            except BuildFailed as failure:
                raise BuildFailed(
                    f"{failure} The file was run as a script, because it defines no model that is "
                    f"ready to use under a usual name. problem.file={self.name}:NAME picks another."
                ) from failure

    def sampler(self, target: str) -> Any:
        """The sampler `NAME` of this file, or `FILE:NAME` of any. Call `problem` first."""
        file, _, name = target.rpartition(":")
        path = Path(file).expanduser() if file else self._script.file
        if not path.is_file() and (self._script.folder / path).is_file():
            path = self._script.folder / path
        if not (name.isidentifier() and path.is_file()):
            raise OptionError(
                f"problem.sampler is {target}, which names no function in a file. Give the NAME of "
                "a function in the model's file, or FILE:NAME."
            )
        if path.resolve() == self._script.file.resolve():
            return self._sampler(lambda defined, _: _named_sampler(defined, name, self.name))
        other = _SamplerFile(path)
        sampler = other._sampler(lambda defined, _: _named_sampler(defined, name, other.name))
        self.neighbours.extend([other._script.file, *other.neighbours])
        return sampler

    def build(self, watch: Watch) -> Any:
        return self._run_again(watch).model

    def _sampler(self, find: Callable[[dict[str, Any], Problem], Any]) -> Any:
        """A function is called within a run, where it finds its files, modules and data."""

        def within_run(use: Callable[[Any], Any]) -> Any:
            results = []
            with patches.silenced():
                watch = self._over(Trace(self._watched if self._with_params else ()))
                self._run_again(watch, lambda *run: results.append(use(find(*run))))
            return results[0]

        found = within_run(lambda sampler: sampler if _is_code(sampler) else copy.deepcopy(sampler))
        if not _is_code(found):
            return found

        def draw(rng: Any, count: int) -> Any:
            return within_run(lambda sampler: sampler(rng, count))

        draw.__name__ = getattr(found, "__name__", "")
        return draw

    def _run_again(self, watch: Watch, then: Inspection | None = None) -> Problem:
        solves = iter(self._solves)

        def on_solve(model: Any, _: object) -> Any:
            solve = next(solves, None)
            return hand_over(model) if solve is None else solve.repeat(model)

        return self._run(watch, on_solve, real=False, then=then)[0]

    def _first_problem(self, names: Collection[str] | None) -> Problem:
        """Solve as the file says only if it may go on to define its model, or to change it."""
        trace, solves = Trace(names), list[_Solve]()
        usual = [self._wanted] if self._wanted else _NAMES
        real = not self._as_main and self._script.may_define(usual)

        def on_solve(model: Any, proceed: Callable[[], Any] | None) -> Any:
            if proceed is None:
                hand_over(model)
            solves.append(_Solve(model, None if solves else _form(model)))
            return solves[-1].make(proceed)

        try:
            problem, call = self._run(self._over(trace), on_solve, real=real)
        except BuildFailed as failure:
            if self._script.start != self._script.folder and self._lies_beside(failure.__cause__):
                self._script.start = self._script.folder
                return self._first_problem(names)
            if not solves:
                raise
            if not isinstance(failure, _NoModel):
                note(f"After its first solve, the file failed. {failure.event}.")
            return self._at_first_solve(names)
        if solves and call:
            return self._at_first_solve(names)
        if solves and not solves[0].left_as_it_was(problem.model):
            self._solves = solves
        return self._with_origin(problem, trace, call)

    def _at_first_solve(self, names: Collection[str] | None) -> Problem:
        trace = Trace(names)
        problem, call = self._run(self._over(trace), hand_over, real=False)
        return self._with_origin(problem, trace, call)

    def _with_origin(self, problem: Problem, trace: Trace, call: str) -> Problem:
        if call:
            note(f"{call}: the model is taken as it stands at this call to a solver.")
        return replace(problem, _origin=Origin(problem.model, self._with_params or self, trace))

    def _run(
        self, watch: Watch, on_solve: patches.OnSolve, *, real: bool, then: Inspection | None = None
    ) -> tuple[Problem, str]:
        """The file's problem, and the place of the call to a solver if the run ended at one."""
        quiet = self._has_run and watch.is_first  # any other watch silences its own run
        script, self._has_run = self._script, True
        namespace = script.namespace(as_main=self._as_main)
        try:
            with (
                patches.unattended(),
                patches.silenced() if quiet else nullcontext(),
                patches.solver_calls(on_solve, real=real),
                script.surroundings(watch),
                watch.running(),
            ):
                try:
                    script.run(namespace, watch)
                    problem, place = self._ready(self._defined(vars(namespace), watch), watch), ""
                except SolverCalled as call:
                    handed = self._handed(vars(namespace), call.model)
                    problem, place = self._ready(handed, watch), script.place(call) or self.name
                if then:
                    then(vars(namespace), problem)
                return _detached(problem) if self._with_params else problem, place
        except FAILURES as error:
            if place := script.place(error):
                raise BuildFailed.of(error, place) from error
            raise

    def _lies_beside(self, error: BaseException | None) -> bool:
        """Whether the error is that of a missing file, which the script's own folder may have."""
        if not isinstance(error, OSError):
            return False
        return not error.filename or (self._script.folder / str(error.filename)).exists()

    def _defined(self, defined: dict[str, Any], watch: Watch) -> Problem:
        """What the file gives under the name that is wanted, or under one of the usual names."""
        for name in [self._wanted] if self._wanted else _NAMES:
            found = defined.get(name)
            if not _is_stated(found) and callable(found):
                found = self._called(name, found, watch, self._params)
            if _is_stated(found):
                return found if isinstance(found, Problem) else Problem(found)
        others = [name for name, item in defined.items() if _is_stated(item)]
        others += [name for name, item in defined.items() if self._may_build(item)]
        raise _NoModel(
            f"{self.name} has no Pyomo model or Problem called "
            f"{self._wanted or 'problem, model or build_model()'}, and calls no solver",
            f"Did you mean problem.file={self.name}:{others[0]}?"
            if others
            else f"Define one, or name yours, as in problem.file={self.name}:NAME.",
        )

    def _may_build(self, item: Any) -> bool:
        if not inspect.isfunction(item) or item.__code__.co_filename != str(self._script.file):
            return False
        return bool({"ConcreteModel", "AbstractModel"} & set(item.__code__.co_names))

    def _called(
        self, name: str, function: Callable[..., Any], watch: Watch, params: Mapping[str, Any]
    ) -> Any:
        own = defaults(function)
        arguments = as_arguments(params, own)
        self.replaced_defaults = {**self.replaced_defaults, **{key: own[key] for key in arguments}}
        function = with_arguments(function, arguments)
        try:
            inspect.signature(function).bind()
        except (TypeError, ValueError) as error:
            raise _NoModel(
                f"{self.name}: {name}() is called with no arguments: {error}",
                f"Give them defaults, or add the line `model = {name}(...)`, or set them in "
                "problem.params.",
            ) from None
        built = call_watched(function, watch)
        if not _is_stated(built):
            raise _NoModel(
                f"{self.name}: {name}() returns {type(built).__name__}",
                "Return a Pyomo model or a Problem.",
            )
        return built

    def _handed(self, defined: dict[str, Any], model: Any) -> Problem:
        """The model that a solver was given, unless the file has already said more."""
        for name in [self._wanted] if self._wanted else _NAMES[:2]:
            found = defined.get(name)
            if isinstance(found, Problem):
                return found
            if is_model(found) and (self._data if _is_abstract(found) else self._wanted):
                return Problem(found)
        return Problem(model)

    def _ready(self, problem: Problem, watch: Watch) -> Problem:
        """The problem with a concrete model."""
        model = problem.model
        if not is_model(model) and callable(model):
            params = {**checked_params(problem.params), **self._params}
            model = self._called("the Problem's model", model, watch, params)
        if not is_model(model):
            raise BuildFailed(
                f"{self.name}: the Problem's model is a {type(model).__name__}",
                "Give it a Pyomo model.",
            )
        if not _is_abstract(model):
            if self._data:
                raise OptionError(
                    f"problem.data is given, but the model in {self.name} is concrete and has its "
                    "data. Leave problem.data out, or use an AbstractModel."
                )
            return replace(problem, model=model)
        model = self._instance(model)
        needs_values = not (self._data or self._sampled or problem.has_samples)
        if needs_values and (empty := _without_values(model)):
            raise _NoModel(
                f"{self.name}: the model is abstract, and its Param {empty[0]} has no value",
                "Give a .dat file as problem.data.",
            )
        return replace(problem, model=model)

    def _instance(self, model: Any) -> Any:
        try:
            return model.create_instance(self._data_file)
        except Exception as error:
            cause = f"{type(error).__name__}: {' '.join(str(error).split()).rstrip('.')}"
            event = f"{self._script.place(error) or self.name}: the abstract model cannot be built"
            if self._data:
                remedy = "Make the data and the model agree."
                raise BuildFailed(f"{event} from {self._data}. {cause}", remedy) from error
            remedy = "Give a .dat file as problem.data."
            raise _NoModel(f"{event} without data. {cause}", remedy) from error


class _SamplerFile(ModelFile):
    """A file that has a sampler, and needs no model."""

    def _defined(self, defined: dict[str, Any], watch: Watch) -> Problem:
        return Problem(None)

    def _ready(self, problem: Problem, watch: Watch) -> Problem:
        return problem


def _named_sampler(defined: dict[str, Any], name: str, file: str) -> Any:
    if name not in defined:
        functions = [other for other, item in defined.items() if inspect.isfunction(item)]
        raise OptionError(
            f"problem.sampler names {name}, which {file} does not define before it has its model."
            f"{did_you_mean(name, functions)} Define {name}(rng, count) there, above any call to a "
            "solver."
        )
    return defined[name]


def _detached(problem: Problem) -> Problem:
    """The problem with copies of its plain data, in which new values outlast the run."""
    stated = {name: getattr(problem, name) for name in _MAY_HOLD_PARAMS}
    return replace(problem, **{name: _copied(item) for name, item in stated.items()})


def _copied(item: Any) -> Any:
    if isinstance(item, list | tuple):  # it may list components, which must stay the model's own
        return [_copied(each) for each in item]
    return item.copy() if isinstance(item, (np.ndarray, *TABLES)) else item


def _is_code(sampler: Any) -> bool:
    return callable(sampler) and not hasattr(sampler, "rvs")


@dataclass
class _Solve:
    """One of the file's own solves. Later runs get its solution again, and need no solver."""

    model: Any
    before: LinearForm | None
    _returned: Any = None
    _values: dict[str, Any] = field(default_factory=dict)
    _suffixes: dict[str, dict[str, Any]] = field(default_factory=dict)

    def make(self, proceed: Callable[[], Any]) -> Any:
        self._returned = proceed()
        if isinstance(self.model, Block):
            self._values = {x.name: x.value for x in self.model.component_data_objects(Var)}
            self._suffixes = {
                suffix.name: {part.name: amount for part, amount in suffix.items()}
                for suffix in self.model.component_objects(Suffix)
                if suffix.import_enabled()
            }
        return self._returned

    def repeat(self, model: Any) -> Any:
        for variable in model.component_data_objects(Var):
            if not variable.fixed:
                variable.set_value(self._values.get(variable.name), skip_validation=True)
        for name, amounts in self._suffixes.items():
            for part, amount in amounts.items():
                model.find_component(name)[model.find_component(part)] = amount
        return self._returned

    def left_as_it_was(self, final: Any) -> bool:
        if final is not self.model or self.before is None or (now := _form(final)) is None:
            return False
        return now.equals(self.before)


def _form(model: Any) -> LinearForm | None:
    try:
        require_pyomo_model(model)
        return read_form(model, all_objectives(model))
    except HedgerowError:
        return None


def _is_stated(item: Any) -> bool:
    return is_model(item) or isinstance(item, Problem)


def _is_abstract(model: Any) -> bool:
    return isinstance(model, Block) and not model.is_constructed()


def _without_values(model: Any) -> list[str]:
    """The Params that have neither data nor a default."""
    return [
        param.name
        for param in model.component_objects(Param)
        if param.default() is Param.NoValue
        and all(param.mutable and entry(exception=False) is None for entry in param.sparse_values())
    ]

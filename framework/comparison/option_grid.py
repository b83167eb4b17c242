"""`sweep`: solving a problem in memory under every combination of some options."""

import dataclasses
import inspect
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from os import PathLike, fspath
from typing import Any

import numpy as np

from .. import api, registry
from ..arrays import Floats
from ..errors import HedgerowError, OptionError, collected_notes
from ..io.pyomo.problem import Problem
from ..options import check_number
from ..spelling import did_you_mean
from .configurations import check_replicated
from .records import JobRecord, kind_of, label, swept_options
from .sweep_result import SweepResult

_ARGUMENTS = {name: each.default for name, each in inspect.signature(api.solve).parameters.items()}
DEFAULT_PLUGINS = _ARGUMENTS | api.DEFAULT_PLUGINS | {"forecast": "none"}
_NO_OPTIONS = ("problem", "progress", "cache")
_SAMPLING = ("sampler", "draws", "test_draws", "seed", "folds", "fold", "date", "params")


@dataclass
class _Job:
    arguments: dict[str, Any]  # of `solve`
    record: JobRecord


def sweep(
    problem: Problem,
    grid: Mapping[str, Iterable[Any]],
    *,
    replicate_over: Sequence[str] = (),
    **arguments: Any,
) -> SweepResult:
    """Solve `problem` for every combination of the values in `grid`, and compare the results.

    The jobs run in turn, and no file is written. A job that fails is recorded, and the others go
    on. Ctrl-C returns the jobs that have ended.

    Args:
        problem: The model and its uncertainty. If it has `folds` and no `fold`, each is run.
        grid: A list of values for each option, under the keys of the command line: `uncertainty`,
            `measure.tail`, `problem.params.budget`, `problem.seed` and so on. A plugin is an
            instance or a name. An option applies to the plugins that have it.
        replicate_over: Options, beside `problem.seed` and `problem.fold`, whose values are
            replications of one configuration.
        arguments: Those of `solve`, for all the jobs.

    Raises:
        HedgerowError: For a mistake in `grid`, or one that every job fails with.
    """
    if not isinstance(problem, Problem):
        raise OptionError(f"sweep takes a Problem, and not a {type(problem).__name__}.")
    if "problem.fold" not in grid and problem.fold is None and problem.folds is not None:
        check_number("problem.folds", problem.folds, 2, whole=True)
        grid = {**grid, "problem.fold": range(problem.folds)}
    jobs = _plan(problem, grid, {"cache": _shared_cache()} | arguments)
    check_replicated(replicate_over, {key for job in jobs for key in job.record.options})
    errors: list[Exception] = []
    with collected_notes(warn_afterwards=True), suppress(KeyboardInterrupt):
        for job in jobs:
            try:
                result = api.solve(**job.arguments)
            except Exception as error:
                errors.append(error)
                kind = "" if isinstance(error, HedgerowError) else f"{type(error).__name__}: "
                job.record = replace(job.record, status="failed", message=f"{kind}{error}")
                continue
            job.record = JobRecord.of(job.record.name, job.record.options, result)
            if result.interrupted:
                break
    if len(errors) == len(jobs) and len(set(map(str, errors))) == 1:
        raise errors[0]
    return SweepResult([job.record for job in jobs], replicate_over)


def _plan(
    problem: Problem, grid: Mapping[str, Iterable[Any]], arguments: Mapping[str, Any]
) -> list[_Job]:
    for name in arguments:
        if name not in DEFAULT_PLUGINS:
            raise OptionError(f"sweep has no argument {name}.{did_you_mean(name, DEFAULT_PLUGINS)}")
    fixed = DEFAULT_PLUGINS | {
        name: value for name, value in arguments.items() if value is not None
    }
    # A whole plugin is chosen before its options are set.
    axes = {key: _values(key, grid[key]) for key in sorted(grid, key=lambda key: "." in key)}
    jobs: dict[tuple[tuple[str, int], ...], _Job] = {}
    known: set[str] = set()
    for places in itertools.product(*(range(len(values)) for values in axes.values())):
        own, used, shown = fixed | {"problem": problem}, [], {}
        own = {name: _as_plugin(name, value) for name, value in own.items()}
        for (key, values), at in zip(axes.items(), places, strict=True):
            known.update(keys := _keys(own))
            if key in keys or ".".join(key.split(".")[:2]) == "problem.params":
                own[kind_of(key)] = _with_option(own[kind_of(key)], key, values[at])
                used.append((key, at))
                if key == "problem" or key not in registry.KINDS:
                    shown[key] = _shown(values[at]) if _is_plain(values[at]) else f"#{at + 1}"
        record = JobRecord("", _options(own) | shown, "not_started", "The sweep was stopped first.")
        jobs.setdefault(tuple(used), _Job(own, record))
    for key in axes.keys() - {key for used in jobs for key, _ in used}:
        raise OptionError(f"The grid has {key}, which no job has.{did_you_mean(key, known)}")
    swept = swept_options([job.record for job in jobs.values()])
    for job in jobs.values():
        job.record.name = label(job.record, swept) or job.record.text("uncertainty")
    return list(jobs.values())


def _values(key: str, given: Iterable[Any]) -> list[Any]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    if not is_list or not (values := list(given)):
        raise OptionError(f"The grid has {given!r} for {key}. Give a list of one or more values.")
    return [value.item() if isinstance(value, np.generic) else value for value in values]


def _as_plugin(kind: str, value: Any) -> Any:
    is_name = kind in registry.KINDS and kind != "problem" and isinstance(value, str)
    return registry.load(kind, value)() if is_name else value


def _keys(arguments: Mapping[str, Any]) -> set[str]:
    """Every key that a grid may set in these arguments."""
    keys = set(arguments)
    return keys | {f"{kind}.{name}" for kind in keys for name in _fields(arguments[kind])}


def _fields(owner: Any) -> list[str]:
    found = dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ()
    return [field.name for field in found if field.init and not field.name.startswith("_")]


def _with_option(owner: Any, key: str, value: Any) -> Any:
    kind, *path = key.split(".", 2)
    if not path:
        return _as_plugin(kind, value)
    if len(path) == 2:
        value = {**getattr(owner, path[0]), path[1]: value}
    return replace(owner, **{path[0]: value})


def _options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The job's options as the command line would have them."""
    options = {"problem": "python"}
    for name, value in arguments.items():
        if name not in _NO_OPTIONS:
            options |= _flat(name, value)
    for name in _SAMPLING:
        options |= _flat(f"problem.{name}", getattr(arguments["problem"], name, None))
    return options


def _flat(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if key in registry.KINDS or _fields(value):
        yield key, _plugin_name(kind_of(key), value)
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _flat(f"{key}.{name}", item)
    elif names := _fields(value):
        for name in names:
            yield from _flat(f"{key}.{name}", getattr(value, name))
    elif key not in registry.KINDS:
        yield key, _shown(value)


def _plugin_name(kind: str, plugin: Any) -> str:
    """Its registered name, or else that of its class."""
    for name in registry.names(kind) if kind in registry.KINDS else ():
        with suppress(HedgerowError):
            if registry.load(kind, name) is type(plugin):
                return name
    return type(plugin).__name__


def _is_plain(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return isinstance(value, str | int | float | PathLike | None)


def _shown(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_shown(item) for item in value]
    if isinstance(value, PathLike):
        return fspath(value)
    return value if _is_plain(value) else getattr(value, "__name__", type(value).__name__)


def _shared_cache() -> Callable[[str, Callable[[], Floats]], Floats]:
    """So that jobs with the same nominal model solve it once."""
    optima: dict[str, Floats] = {}

    def cached(key: str, compute: Callable[[], Floats]) -> Floats:
        if key not in optima:
            optima[key] = compute()
        return optima[key]

    return cached

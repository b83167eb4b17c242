"""The plugin itself: its options, and the steps from a Python file to a `Problem`."""

import inspect
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

from pyomo.core import Block, Param

from hedgerow.framework import (
    DataError,
    HedgerowWarning,
    ModelError,
    OptionError,
    Problem,
    ProblemSource,
    Timeline,
    option,
)

from .script import Script

_NAMES = ("problem", "model", "build_model")
_TABLES = ("samples", "test_samples")


@dataclass(kw_only=True)
class PyomoModel(ProblemSource):
    """Your own Pyomo model, from a Python file.

    An option that is given replaces that part of a `Problem` in the file.
    """

    file: str | PathLike[str] | None = option(
        None,
        "A Python file that defines problem, model or build_model(). FILE:NAME picks another name.",
    )
    data: str | PathLike[str] | None = option(None, "A .dat file, for an abstract model.")
    uncertain: Sequence[str] | str | None = option(
        None, 'Names of mutable Params, whole or single entries: [a,b] or ["a[1]"].'
    )
    deviation: float | str | Sequence[float | str] | None = option(
        None,
        "Without samples: a share of each value, or for each name in uncertain a share or the "
        "name of a Param of absolute half-widths.",
    )
    support: Sequence[Any] | None = option(
        None, "[low,high] for every uncertain parameter, or a pair for each name in uncertain."
    )
    objectives: Sequence[str] | str | None = option(
        None, "Names, in order of priority. Default: every Objective, active or not."
    )
    samples: str | PathLike[str] | None = option(
        None, "A table with a row for each observation and a column for each uncertain entry."
    )
    test_samples: str | PathLike[str] | None = option(
        None, "A table of observations that only judge the plan."
    )
    adjustable: Sequence[Any] | None = option(
        None, "Pairs of a variable and the uncertain Params that it may depend on: [[y,[a,b]]]."
    )
    timeline: Sequence[str] | str | None = option(
        None, "For a rolling horizon: names of the Vars whose last index is the period."
    )

    def __post_init__(self) -> None:
        self._read: list[Path] = []

    def build(self) -> Problem:
        path, name = self._target()
        data = None if self.data is None else Path(self.data).expanduser().absolute()
        if data and not data.is_file():
            raise DataError(f"{self.data}: there is no such file. Check problem.data.")
        script = Script(path)
        stated = script.run(lambda module: self._stated(module, path, name, data, script))
        beside = {key: _located(getattr(stated, key), path.parent) for key in _TABLES}
        problem = self._overridden(replace(stated, **beside))
        self._read = [*script.neighbours, *_paths(problem.samples, problem.test_samples)]
        return problem

    def inputs(self) -> list[Path]:
        given = _paths(self.data, self.samples, self.test_samples)
        return list(dict.fromkeys([self._target()[0], *given, *self._read]))

    def _target(self) -> tuple[Path, str | None]:
        if self.file is None:
            raise OptionError("problem=pyomo needs a model. Give problem.file=my_model.py.")
        file, colon, name = str(self.file).rpartition(":")
        named = bool(colon) and name.isidentifier()
        path = Path(file if named else self.file).expanduser()
        if not path.is_file():
            raise OptionError(f"{path}: there is no such file. Give a Python file as problem.file.")
        return path, name if named else None

    def _stated(
        self, module: ModuleType, path: Path, name: str | None, data: Path | None, script: Script
    ) -> Problem:
        found = _pick(vars(module), path, name)
        problem = found if isinstance(found, Problem) else Problem(found)
        if not _is_model(problem.model):
            raise ModelError(
                f"{path}: the Problem's model is a {type(problem.model).__name__}. "
                "Give it a Pyomo model."
            )
        if not problem.model.is_constructed():
            model = self._instance(problem.model, data, script)
            sampled = self.samples is not None or problem.samples is not None
            if not data and not sampled and (empty := _without_values(model)):
                raise ModelError(
                    f"{path}: the model is abstract, and its Param {empty[0]} has no value. "
                    "Give a .dat file as problem.data."
                )
            return replace(problem, model=model)
        if data:
            raise OptionError(
                f"problem.data is given, but the model in {path} is concrete and has its data. "
                "Leave problem.data out, or use an AbstractModel."
            )
        return problem

    def _instance(self, model: Any, data: Path | None, script: Script) -> Any:
        try:
            return model.create_instance(data and str(data))
        except Exception as error:
            cause = f"{type(error).__name__}: {' '.join(str(error).split()).rstrip('.')}"
            place = script.place(error) or script.path
            source, remedy = (
                (f"from {self.data}", "Make the data and the model agree.")
                if data
                else ("without data", "Give a .dat file as problem.data.")
            )
            raise ModelError(
                f"{place}: the abstract model cannot be built {source}. {cause}. {remedy}"
            ) from error

    def _overridden(self, stated: Problem) -> Problem:
        keys = ("uncertain", "deviation", "support", "objectives", "adjustable", *_TABLES)
        given = {key: getattr(self, key) for key in keys if getattr(self, key) is not None}
        if self.uncertain is not None:
            for key in {"deviation", "support"} - set(given):
                given[key] = _realigned(key, stated, _listed(self.uncertain))
        if self.timeline is not None:
            given["timeline"] = replace(stated.timeline or Timeline([]), components=self.timeline)
        problem = replace(stated, **given, read_options=self.read_options(stated.read_options))
        if self.deviation is not None and problem.samples is not None:
            warnings.warn(
                "The samples size the set, and problem.deviation serves only a parameter whose "
                "fitting samples are all the same.",
                HedgerowWarning,
                stacklevel=2,
            )
        if self.deviation is not None and not _listed(problem.uncertain):
            raise OptionError(
                "problem.deviation is given, but nothing is uncertain. Name the Params that "
                "deviate, as in 'problem.uncertain=[a,b]'."
            )
        return problem


def _pick(defined: dict[str, Any], path: Path, name: str | None) -> Any:
    """The model or `Problem` that the file gives under `name`, or under one of the usual names."""
    usable = [key for key, item in defined.items() if _is_model(item) or isinstance(item, Problem)]
    usable += [
        key
        for key, item in defined.items()
        if callable(item) and key not in usable and (key in _NAMES or key == name)
    ]
    chosen = next((key for key in ([name] if name else _NAMES) if key in usable), None)
    if chosen is None:
        wanted = name or "problem, model or build_model()"
        remedy = (
            f"Did you mean problem.file={path}:{usable[0]}?"
            if usable
            else 'Define one outside `if __name__ == "__main__":`, or name yours, as in '
            f"problem.file={path}:NAME."
        )
        raise ModelError(f"{path} has no Pyomo model or Problem called {wanted}. {remedy}")
    found = defined[chosen]
    if _is_model(found) or isinstance(found, Problem):
        return found
    try:
        inspect.signature(found).bind()
    except (TypeError, ValueError) as error:
        raise ModelError(
            f"{path}: {chosen}() is called with no arguments: {error}. Give them defaults, or "
            f"add the line `model = {chosen}(...)`."
        ) from None
    built = found()
    if not _is_model(built) and not isinstance(built, Problem):
        raise ModelError(
            f"{path}: {chosen}() returns {type(built).__name__}. Return a Pyomo model or a Problem."
        )
    return built


def _is_model(item: Any) -> bool:
    return isinstance(item, Block) and item.parent_block() is None


def _without_values(model: Any) -> list[str]:
    """The Params that have neither data nor a default."""
    return [
        param.name
        for param in model.component_objects(Param)
        if param.default() is Param.NoValue
        and all(param.mutable and entry(exception=False) is None for entry in param.sparse_values())
    ]


def _listed(items: Any) -> list[Any]:
    if items is None:
        return []
    return [items] if isinstance(items, str) or hasattr(items, "ctype") else list(items)


def _realigned(key: str, stated: Problem, names: list[str]) -> Any:
    """The file's `deviation` or `support`, which follows the file's `uncertain`, for `names`."""
    value = getattr(stated, key)
    if value is None or isinstance(value, Real):
        return value
    items = _listed(value)
    if key == "support" and all(end is None or isinstance(end, Real) for end in items):
        return value
    owners = [getattr(item, "name", item) for item in _listed(stated.uncertain)]
    known = dict(zip(owners, items, strict=False))
    found = [known.get(str(name), known.get(str(name).partition("[")[0])) for name in names]
    if key == "deviation" and stated.samples is None:
        for name, item in zip(names, found, strict=True):
            if item is None:
                raise OptionError(
                    f"problem.uncertain names {name}, for which the file's Problem has no "
                    "deviation. Give problem.deviation too."
                )
    return found


def _located(table: Any, folder: Path) -> Any:
    """A table that the file names: in the current folder, or failing that beside the file."""
    if isinstance(table, str | PathLike) and not Path(table).exists() and (folder / table).exists():
        return folder / table
    return table


def _paths(*given: Any) -> list[Path]:
    return [Path(each).expanduser() for each in given if isinstance(each, str | PathLike)]

"""Objectives that the model does not hold: a sum over some entries, or a function of the model."""

import re
from collections.abc import Callable
from functools import partial
from inspect import isfunction
from pathlib import Path
from typing import Any, TypeAlias

from pyomo.core import Expression, Var, quicksum

from ...errors import ModelError
from ...spelling import did_you_mean
from .building import patches
from .building.builder import FAILURES, BuildFailed, users_lines
from .building.script import Script
from .building.watch import Trace
from .names import absence, look_up, matching

Reader: TypeAlias = Callable[[Any], Any]  # from a build of the model to the expression in it

_LABELLED = re.compile(r"\s*(\w+)\s*=\s*(.+)")
_SUM = re.compile(r"\s*sum\((.+)\)\s*")
_IN_FILE = re.compile(r"(.+\.(?:py|ipynb)):(\w+)")


def derived(item: Any, model_file: str | None) -> tuple[str, Reader] | None:
    """The name and the reader of such an objective; None if the item is something else.

    It is a function, or a text: `sum(flow[gas,*])` or `FILE:NAME`, perhaps after `NAME=`.
    """
    if callable(item) and not hasattr(item, "is_expression_type") and not hasattr(item, "ctype"):
        name = getattr(item.func if isinstance(item, partial) else item, "__name__", "objective")
        return name.strip("<>"), partial(_called, item, f"{name}()")
    if not isinstance(item, str):
        return None
    label, text = found.groups() if (found := _LABELLED.fullmatch(item)) else (None, item)
    if found := _SUM.fullmatch(text):
        return label or text.strip(), partial(_total, found[1].strip())
    if found := _IN_FILE.fullmatch(text):
        return label or found[2], _in_file(_located(found[1], model_file), found[2])
    return None


def _total(pattern: str, model: Any) -> Any:
    if terms := matching(model, pattern, (Var, Expression)):
        return quicksum(terms)
    is_expression = getattr(look_up(model, pattern.rpartition("[")[0]), "ctype", None) is Expression
    raise absence(model, pattern, Expression if is_expression else Var, "A sum in objectives")


def _called(function: Callable[[Any], Any], name: str, model: Any) -> Any:
    try:
        expression = function(model)
    except FAILURES as error:
        places = [f"{file}, line {line}" for file, line in users_lines(error)]
        raise BuildFailed.of(error, places[-1] if places else name) from error
    is_indexed = getattr(expression, "is_indexed", bool)()
    if is_indexed or not getattr(expression, "is_potentially_variable", bool)():
        raise ModelError(
            f"The objective {name} returns {type(expression).__name__}. Return one expression in "
            "the variables of the model that it is given."
        )
    return expression


def _located(file: str, model_file: str | None) -> Path:
    """In the current folder, or failing that beside the model's file."""
    path = Path(file).expanduser()
    for place in (path, Path(model_file or "").parent / path):
        if place.is_file():
            return place
    raise ModelError(f"objectives names {file}, but there is no such file. Check its path.")


def _in_file(path: Path, name: str) -> Reader:
    """The file runs once, as a script would: it can import the files beside it."""
    script, watch = Script(path), Trace(())
    namespace = script.namespace(as_main=False)
    try:
        with patches.unattended(), script.surroundings(watch):
            script.run(namespace, watch)
    except FAILURES as error:
        raise BuildFailed.of(error, script.place(error) or str(path)) from error
    if not callable(function := getattr(namespace, name, None)):
        functions = [other for other, each in vars(namespace).items() if isfunction(each)]
        raise ModelError(
            f"objectives names {name}, which is no function in {path}."
            f"{did_you_mean(name, functions)} Define {name}(model) there, to return an expression."
        )

    def read(model: Any) -> Any:
        with script.surroundings(watch):
            return _called(function, f"{path}:{name}", model)

    return read

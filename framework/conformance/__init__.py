"""Tests that any plugin should pass. They need pytest, and one line in a test file:

test_my_set = conformance_tests(MySet())
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath
from typing import Any, TypeAlias

import pytest

from .. import registry
from ..errors import OptionError, PluginError
from . import forecasts, measures, methods, problems, scalarizers, sets, solvers

__all__ = ["conformance_tests"]

Check: TypeAlias = Callable[[Any], None]

_OWN_CHECKS: dict[str, tuple[Check, ...]] = {
    "problem": problems.CHECKS,
    "uncertainty": sets.CHECKS,
    "scalarizer": scalarizers.CHECKS,
    "solver": solvers.CHECKS,
    "measure": measures.CHECKS,
    "method": methods.CHECKS,
    "forecast": forecasts.CHECKS,
}
_SHARED_OPTION = {"uncertainty": "confidence", "scalarizer": "max_solves", "solver": "gap"}


def conformance_tests(*plugins: object) -> Callable[..., None]:
    """A pytest test with a case for each check of each plugin. Give it a name like `test_…`.

    A plugin is an instance, so several settings of its options can be tested together.
    """
    if not plugins:
        raise TypeError("conformance_tests needs a plugin, as in conformance_tests(MySet()).")
    cases = [
        pytest.param(plugin, check, id=f"{type(plugin).__name__}-{check.__name__}")
        for plugin in plugins
        for check in checks_for(plugin)
    ]

    def test(plugin: Any, check: Check) -> None:
        check(plugin)

    pytest.mark.filterwarnings("ignore::hedgerow.framework.HedgerowWarning")(test)
    pytest.mark.parametrize(("plugin", "check"), cases)(test)
    return test


def checks_for(plugin: object) -> tuple[Check, ...]:
    return (options_can_be_configured, *_OWN_CHECKS[_kind(plugin)])


def options_can_be_configured(plugin: Any) -> None:
    kind = _kind(plugin)
    registry.check(kind, type(plugin), type(plugin).__name__)
    for option in registry.options(type(plugin)):
        assert _is_plain(option.default), (
            f"A config cannot hold the default of {option.name}, {option.default!r}. "
            "Use numbers, text, lists, dicts or None."
        )
    if kind in _SHARED_OPTION:
        try:
            replace(plugin, **{_SHARED_OPTION[kind]: -1})
        except OptionError:
            return
        raise AssertionError(
            f"{kind}.{_SHARED_OPTION[kind]}=-1 was accepted. Call super().__post_init__()."
        )


def _kind(plugin: object) -> str:
    for kind in registry.KINDS:
        if isinstance(plugin, registry.interface(kind)):
            return kind
    raise PluginError(f"{plugin!r} is not a plugin. Give an instance of one, such as MySet().")


def _is_plain(value: object) -> bool:
    if isinstance(value, dict):
        return all(map(_is_plain, value.values()))
    if isinstance(value, list | tuple):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, int | float | str | PurePath)

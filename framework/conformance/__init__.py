"""Tests that any plugin should pass. They need pytest, and one line in a test file:

test_my_set = conformance_tests(MySet())
"""

from collections.abc import Callable
from typing import Any

import pytest

from .suite import Check, checks_for

__all__ = ["conformance_tests"]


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

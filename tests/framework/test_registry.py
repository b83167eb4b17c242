from dataclasses import dataclass, field

import pytest
from command_line import install

from hedgerow.framework import (
    HedgerowWarning,
    OptionError,
    PluginError,
    SolverSession,
    option,
    registry,
)

GOOD = """
from dataclasses import dataclass
from hedgerow.framework import ProblemSource, option

@dataclass(kw_only=True)
class Whole(ProblemSource):
    def build(self): ...

class Half(ProblemSource): ...

class Bare(Whole):
    size: int = option(1, "How big.")
"""


@pytest.fixture
def third_party(tmp_path, monkeypatch):
    entries = "whole = good:Whole\nhalf = good:Half\nstranger = good:dataclass\ntwice = good:Whole"
    entries += "\nbare = good:Bare\npyomo = good:Whole"
    install(tmp_path, "good", GOOD, f"[hedgerow.problem]\n{entries}")
    install(tmp_path, "bad", "import absent", "[hedgerow.problem]\nbroken = bad:X\ntwice = bad:X")
    monkeypatch.syspath_prepend(tmp_path)
    registry._installed.cache_clear()
    yield
    registry._installed.cache_clear()


@pytest.mark.parametrize("kind", registry.KINDS)
def test_built_in_plugins_load_and_explain_every_option(kind):
    assert registry.names(kind)
    for name in registry.names(kind):
        plugin = registry.load(kind, name)
        assert issubclass(plugin, registry.interface(kind))
        assert all(found.help for found in registry.options(plugin))


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(OptionError, match=r"Did you mean budget\?"):
        registry.load("uncertainty", "budgte")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("broken", "from bad 1.0 failed to import: ModuleNotFoundError.*absent"),
        ("half", "from good 1.0 lacks a method. Define: build"),
        ("stranger", "must be a subclass of hedgerow.framework.ProblemSource"),
        ("bare", "from good 1.0 declares the option size.*put @dataclass"),
        ("twice", "taken by both bad 1.0 and good 1.0"),
    ],
)
def test_a_faulty_plugin_is_named_and_harms_no_other(third_party, name, message):
    with pytest.raises(PluginError, match=message):
        registry.load("problem", name)
    assert registry.load("problem", "whole").__name__ == "Whole"
    assert registry.load("problem", "vaccine").__name__ == "Vaccine"


def test_a_built_in_plugin_keeps_its_name(third_party):
    with pytest.warns(HedgerowWarning, match="'pyomo' from good 1.0 is left out"):
        assert registry.load("problem", "pyomo").__name__ == "PyomoModel"


def test_a_session_that_lacks_a_method_is_named():
    class Half(SolverSession):
        def solve(self, request): ...

    with pytest.raises(PluginError, match=r"Half \(from .*lacks a method. Define: add_rows"):
        Half()


def test_options_are_the_fields_that_can_be_given():
    @dataclass(kw_only=True)
    class Plugin:
        file: str
        sizes: list = option([1], "How big.")
        state: int = field(default=0, init=False)

    assert registry.options(Plugin) == [
        registry.Option("file", None, "", required=True),
        registry.Option("sizes", [1], "How big."),
    ]

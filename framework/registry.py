"""Finding plugins. Built-in or not, each is an entry point in the group `hedgerow.<kind>`."""

import dataclasses
import inspect
import sys
import warnings
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.metadata import EntryPoint, EntryPoints, entry_points
from typing import Any

from .errors import HedgerowWarning, OptionError, PluginError
from .options import check_choice
from .spelling import did_you_mean

__all__ = ["KINDS", "Option", "check", "interface", "load", "names", "options", "package"]

_INTERFACES = {
    "problem": "ProblemSource",
    "uncertainty": "UncertaintySet",
    "scalarizer": "ObjectiveScalarizer",
    "solver": "Solver",
    "measure": "RiskMeasure",
    "forecast": "Forecast",
    "method": "Method",
}
KINDS = tuple(_INTERFACES)
_OWN_DISTRIBUTION = "hedgerow"


@dataclass(frozen=True)
class Option:
    """One option of a plugin. Where it is `required`, `default` is None."""

    name: str
    default: Any
    help: str
    required: bool = False


def names(kind: str) -> list[str]:
    """The installed plugins of one kind, found without importing any."""
    return sorted({entry.name for entry in _entries(kind)})


def interface(kind: str) -> type[Any]:
    """The abstract class that plugins of one kind extend."""
    check_choice("The kind of plugin", kind, KINDS)
    base: type[Any] = getattr(import_module(__package__), _INTERFACES[kind])
    return base


def package(kind: str, name: str) -> str:
    """The name and version of the distribution that provides a plugin."""
    return _package(_entry(kind, name))


def name_of(kind: str, plugin: type[Any]) -> str:
    """The name under which a class is registered, or else its own. No plugin is imported."""
    for entry in _entries(kind):
        is_in_module = f"{plugin.__module__}.".startswith(f"{entry.module}.")
        is_exported = getattr(sys.modules.get(entry.module), entry.attr, None) is plugin
        if is_exported or (entry.attr == plugin.__name__ and is_in_module):
            return entry.name
    return plugin.__name__


def load(kind: str, name: str) -> type[Any]:
    """Import one plugin, and no other, so that a broken one harms only those who ask for it.

    Raises:
        OptionError: No plugin has that name.
        PluginError: It fails to import, does not fit its interface, or shares its name with
            another package's. A built-in plugin keeps its name, and its rival gets a warning.
    """
    entry = _entry(kind, name)
    label = f"The {kind} plugin '{name}' from {_package(entry)}"
    try:
        plugin = entry.load()
    except (Exception, SystemExit) as error:
        raise PluginError(
            f"{label} failed to import: {type(error).__name__}: {error}. "
            "Fix or uninstall that package."
        ) from error
    return check(kind, plugin, label)


def check(kind: str, plugin: object, label: str) -> type[Any]:
    """Return `plugin` if it is a complete plugin class of that kind. `label` opens the error."""
    base = interface(kind)
    if not (isinstance(plugin, type) and issubclass(plugin, base)):
        raise PluginError(f"{label} must be a subclass of hedgerow.framework.{base.__name__}.")
    if inspect.isabstract(plugin):
        missing = ", ".join(sorted(vars(plugin)["__abstractmethods__"]))
        raise PluginError(f"{label} lacks a method. Define: {missing}.")
    if name := _stray_field(plugin):
        raise PluginError(
            f"{label} declares the option {name}, but not as a dataclass's field. Give it a "
            "type, and put @dataclass(kw_only=True) above the class."
        )
    return plugin


def _stray_field(plugin: type[Any]) -> str | None:
    members = {name: value for base in plugin.__mro__[::-1] for name, value in vars(base).items()}
    fields = [name for name, value in members.items() if isinstance(value, dataclasses.Field)]
    return min(fields, default=None)


def options(plugin: type[Any]) -> list[Option]:
    """A plugin's options, which are the fields of its dataclass, with their defaults and help."""
    found = []
    for field in dataclasses.fields(plugin):
        if not field.init:
            continue
        factory = field.default_factory
        default = field.default if factory is dataclasses.MISSING else factory()
        required = default is dataclasses.MISSING
        text = field.metadata.get("help", "")
        found.append(Option(field.name, None if required else default, text, required))
    return found


@cache
def _installed() -> EntryPoints:
    # One pass over the metadata of every installed distribution serves every kind.
    groups = {f"hedgerow.{kind}" for kind in KINDS}
    everything: Any = entry_points()
    return EntryPoints(entry for group in groups for entry in everything.select(group=group))


def _entries(kind: str) -> EntryPoints:
    check_choice("The kind of plugin", kind, KINDS)
    return _installed().select(group=f"hedgerow.{kind}")


def _entry(kind: str, name: str) -> EntryPoint:
    entries = list(_entries(kind).select(name=name))
    if not entries:
        known = names(kind)
        hint = did_you_mean(name, known)
        raise OptionError(
            f"There is no {kind} called '{name}'.{hint} Choose one of: {', '.join(known)}."
        )
    # Were a clash with a built-in name an error, one package could take the default solver away.
    own = [entry for entry in entries if entry.dist and entry.dist.name == _OWN_DISTRIBUTION]
    if own:
        for rival in (entry for entry in entries if entry.value != own[0].value):
            warnings.warn(
                f"The {kind} plugin '{name}' from {_package(rival)} is left out, because its name "
                "is taken by a built-in one. Rename its entry point, or uninstall its package.",
                HedgerowWarning,
                stacklevel=1,
            )
        return own[0]
    if len({entry.value for entry in entries}) > 1:
        packages = " and ".join(sorted(map(_package, entries)))
        raise PluginError(
            f"The {kind} name '{name}' is taken by both {packages}. "
            "Rename one entry point, or uninstall its package."
        )
    return entries[0]


def _package(entry: EntryPoint) -> str:
    return f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module

"""The plugins and their options, for `hedgerow plugins` and docs/reference/options.md."""

import inspect
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from hedgerow.framework import PluginError, registry

from ..config.schema import BacktestOptions, RollingOptions, RunOptions, TrackingOptions
from .table import paragraph

_PREFACE = """\
# Options

Choose a plugin with `KIND=NAME`, and set its options with `KIND.OPTION=VALUE`. In Python, they are
the keyword arguments of its class. [The command line](command-line.md) explains overrides.

`make docs` writes this page from the plugins' dataclasses. To change it, change those."""


@dataclass
class _Entry:
    title: str
    about: str
    prefix: str
    options: list[registry.Option]


def listing() -> str:
    lines = []
    for section, entries in _sections():
        lines.append(f"{section}\n{'=' * len(section)}")
        for entry in entries:
            lines.append(paragraph(f"{entry.title}: {entry.about}".rstrip(" "), rest="  "))
            for option in entry.options:
                setting = f"{entry.prefix}{option.name}={_default(option)}"
                lines.append(paragraph(f"{setting:27}  {option.help}", " " * 4, " " * 33))
            lines.append("")
    return "\n".join(lines).rstrip()


def markdown() -> str:
    parts = [_PREFACE]
    for section, entries in _sections():
        parts.append(f"## {section}")
        for entry in entries:
            parts += filter(None, [f"### {entry.title}", entry.about])
            rows = [
                f"| `{entry.prefix}{o.name}` | `{_default(o)}` | "
                + o.help.replace("|", r"\|")
                + " |"
                for o in entry.options
            ]
            if rows:
                parts.append(
                    "\n".join(["| option | default | meaning |", "| --- | --- | --- |", *rows])
                )
    return "\n\n".join(parts)


def _sections() -> Iterator[tuple[str, list[_Entry]]]:
    for kind in registry.KINDS:
        shared = registry.options(registry.interface(kind))
        entries = [_Entry(f"Every {kind}", "", f"{kind}.", shared)] if shared else []
        yield kind, entries + [_plugin(kind, name, shared) for name in registry.names(kind)]
    yield (
        "run",
        [
            _Entry("The plan", "", "", registry.options(RunOptions)),
            _Entry("Rolling horizon", "", "rolling.", registry.options(RollingOptions)),
            _Entry("Backtest", "", "backtest.", registry.options(BacktestOptions)),
            _Entry("Tracking", "", "tracking.", registry.options(TrackingOptions)),
        ],
    )


def _plugin(kind: str, name: str, shared: list[registry.Option]) -> _Entry:
    try:
        plugin = registry.load(kind, name)
    except PluginError as error:
        return _Entry(f"{kind}={name}", f"Not usable. {error}", "", [])
    own = [option for option in registry.options(plugin) if option not in shared]
    return _Entry(f"{kind}={name}", _first_paragraph(plugin), f"{kind}.", own)


def _first_paragraph(plugin: type[Any]) -> str:
    text = inspect.cleandoc(plugin.__doc__ or "")
    if text.startswith(f"{plugin.__name__}("):  # the signature that `dataclass` makes up
        return ""
    return " ".join(text.split("\n\n")[0].split())


def _default(option: registry.Option) -> str:
    """The default as it would be typed."""
    if option.required:
        return "(required)"
    return json.dumps(option.default, separators=(",", ":"), default=str).replace('"', "")

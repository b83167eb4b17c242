"""`hedgerow inspect` for a file that a problem plugin describes itself."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

_SMPS_SUFFIXES = (".cor", ".core", ".mps", ".tim", ".time", ".sto", ".stoch", ".stoc")


def plugin_description(file: str, overrides: Sequence[str]) -> str | None:
    """What the plugin says that `problem=` names, or else the one that the file is made for."""
    if not any(line.startswith("problem=") for line in overrides):
        if (plugin := _plugin_for(Path(file).expanduser())) is None:
            return None
        overrides = [f"problem={plugin}", *overrides]

    from .config.composer import Composer
    from .config.schema import build_plugin

    composer = Composer()
    config = composer.resolve(composer.compose(overrides))
    description: str | None = build_plugin("problem", config["problem"]).describe()
    return description


def _plugin_for(file: Path) -> str | None:
    if file.suffix.lower() in _SMPS_SUFFIXES:
        return "smps"
    with suppress(OSError):
        if file.suffix == ".py" and re.search(rb"(?m)^def scenario_creator\(", file.read_bytes()):
            return "mpisppy"
    return None

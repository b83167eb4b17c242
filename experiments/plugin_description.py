"""`hedgerow inspect` for a file that a problem plugin describes itself."""

from collections.abc import Sequence
from pathlib import Path

_SMPS_SUFFIXES = (".cor", ".core", ".mps", ".tim", ".time", ".sto", ".stoch", ".stoc")


def plugin_description(file: str, overrides: Sequence[str]) -> str | None:
    """What the plugin says that `problem=` names, or else the one that the file's suffix shows."""
    if not any(line.startswith("problem=") for line in overrides):
        if Path(file).suffix.lower() not in _SMPS_SUFFIXES:
            return None
        overrides = ["problem=smps", *overrides]

    from .config.composer import Composer
    from .config.schema import build_plugin

    composer = Composer()
    config = composer.resolve(composer.compose(overrides))
    description: str | None = build_plugin("problem", config["problem"]).describe()
    return description

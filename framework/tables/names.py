"""Telling when two names are the same, and when one is a slip for another."""

from collections.abc import Iterable
from difflib import get_close_matches


def fold(name: str) -> str:
    """The name without its case and spacing, so that `Unit Cost` is `unit_cost`."""
    return "_".join(name.casefold().replace("_", " ").split())


def nearest(name: str, names: Iterable[str], likeness: float = 0.6) -> str | None:
    """The one of `names` most like `name`, if any is at least `likeness` (0 to 1) alike."""
    folded = {fold(other): other for other in names}
    matches = get_close_matches(fold(name), folded, n=1, cutoff=likeness)
    return folded[matches[0]] if matches else None


def listing(names: Iterable[str], most: int = 8) -> str:
    """The first few names, quoted, for a message."""
    quoted = [repr(name) for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest

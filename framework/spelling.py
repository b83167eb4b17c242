"""Telling when two names are the same, and when one is a slip for another."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache

# Arabic and Persian keyboards type different codes for yeh and kaf. Turkish has two more i's.
_SAME_LETTERS = str.maketrans("يىكı", "ییکi", "\u0307")
_SPACING = re.compile(r"[\s_]+|(?<=[^\W\d])-(?=[^\W\d])")


def plain(text: str) -> str:
    """The text without invisible marks, and with the digits of any script as 0 to 9."""
    if text.isascii():
        return text
    visible = (char for char in text if unicodedata.category(char) != "Cf")
    return "".join(str(unicodedata.decimal(char, char)) for char in visible)


@lru_cache(maxsize=65536)
def fold_name(name: str) -> str:
    """What is left of a name without case and spacing, so that `Unit Cost` is `unit_cost`."""
    text = plain(unicodedata.normalize("NFKC", name)).casefold().translate(_SAME_LETTERS)
    return re.sub(r"(?<!\d) | (?!\d)", "", _SPACING.sub(" ", text))  # "1 1" is not "11"


def nearest(name: str, names: Iterable[str], likeness: float = 0.6) -> str | None:
    """The one of `names` most like `name`, if any is at least `likeness` (0 to 1) alike."""
    folded = {fold_name(other): other for other in names}
    matches = get_close_matches(fold_name(name), folded, n=1, cutoff=likeness)
    return folded[matches[0]] if matches else None


def did_you_mean(name: str, names: Iterable[str], prefix: str = "") -> str:
    """A sentence that suggests the nearest name, with a space before it; or else nothing."""
    meant = nearest(name, names, likeness=0.5)
    return "" if meant is None else f" Did you mean {prefix}{meant}?"


def listing(names: Iterable[str], most: int = 8) -> str:
    """The first few names, quoted, for a message."""
    quoted = [quote(name) for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def quote(text: str) -> str:
    """The text in quotes, cut short if it would flood a message."""
    return repr(text if len(text) <= 60 else text[:60] + "…")

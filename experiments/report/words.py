"""Numbers and names as a reader would say them."""

import math
from collections.abc import Sequence

from hedgerow.framework.model.uncertain_model import Objective

from ..terminal.table import count, share

__all__ = ["capital", "count", "exact", "listed", "rounded", "share", "spoken", "with_unit"]


def exact(value: float | None) -> str:
    """For a table: the nearest whole number, or six figures where that would be fewer."""
    if value is None or math.isnan(value):
        return "–"
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:z,.6g}"


def rounded(value: float) -> str:
    """For a sentence: about four figures."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(value) < 1e12:
            return f"{value / size:,.4g} {word}"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e6 else f"{value:z.4g}"


def spoken(name: str) -> str:
    """One of our own names, such as `cutting_planes`. Those from a user's data stay as they are."""
    return name.replace("_", " ")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def with_unit(objective: Objective) -> str:
    return f"{objective.name} ({objective.unit})" if objective.unit else objective.name

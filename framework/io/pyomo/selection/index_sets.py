"""The names of the Sets that index uncertain data. A long table may use them as headers."""

from collections.abc import Iterable
from typing import Any

from ...tables.entry_names import split_name
from .entries import DataEntry


def index_set_names(entries: Iterable[DataEntry]) -> dict[str, list[str]]:
    """For each indexed Param or Var, a name for each part of its index, or "" if it has none."""
    components = {id(e.component): e for e in entries if e.component is not None}
    return {
        split_name(entry.name)[0]: _part_names(entry.component.index_set())
        for entry in components.values()
        if entry.component.is_indexed()
    }


def _part_names(index_set: Any) -> list[str]:
    names: list[str] = []
    for factor in index_set.subsets(expand_all_set_operators=False):
        if factor.dimen == 1:
            names.append(factor.local_name if factor.parent_block() is not None else "")
        elif isinstance(factor.dimen, int):
            names += [""] * factor.dimen
        else:
            return []
    return names

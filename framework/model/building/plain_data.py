"""The numbers in a dict, list, array, Series or DataFrame, and copies with other numbers."""

import copy
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

Key: TypeAlias = tuple[Any, ...]  # the keys that lead to a number; none for a bare number

_DEEPEST = 8  # a container may hold itself


class Snapshot:
    """The numbers that some data held at one moment."""

    def __init__(self, data: Any) -> None:
        self.numbers = numbers_in(data)
        self._flat = data.copy() if _is_flat(data) else None

    def retaken(self, data: Any) -> "Snapshot":
        """A snapshot of `data`: this one, where a quick look shows that nothing has changed."""
        return self if _is_flat(data) and data == self._flat else Snapshot(data)


def numbers_in(data: Any, prefix: Key = (), depth: int = 0) -> dict[Key, float]:
    """Every finite number in `data`, however it is nested."""
    if _is_number(data):
        return {prefix: float(data)} if abs(data) < 1e300 else {}
    if not prefix and _is_flat(data) and sum(map(abs, data.values())) < 1e300:
        return dict(zip(_keys(data), map(float, data.values()), strict=True))
    found: dict[Key, float] = {}
    if depth < _DEEPEST:
        for key, item in _items(data):
            if item.__class__ in (int, float) and abs(item) < 1e300:
                found[prefix + key] = float(item)
            else:
                found |= numbers_in(item, prefix + key, depth + 1)
    return found


def with_numbers(data: Any, new: Mapping[Key, Any], prefix: Key = (), depth: int = 0) -> Any:
    """A copy of `data` with the `new` numbers or symbols. What has none of them is not copied."""
    if _is_number(data):
        return new.get(prefix, data)
    if depth == _DEEPEST:
        return data
    if not prefix and _is_flat(data):
        return dict(zip(data, map(new.get, _keys(data), data.values()), strict=True))
    items, changed = [], False
    for key, item in _items(data):
        path = prefix + key
        items.append(new[path] if path in new else with_numbers(item, new, path, depth + 1))
        changed = changed or items[-1] is not item
    return _refilled(data, items) if changed else data


def _is_number(item: Any) -> bool:
    return isinstance(item, Real) and not isinstance(item, bool)


def _is_flat(data: Any) -> bool:
    """Whether it is a plain dict of numbers: the commonest data, which has a quick way."""
    return type(data) is dict and set(map(type, data.values())) <= {int, float}


def _keys(data: dict[Any, Any]) -> Iterable[Key]:
    nested = any(issubclass(kind, tuple) for kind in set(map(type, data)))
    return map(_key, data) if nested else zip(data, strict=True)


def _items(data: Any) -> Iterator[tuple[Key, Any]]:
    if isinstance(data, dict):
        return zip(_keys(data), data.values(), strict=True)
    if isinstance(data, list | tuple):
        return zip(map(_key, getattr(data, "_fields", range(len(data)))), data, strict=True)
    if isinstance(data, np.ndarray) and data.dtype.kind in "iufO":
        return zip(np.ndindex(data.shape), np.asarray(data).ravel().tolist(), strict=True)
    if isinstance(data, pd.Series):
        return zip(_labels(data.index), data.tolist(), strict=True)
    if isinstance(data, pd.DataFrame):
        keys = [row + column for row in _labels(data.index) for column in _labels(data.columns)]
        return zip(keys, data.to_numpy(dtype=object).ravel().tolist(), strict=True)
    return iter(())


def _key(label: Any) -> Key:
    """Nested tuples are flattened, as Pyomo flattens an index."""
    if not isinstance(label, tuple):
        return (label,)
    if tuple not in map(type, label):
        return tuple(label)
    return tuple(part for inner in label for part in _key(inner))


def _labels(index: pd.Index) -> Iterable[Key]:
    return map(_key, index.tolist() if index.is_unique else range(len(index)))


def _refilled(data: Any, items: list[Any]) -> Any:
    """A container like `data`, with `items` in the order of `_items`."""
    if isinstance(data, dict):
        refilled = copy.copy(data)
        for key, item in zip(data, items, strict=True):
            refilled[key] = item
        return refilled
    if isinstance(data, list | tuple):
        return getattr(data, "_make", type(data))(items)
    cells = np.fromiter(items, dtype=object, count=len(items)).reshape(data.shape)
    if isinstance(data, pd.Series):
        return pd.Series(cells, data.index, name=data.name).infer_objects()
    if isinstance(data, pd.DataFrame):
        return pd.DataFrame(cells, data.index, data.columns).infer_objects()
    numeric = data.dtype != object and all(map(_is_number, items))
    return (cells.astype(float) if numeric else cells).view(type(data))

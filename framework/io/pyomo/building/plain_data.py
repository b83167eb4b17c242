"""The numbers in a dict, list, array, Series or DataFrame, and how to put others in their place."""

import copy
import dataclasses
import re
import sys
from argparse import Namespace
from collections import Counter, deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from itertools import repeat
from numbers import Real
from operator import mul
from types import SimpleNamespace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

Key: TypeAlias = tuple[Any, ...]  # the keys that lead to a number; none for a bare number

TABLES = pd.Series, pd.DataFrame
_CONTAINERS = (dict, list, tuple, deque, np.ndarray, *TABLES)
_DEEPEST = 8  # a container may hold itself
_LARGEST = 1e300
_NUMERAL = re.compile(r"\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*")


@dataclasses.dataclass(frozen=True)
class Attribute:
    """The part of a key that leads into an object."""

    name: str


class Contents:
    """Every finite number in some data, however it is nested.

    Attributes:
        numbers: The numbers, by key.
        cells: Where each is stored. Two aliases of a container, or views of an array, agree on it.
        containers: All that was searched, by identity. Holding them keeps the cells distinct.
        tabular: The keys of the numbers that lie in a pandas table, or in a view of an array.
        in_objects: The keys of those that lie in an object's attributes.
        texts: The numbers that are still text, each with its cell, by key.
    """

    def __init__(self, data: Any) -> None:
        self.numbers: dict[Key, float] = {}
        self.cells: dict[Key, Hashable] = {}
        self.containers: dict[int, Any] = {}
        self.tabular: set[Key] = set()
        self.in_objects: set[Key] = set()
        self.texts: dict[Key, tuple[float, Hashable]] = {}
        if not is_number(data):
            self._search(data, (), 0)
        elif abs(data) < _LARGEST:
            self.numbers[()], self.cells[()] = float(data), object()

    def _search(self, data: Any, prefix: Key, depth: int) -> None:
        if depth == _DEEPEST or not holds_data(data):
            return
        self.containers[id(data)] = data
        if not prefix and is_flat(data) and sum(map(abs, data.values())) < _LARGEST:
            keys = list(_keys(data))
            self.numbers = dict(zip(keys, map(float, data.values()), strict=True))
            self.cells = dict(zip(keys, zip(repeat(id(data)), keys), strict=False))
            return
        is_table = isinstance(data, TABLES)
        if is_table:
            self.containers[id(data.index)] = data.index
        tabular = is_table or (isinstance(data, np.ndarray) and data.base is not None)
        in_object = not isinstance(data, _CONTAINERS) or Attribute in map(type, prefix)
        owner = (id(data), id(data.index)) if is_table else id(data)
        addresses = _addresses(data) if isinstance(data, np.ndarray) else None
        for at, (key, item) in enumerate(_items(data)):
            path = prefix + key
            if isinstance(item, str):
                if _NUMERAL.fullmatch(item):
                    self.texts[path] = float(item), (owner, key)
            elif not is_number(item):
                self._search(item, path, depth + 1)
            elif abs(item) < _LARGEST:
                self.numbers[path] = float(item)
                self.cells[path] = addresses[at] if addresses else (owner, key)
                if tabular:
                    self.tabular.add(path)
                if in_object:
                    self.in_objects.add(path)


class Entry(NamedTuple):
    """One number in a dict, list or array, with the key and the cell that `Contents` gives it."""

    container: Any
    index: Any
    key: Key
    cell: Hashable

    @classmethod
    def at(cls, data: Any, subscripts: Sequence[Any]) -> "Entry | None":
        """The entry `data[i][j]`, without a search; None unless it is a number in such data."""
        key: Key = ()
        for index in subscripts:
            container, own = data, _key(index)
            if isinstance(data, dict):
                if index not in data:
                    return None
            elif type(data) not in (list, np.ndarray) or not all(map(_is_position, own)):
                return None
            data, key = data[index], key + own
        if not (subscripts and is_number(data) and abs(data) < _LARGEST):
            return None
        if isinstance(container, np.ndarray):
            offset = sum(map(mul, own, container.strides))
            return cls(container, index, key, container.__array_interface__["data"][0] + offset)
        return cls(container, index, key, (id(container), own))

    def can_hold(self, value: Any) -> bool:
        if not isinstance(self.container, np.ndarray):
            return True
        return bool(self.container.dtype in ((object, float) if is_number(value) else (object,)))


class Editor:
    """Puts numbers or symbols into data, in place, so that every alias of the data sees them.

    A number, a tuple, and an array whose type cannot hold the new values are copied instead.

    Attributes:
        copied_arrays: Those arrays, each beside its copy.
        found: What the edited entries held before, by key.
    """

    def __init__(self, undo: list[Callable[[], Any]]) -> None:
        self.copied_arrays: list[tuple[Any, Any]] = []
        self.found: dict[Key, Any] = {}
        self._undo = undo  # the data may outlive the run

    def put(self, data: Any, new: Mapping[Key, Any], prefix: Key = (), depth: int = 0) -> Any:
        """`data` with the `new` values, which is `data` itself where that is possible."""
        if depth == _DEEPEST or not holds_data(data):
            if prefix not in new:
                return data
            self.found[prefix] = data
            return data if _is_same(data, new[prefix]) else new[prefix]
        items, changed = [], []
        for at, (key, item) in enumerate(_items(data)):
            items.append(self.put(item, new, prefix + key, depth + 1))
            if items[-1] is not item:
                changed.append(at)
        return self._stored(data, items, changed) if changed else data

    def put_entry(self, entry: Entry, value: Any) -> None:
        self.found[entry.key] = old = entry.container[entry.index]
        self._undo.append(partial(_restore_entry, entry, old))
        entry.container[entry.index] = value

    def insert(self, data: Any, path: tuple[Any, ...], value: Any) -> Any:
        """Add an entry to a dict, which may lie in other containers. Returns that dict."""
        for part in path[:-1]:
            data = getattr(data, part.name) if isinstance(part, Attribute) else data[part]
        self._undo.append(partial(data.pop, path[-1], None))
        data[path[-1]] = value
        return data

    def separate(self, data: Any) -> Any:
        """`data`, with a copy of its own in each place that shares a container with another."""
        counts = Counter(map(id, _nested(data, 0)))

        def separated(item: Any, depth: int) -> Any:
            if depth == _DEEPEST or not holds_data(item):
                return item
            if depth and counts[id(item)] > 1:
                return copy.deepcopy(item) if isinstance(item, TABLES) else _copied(item, depth)
            old = [each for _, each in _items(item)]
            items = [separated(each, depth + 1) for each in old]
            changed = [at for at, each in enumerate(items) if each is not old[at]]
            return self._stored(item, items, changed) if changed else item

        def _copied(item: Any, depth: int) -> Any:
            own = copy.copy(item)
            counts[id(own)] = 1
            return separated(own, depth)

        return separated(data, 0)

    def _stored(self, data: Any, items: list[Any], changed: list[int]) -> Any:
        """`data` with `items`, which are in the order of `_items`."""
        if isinstance(data, tuple):
            return getattr(data, "_make", type(data))(items)
        if isinstance(data, np.ndarray):
            return self._stored_in_array(data, items)
        if isinstance(data, pd.Series):
            self._undo.append(partial(_refill_series, data, data.copy()))
            _refill_series(data, pd.Series(_column(items), data.index, name=data.name))
        elif isinstance(data, pd.DataFrame):
            width = data.shape[1]
            self._undo.append(partial(_restore_frame, data, data.copy()))
            for column in {at % width for at in changed}:
                data.isetitem(column, _column(items[column::width]))
        else:
            store: Any = data if isinstance(data, _CONTAINERS) else vars(data)
            keys = list(store) if isinstance(store, dict) else range(len(store))
            self._undo.append(partial(_restore, store, copy.copy(store)))
            for at in changed:
                store[keys[at]] = items[at]
        return data

    def _stored_in_array(self, data: Any, items: list[Any]) -> Any:
        if names := data.dtype.names:  # the items are its fields, and some are copies
            kinds = [(name, item.dtype) for name, item in zip(names, items, strict=True)]
            self.copied_arrays.append((data, np.rec.fromarrays(items, kinds).view(type(data))))
            return self.copied_arrays[-1][1]
        cells = _column(items).reshape(data.shape)
        whole = data.dtype == int and all(type(item) is int for item in items)
        if data.flags.writeable and (whole or data.dtype in (object, cells.dtype)):
            plain = np.asarray(data)
            self._undo.append(partial(np.copyto, plain, plain.copy()))
            plain[...] = cells
            return data
        if isinstance(data, np.ma.MaskedArray):
            copied = np.ma.array(cells, mask=data.mask.copy())
        else:
            copied = cells.view(type(data))
        self.copied_arrays.append((data, copied))
        return copied


def is_number(item: Any) -> bool:
    return item.__class__ in (int, float) or (isinstance(item, Real) and not isinstance(item, bool))


def is_flat(data: Any) -> bool:
    """Whether it is a plain dict of numbers: the commonest data, which has a quick way."""
    return type(data) is dict and set(map(type, data.values())) <= {int, float}


def holds_data(item: Any) -> bool:
    """Whether it is a container, or an object of the user's that may hold some."""
    return isinstance(item, _CONTAINERS) or (
        _is_record(item.__class__) and hasattr(item, "__dict__")
    )


def numbers_among(table: Any, values: Collection[float]) -> dict[Key, float]:
    """The numbers in a Series or a DataFrame that have one of these values."""
    rows, found = list(_labels(table.index)), {}
    is_frame = isinstance(table, pd.DataFrame)
    for at, label in enumerate(_labels(table.columns) if is_frame else [()]):
        column = table.iloc[:, at] if is_frame else table
        for row in np.flatnonzero(column.isin(values)).tolist():
            if is_number(item := column.array[row]):
                found[rows[row] + label] = float(item)
    return found


def views_of(table: Any, variables: Mapping[str, Any]) -> set[str]:
    """The variables that are arrays over the memory of a Series or a DataFrame."""
    if not isinstance(table, TABLES):
        return set()
    columns = [column for _, column in table.items()] if table.ndim == 2 else [table]
    return {
        name
        for name, item in variables.items()
        if isinstance(item, np.ndarray)
        and any(np.shares_memory(item, column.to_numpy()) for column in columns)
    }


def dict_paths(data: Any, prefix: Key = (), path: Key = ()) -> Iterator[tuple[Key, Key]]:
    """The key of each number that lies in a dict, and the subscripts that lead to it."""
    if len(path) < _DEEPEST and holds_data(data) and not isinstance(data, (np.ndarray, *TABLES)):
        for at, (part, (key, item)) in enumerate(zip(_parts(data), _items(data), strict=True)):
            if not is_number(item):
                yield from dict_paths(item, prefix + key, (*path, at if part is ... else part))
            elif isinstance(data, dict):
                yield prefix + key, (*path, part)


def _parts(data: Any) -> Iterable[Any]:
    if isinstance(data, dict):
        return data
    return [...] * len(data) if isinstance(data, _CONTAINERS) else map(Attribute, vars(data))


@lru_cache(maxsize=256)  # each run defines the user's classes anew
def _is_record(kind: Any) -> bool:
    if kind in (SimpleNamespace, Namespace):
        return True
    if any(base.__module__.startswith(("pyomo.", "hedgerow.")) for base in kind.__mro__):
        return False
    file = getattr(sys.modules.get(kind.__module__), "__file__", None) or ""
    library = kind.__module__.partition(".")[0] in sys.stdlib_module_names or "-packages" in file
    return kind.__module__ == "__main__" or not library


def _is_same(old: Any, new: Any) -> bool:
    return old is new or (is_number(old) and is_number(new) and float(old) == new)


def _nested(data: Any, depth: int) -> Iterator[Any]:
    if depth < _DEEPEST and holds_data(data):
        yield data
        for _, item in _items(data):
            yield from _nested(item, depth + 1)


def _keys(data: dict[Any, Any]) -> Iterable[Key]:
    nested = any(issubclass(kind, tuple) for kind in set(map(type, data)))
    return map(_key, data) if nested else zip(data, strict=True)


def _items(data: Any) -> Iterator[tuple[Key, Any]]:
    if isinstance(data, dict):
        return zip(_keys(data), data.values(), strict=True)
    if isinstance(data, list | tuple | deque):
        return zip(map(_key, getattr(data, "_fields", range(len(data)))), data, strict=True)
    if isinstance(data, np.ndarray):
        if data.dtype.names:
            return (((name,), data[name]) for name in data.dtype.names)
        if data.dtype.kind not in "iufO":
            return iter(())
        items = np.asarray(data).ravel().tolist()
        if isinstance(data, np.ma.MaskedArray):
            for at in np.flatnonzero(np.ma.getmaskarray(data)).tolist():
                items[at] = np.nan
        return zip(np.ndindex(data.shape), items, strict=True)
    if isinstance(data, pd.Series):
        return zip(_labels(data.index), data.tolist(), strict=True)
    if isinstance(data, pd.DataFrame):
        columns = list(_labels(data.columns))
        keys = [row + column for row in _labels(data.index) for column in columns]
        return zip(keys, data.to_numpy(dtype=object).ravel().tolist(), strict=True)
    return (((Attribute(name),), item) for name, item in list(vars(data).items()))


def _addresses(array: Any) -> list[int]:
    addresses = np.full(array.shape, array.__array_interface__["data"][0])
    for positions, stride in zip(np.indices(array.shape, sparse=True), array.strides, strict=True):
        addresses += positions * stride
    return list(addresses.ravel().tolist())


def _key(label: Any) -> Key:
    """Nested tuples are flattened, as Pyomo flattens an index."""
    if not isinstance(label, tuple):
        return (label,)
    if tuple not in map(type, label):
        return tuple(label)
    return tuple(part for inner in label for part in _key(inner))


def _labels(index: pd.Index) -> Iterable[Key]:
    return map(_key, index.tolist() if index.is_unique else range(len(index)))


def _column(items: list[Any]) -> Any:
    kind = float if all(map(is_number, items)) else object
    return np.fromiter(items, dtype=kind, count=len(items))


def _refill_series(series: Any, content: Any) -> None:
    pd.Series.__init__(series, content)  # the one public way to change its type in place


def _restore_frame(frame: Any, earlier: Any) -> None:
    if frame.index.equals(earlier.index) and frame.columns[: earlier.shape[1]].equals(
        earlier.columns
    ):
        for column in range(earlier.shape[1]):
            frame.isetitem(column, earlier.iloc[:, column])


def _restore_entry(entry: Entry, value: Any) -> None:
    with suppress(IndexError):  # the list has become shorter
        entry.container[entry.index] = value


def _is_position(index: Any) -> bool:
    return isinstance(index, int | np.integer) and bool(index >= 0)


def _restore(store: Any, earlier: Any) -> None:
    store.clear()
    if isinstance(store, dict):
        for key, item in earlier.items():
            store[key] = item
    else:
        store.extend(earlier)

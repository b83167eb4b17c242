"""Wildcards: a blank key matches everything, and the more specific row wins each cell."""

from collections.abc import Iterable, Sequence
from typing import Any

from hedgerow.framework import Faults, Row

Key = tuple[Any, ...]


class WildcardTable:
    """The rows of a table, looked up by their keys in constant time.

    Attributes:
        rows: The rows that share each key, which has None for a blank.
    """

    def __init__(self, table: Iterable[Row], keys: Sequence[str], faults: Faults) -> None:
        self._keys = keys
        self._faults = faults
        self._resolved: dict[tuple[Row, ...], dict[str, Any]] = {}
        self.rows: dict[Key, list[Row]] = {}
        for row in table:
            self.rows.setdefault(tuple(map(row.cells.get, keys)), []).append(row)
        for rows in self.rows.values():
            if len(rows) > 1:
                self._check_repeats(rows)
        patterns = dict.fromkeys(tuple(part is not None for part in key) for key in self.rows)
        self._patterns = sorted(patterns, key=sum, reverse=True)

    def matching(self, *key: Any) -> tuple[Row, ...]:
        """The rows that apply to a key with no blanks, the most specific first."""
        found: list[Row] = []
        for pattern in self._patterns:
            masked = [part if named else None for part, named in zip(key, pattern, strict=True)]
            found += self.rows.get(tuple(masked), ())
        return tuple(found)

    def cells(self, rows: tuple[Row, ...]) -> dict[str, Any]:
        """The values that some matching rows give, each from the most specific that fills it."""
        if rows not in self._resolved:
            self._resolved[rows] = self._resolve(rows)
        return self._resolved[rows]

    def _resolve(self, rows: Sequence[Row]) -> dict[str, Any]:
        winners: dict[str, Row] = {}
        for row in rows:
            for column, value in row.cells.items():
                if column in self._keys:
                    continue
                winner = winners.setdefault(column, row)
                if winner.cells[column] != value and self._named(winner) == self._named(row):
                    self._faults.add(
                        row.place(column),
                        f"it says {_shown(value)} where row {winner.label} says "
                        f"{_shown(winner.cells[column])}, "
                        "and neither row is more specific. Make them agree, or remove one.",
                    )
        return {column: row.cells[column] for column, row in winners.items()}

    def _named(self, row: Row) -> int:
        return sum(key in row.cells for key in self._keys)

    def _check_repeats(self, rows: Sequence[Row]) -> None:
        self._resolve(rows)  # rows with the same keys must agree, even where another overrides them
        for row in rows[1:]:
            first, this = rows[0].cells.items(), row.cells.items()
            if this <= first or first <= this:  # it may be a mistake, or be meant to add up
                self._faults.add(
                    row.place(),
                    f"it is a duplicate of row {rows[0].label}. Remove one, or if they are about "
                    "different things, give those names that differ in more than case and spacing.",
                )


def _shown(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)

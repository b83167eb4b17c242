"""Finding rows of totals or averages, which would pass for observations.

A total is known in any language by its label, which is blank or unlike the others, and by its
numbers, which are the sum of at least three rows above it. A few words are known by themselves.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...arrays import Floats
from ...spelling import fold_name, plain, quote
from .cells import Unreadable, is_blank, is_gap, to_text
from .grid import Grid
from .numbers import is_number, readings

_TOTALS = {"total", "totals", "grandtotal", "subtotal", "sum", "جمع", "جمعکل", "مجموع"}
# These may also name a scenario.
_STATISTICS = {"mean", "average", "avg", "median", "min", "max", "std", "stdev", "میانگین"}
# These may also name a place, so they count only with the sum.
_LIKELY_TOTAL = re.compile(
    r"tota|sum|somm|soma|gesamt|ergebnis|razem|ogółem|celkem|spolu|összes|yhteensä|ialt|toplam"
    r"|ukupno|jumlah|tổng|overall|^all$|итог|всего|всього|разом|σύνολο|مجموع|جمالی|סה.כ|कुल|รวม"
    r"|[合小総總总累][計计]|[합소총]계"
)
_DIGITS, _WORD = re.compile(r"[-+]?\d+(?:[.,]\d+)?"), re.compile(r"[^\W\d_]+")

_FEWEST = 3  # rows in a sum
_FOOT = 10  # how many of the last rows a word alone can mark
_ROUNDING = 2e-3  # a file may hold each number as it was shown
# Subtotals show near the top and totals at the foot, so a huge table need not be read whole.
_END_ROWS, _END_SUSPECTS, _MOST_COLUMNS, _MOST_LABELS = 2_000, 25, 20, 4


def is_total_word(cell: object) -> bool:
    """Whether it has a word for a total in it, which a name such as `Somme` has too."""
    return _word(cell) in _TOTALS or bool(_LIKELY_TOTAL.search(_word(cell)))


def summary_rows(grid: Grid, read: Collection[int], summed: Sequence[int]) -> dict[int, str]:
    """Why each such row is one. `summed` are those of the `read` columns that a total adds up."""
    rows = _ends(range(len(grid.row_labels)), _END_ROWS)
    sums = _Sums([grid.columns[at] for at in summed[:_MOST_COLUMNS]])
    found: dict[int, str] = {}
    for cells in _label_columns(grid, read):
        unlike = _unlike(cells, rows)
        for row, above in _totals(cells, rows, unlike, sums).items():
            label = "blank" if is_blank(cells[row]) else quote(to_text(cells[row]))
            found[row] = (
                f"it looks like a total, as its label is {label} and its numbers are the sum of "
                f"{above:,} rows above it"
            )
        for row in _named_summaries(cells, unlike, fewest=_FEWEST if grid.cell_rows else 1):
            found[row] = f"{to_text(cells[row])!r} looks like a summary of the other rows"
    return dict(sorted(found.items()))


def _totals(cells: Any, rows: list[int], unlike: dict[int, str], sums: "_Sums") -> dict[int, int]:
    """The rows that one column's labels mark as totals, and how many rows each adds up."""
    worded = {row for row in rows if is_total_word(cells[row])}
    suspects = _ends(sorted({*unlike, *worded}), _END_SUSPECTS)
    added: dict[int, int] = {}
    for row in suspects:
        if above := sums.rows_added(row, added) or sums.rows_added(row, suspects):
            added[row] = above
    # Among many rows of one odd form, such as midnights with no time, a few add up by chance.
    tried = Counter(unlike.get(row) for row in suspects)
    hits = Counter(unlike.get(row) for row in added)
    last = len(cells) - 1
    totals = {
        row: above
        for row, above in added.items()
        if row in worded or row == last or 2 * hits[unlike[row]] >= tried[unlike[row]]
    }
    # Among free names, such as those of towns, the last could be any word for a total.
    if last >= _FEWEST and last not in totals and _is_name(cells[last]):
        is_new = all(to_text(cells[row]) != to_text(cells[last]) for row in rows[:-1])
        if (
            is_new
            and (above := sums.rows_added(last, totals))
            and sums.is_beyond_chance(last, above)
        ):
            totals[last] = above
    return totals


def _ends(rows: Sequence[int], count: int) -> list[int]:
    return sorted({*rows[:count], *rows[-count:]})


def _label_columns(grid: Grid, read: Collection[int]) -> list[Any]:
    """Those before the data, later ones that hold text, and a DataFrame's index."""
    start = min(read, default=0)
    unread = [
        cells
        for at, cells in enumerate(grid.columns)
        if at not in read and not isinstance(cells, np.ndarray)
        if at < start or not any(map(is_number, cells[:_FEWEST]))
    ]
    return [*grid.label_columns, *unread[:_MOST_LABELS], grid.row_labels]


def _unlike(cells: Any, rows: list[int]) -> dict[int, str]:
    """The rows whose label lacks the form that most have, each with its own. Blank is not usual."""
    forms = {row: _form(cells[row]) for row in rows}
    for usual, times in Counter(forms.values()).most_common(1):
        if usual and times > len(rows) / 2:
            return {row: form for row, form in forms.items() if form != usual}
    return {}


def _form(cell: object) -> str:
    """What `1 Jan 2024` shares with `12 Feb 2024`, `A` with `B`, or one name with another."""
    text = "" if is_gap(cell) or isinstance(cell, Unreadable) else plain(to_text(cell))
    if _DIGITS.search(text):
        return _WORD.sub("a", _DIGITS.sub("9", text))
    script = unicodedata.name(text[0], "?").split()[0] if text else ""
    return script + " letter" * (len(text) == 1)


def _named_summaries(cells: Any, unlike: Collection[int], fewest: int) -> list[int]:
    """Rows at the foot with a known word. `Average` between `Good` and `Bad` is a scenario."""
    start = max(len(cells) - _FOOT, 0)
    words = {row: _word(cells[row]) for row in range(start, len(cells))}
    ordinary = [row for row, word in words.items() if word not in _TOTALS | _STATISTICS]
    found = []
    for row, word in words.items():
        below = sum(other > row for other in ordinary)
        above = start + len(ordinary) - below
        at_foot = above > below + 1 if below else above >= fewest
        if word in _TOTALS or (word in _STATISTICS and (at_foot or row in unlike)):
            found.append(row)
    return found


class _Sums:
    """Compares a row's numbers with those above it. They are read only if a label is in doubt."""

    def __init__(self, columns: Sequence[Any]) -> None:
        self._columns = columns
        self._readings: list[Floats] = []

    def rows_added(self, row: int, totals: Collection[int]) -> int:
        """How many of the rows right above it, less the known `totals`, it is the sum of; or 0."""
        if row < _FEWEST or not self._columns:
            return 0
        for values in self._values():
            own, known = values[row], np.isfinite(values[row])
            above = np.delete(values[:row], [at for at in totals if at < row], axis=0)[::-1]
            above = np.nan_to_num(above[:, known], posinf=0.0, neginf=0.0)
            sums, counts = above.cumsum(axis=0), np.arange(1, len(above) + 1)[:, None]
            is_sum = np.isclose(sums, own[known], rtol=_ROUNDING, atol=0)
            # Beside the totals of amounts there may be the mean of a price.
            is_mean = np.isclose(sums / counts, own[known], rtol=_ROUNDING, atol=0)
            adds_up = is_sum & (own[known] != 0) & ((above != 0).cumsum(axis=0) > 1)
            fits = (is_sum | is_mean).all(axis=1) & adds_up.any(axis=1) & (counts[:, 0] >= _FEWEST)
            if fits.any():
                return int(np.argmax(fits)) + 1
        return 0

    def is_beyond_chance(self, row: int, above: int) -> bool:
        """Round numbers in a few rows, such as 10, 20, 30 and 60, add up by chance."""
        values = np.nan_to_num(self._values()[0][row - above : row + 1], posinf=0.0, neginf=0.0)
        units = np.abs(np.round(values.clip(-1e12, 1e12) * 1e4)).astype(np.int64)
        steps = units[-1] // np.maximum(np.gcd.reduce(units, axis=0), 1)
        return bool(
            above == row > _FEWEST + 1 or np.unique(steps[steps > 0]).prod(dtype=float) >= 50
        )

    def _values(self) -> list[Floats]:
        """The numbers under each decimal mark, which is not settled yet."""
        if not self._readings:
            point, comma = (
                np.column_stack([to_floats(cells, mark) for cells in self._columns])
                for mark in ".,"
            )
            fuller_first = sorted((point, comma), key=lambda values: np.isnan(values).sum())
            alike = np.isnan(point).sum() == np.isnan(comma).sum()
            self._readings = fuller_first if alike else fuller_first[:1]
        return self._readings


def to_floats(cells: Any, mark: str) -> Floats:
    """The cells under this decimal mark, with NaN for any that is no number."""
    if isinstance(cells, np.ndarray):
        return cells.astype(float)
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if isinstance(cell, str):
            values[row] = readings(cell).get(mark, np.nan)
        else:
            with suppress(TypeError, ValueError, OverflowError):
                values[row] = float(cell)
    return values


def _word(cell: object) -> str:
    return fold_name(cell).rstrip(":") if isinstance(cell, str) else ""


def _is_name(cell: object) -> bool:
    return isinstance(cell, str) and len(cell) > 1 and not is_gap(cell) and not _DIGITS.search(cell)

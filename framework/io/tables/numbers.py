"""Numbers as people write them. A number that could mean two things is refused, never guessed.

Only one form is in doubt: up to three digits, a point or a comma, and three more digits. The
option `decimal` settles it, or else the other numbers of its table may.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real

import numpy as np

from ...arrays import Floats
from ...errors import note
from ...spelling import plain, quote
from .read_options import DECIMAL_MARKS

_OTHER = {".": ",", ",": "."}
_NAME = {mark: name for name, mark in DECIMAL_MARKS.items()}
_SIGNS = str.maketrans("−–－＋٪％،，．" + "٬'’\xa0\u2009\u202f", "---+%%,,." + " " * 6)
# Stricter than float(), which also takes "nan", "inf" and "1_000".
_PARTS = re.compile(r"(%?)([+-]?)([\d.,][\d., ]*?)(?:[eE]([+-]?\d{1,4}))?( ?%)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., ])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}")  # or lakhs
_BARE = re.compile(r"[0-9.eE+\- ]*")
_UNUSUAL = re.compile(r"[,،，]|[.．]\d{3}[.．]")


class BadCell(Exception):
    """The cause and the remedy. Whoever catches it knows the place."""


def readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark with which it is a number."""
    text = plain(text).strip()
    if "٫" in text:  # the Persian decimal mark leaves no doubt
        value = readings(text.replace("٫", ".")).get(".")
        return {} if value is None else dict.fromkeys(_OTHER, value)
    parts = _PARTS.fullmatch(text.translate(_SIGNS)) if len(text) < 400 else None
    if not parts or (parts[1] and parts[5]):
        return {}
    before, sign, digits, exponent, after = parts.groups("")
    power = int(exponent or 0) - 2 * bool(before or after)  # 7% is 7e-2, where 7 / 100 may round
    found = {}
    for mark in _OTHER:
        whole, _, fraction = digits.partition(mark)
        if not exponent and _GROUPED.fullmatch(whole):
            whole = re.sub(r"\D", "", whole)
        if (whole + fraction).isdecimal():
            found[mark] = float(f"{sign}{whole}.{fraction}e{power}")
    if exponent and found:  # nothing is grouped before an exponent, so that it shows no habit
        return dict.fromkeys(_OTHER, next(iter(found.values())))
    return found


def is_number(cell: object) -> bool:
    return bool(readings(cell)) if isinstance(cell, str) else isinstance(cell, Real)


@dataclass
class _Evidence:
    """What the numbers that have one reading show."""

    decimals: dict[str, str]  # an example of each decimal mark
    separators: set[str]  # the marks seen between thousands
    ungrouped: set[int]  # the columns that have decimals, or long numbers with no separator


class Numbers:
    """Reads the numbers that one table holds as text.

    Args:
        place: The table, for a warning.
        columns: The cells of its numeric columns, by position.
        decimal: The user's option, if given.
        point_is_usual: Whether 1.234 has a decimal point where nothing says otherwise.
    """

    def __init__(
        self,
        place: str,
        columns: dict[int, Sequence[object]],
        decimal: str | None,
        point_is_usual: bool,
    ) -> None:
        self._place = place
        self._texts = {
            position: [cell for cell in cells if isinstance(cell, str)]
            for position, cells in columns.items()
            if not isinstance(cells, np.ndarray)
        }
        self._point_is_usual = point_is_usual
        self._warned = False
        self._mark = DECIMAL_MARKS.get(decimal or "")
        usual = point_is_usual and not any(
            _UNUSUAL.search(" ".join(texts)) for texts in self._texts.values()
        )
        # The option holds for all of a problem's files, and some of them may be ordinary ones.
        if usual and (self._mark != "," or "." in self._evidence.decimals):
            self._mark = "."

    def read_all(self, position: int, count: int) -> Floats | None:
        """A whole column at once, if its `count` cells are all bare numbers with decimal points."""
        texts = self._texts[position]
        if self._mark == "." and len(texts) == count and _BARE.fullmatch(" ".join(texts)):
            try:
                return np.fromiter(map(float, texts), float, count)
            except ValueError:
                pass
        return None

    def read(self, text: str, position: int, high: float) -> float:
        """One cell of the column at `position`, whose numbers may not exceed `high`."""
        values = readings(text)
        if not values:
            raise BadCell(
                f"{quote(text.strip())} is not a number. Write it like 1234.5, with no unit."
            )
        if self._mark is not None and self._mark not in values:
            raise BadCell(
                f"{text.strip()!r} does not fit problem.decimal={_NAME[self._mark]}. "
                "Write it as the other numbers are, or change that option."
            )
        if self._mark is not None:
            return values[self._mark]
        if len(set(values.values())) == 1:
            return next(iter(values.values()))
        return self._settle(text.strip(), values, position, high)

    def _settle(self, text: str, values: dict[str, float], position: int, high: float) -> float:
        own = min(values, key=lambda mark: abs(values[mark]))  # the mark that the text has
        other, shown = _OTHER[own], self._evidence
        if set(shown.decimals) == {own} or (not shown.decimals and values[other] > high):
            return values[own]
        if set(shown.decimals) == {other}:
            # A factor of 1000 needs more than a decimal mark that may be one slip of the hand.
            suspect = position in shown.ungrouped or (own == "." and self._point_is_usual)
            if own in shown.separators:
                return values[other]
            if not suspect:
                self._warn(text, values[other], other)
                return values[other]
        raise BadCell(
            f"{text!r} is {values['.']:.15g} with problem.decimal=point, and {values[',']:.15g} "
            "with problem.decimal=comma. Give the option that is right."
        )

    @cached_property
    def _evidence(self) -> _Evidence:
        shown = _Evidence({}, set(), set())
        for position, texts in self._texts.items():
            for text in dict.fromkeys(texts):
                if len(values := readings(text)) == 1:
                    (mark,) = values
                    marks = text.translate(_SIGNS)
                    shown.decimals.setdefault(mark, text.strip())
                    shown.separators |= {_OTHER[mark]} & set(marks)
                    if mark in marks:
                        shown.ungrouped.add(position)
                elif re.search(r"\d{5}", text):
                    shown.ungrouped.add(position)
        return shown

    def _warn(self, text: str, value: float, mark: str) -> None:
        if not self._warned:
            self._warned = True
            note(
                f"{self._place}: read {text!r} as {value:.15g}, because "
                f"{self._evidence.decimals[mark]!r} has a decimal {_NAME[mark]}."
            )

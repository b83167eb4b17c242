"""How the columns and the observations of a table map to a model's uncertain data."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import timedelta
from zoneinfo import ZoneInfo

from ..errors import OptionError
from ..io.pyomo.problem import Problem
from ..options import check_choice

DAY, HOUR = timedelta(days=1), timedelta(hours=1)
_UNITS = {"min": timedelta(minutes=1), "h": HOUR, "d": DAY, "w": 7 * DAY}
_DURATION = re.compile(r"(\d{0,4})\s*(min|h|d|w)(?:ute|our|ay|eek)?s?")
_ONLY_WITH_PERIOD = ("time", "time_label", "timezone", "max_gap", "aggregate")


@dataclass(frozen=True, kw_only=True)
class SampleFormat:
    """The fields of a `Problem` that say so. A result keeps them, to read test samples later."""

    columns: Mapping[str, str] = field(default_factory=dict)
    period: str | None = None
    date: str | None = None
    time: str | None = None
    time_label: str | None = None
    timezone: str | None = None
    max_gap: str | int | None = None
    aggregate: str | None = None

    @classmethod
    def of(cls, problem: Problem) -> "SampleFormat":
        stated = {each.name: getattr(problem, each.name) for each in fields(cls)}
        stated["columns"] = _checked_columns(problem.columns)
        found = cls(**stated)
        found._check()
        if problem.period is not None and problem.probability:
            raise OptionError(
                "Each period counts once, so problem.period has no use for problem.probability. "
                "Leave one of them out."
            )
        return found

    @property
    def is_plain(self) -> bool:
        """Whether the table has a sample in each row, and the model's names as its headers."""
        return self.period is None and not self.columns

    @property
    def length(self) -> timedelta:
        """Of a period."""
        length = _duration(self.period)
        if not length or (length % DAY and DAY % length):
            raise OptionError(
                f"problem.period is {self.period!r}. Give days or weeks, such as 1D or 1W, or an "
                "equal part of a day, such as 6h or 15min."
            )
        return length

    def longest_gap(self, step: timedelta) -> timedelta:
        """That is interpolated. An hour is what a clock change takes."""
        if self.max_gap is None:
            return max(HOUR, step)
        if (gap := timedelta() if str(self.max_gap) == "0" else _duration(self.max_gap)) is None:
            raise OptionError(
                f"problem.max_gap is {self.max_gap!r}. Give a length of time, such as 3h or 30min, "
                "or 0 to interpolate nothing."
            )
        return gap

    def _check(self) -> None:
        if self.period is None:
            for name in _ONLY_WITH_PERIOD:
                if getattr(self, name) is not None:
                    raise OptionError(
                        f"problem.{name} has no effect without problem.period. Give what one "
                        "decision covers, as in problem.period=1D."
                    )
            return
        self.longest_gap(self.length)
        if not self.date:
            raise OptionError(
                "problem.period needs the time of each observation. Name its column with "
                "problem.date, and any separate column of hours with problem.time."
            )
        if self.time_label is not None:
            check_choice("problem.time_label", self.time_label, ("start", "end"))
        if self.aggregate is not None:
            check_choice("problem.aggregate", self.aggregate, ("mean", "sum"))
        if self.timezone is not None:
            try:
                ZoneInfo(self.timezone)
            except (KeyError, ValueError, TypeError, OSError):
                raise OptionError(
                    f"problem.timezone is {self.timezone!r}. Give the name of a time zone, such as "
                    "Europe/Berlin or America/New_York."
                ) from None


PLAIN = SampleFormat()


def duration_text(span: timedelta) -> str:
    """Such as `15 minutes` or `1 hour`."""
    for unit, seconds in (("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1)):
        count = span.total_seconds() / seconds
        if count.is_integer() or seconds == 1:
            text = f"{count:,g} {unit}{'s' * (count != 1)}"
            break
    return text


def _duration(text: object) -> timedelta | None:
    match = _DURATION.fullmatch(str(text).strip().lower())
    return int(match[1] or 1) * _UNITS[match[2]] if match else None


def _checked_columns(columns: object) -> dict[str, str]:
    if not isinstance(columns, Mapping):
        raise OptionError(
            f"problem.columns is {columns!r}. Give a header for each name, as in "
            "problem.columns.load=MW."
        )
    checked: dict[str, str] = {}
    for key, heading in columns.items():
        name = str(getattr(key, "name", key))
        if isinstance(heading, Mapping):  # the command line splits `block.load` at its dot
            checked |= _checked_columns({f"{name}.{part}": own for part, own in heading.items()})
        elif isinstance(heading, str | int) and str(heading).strip():
            checked[name] = str(heading).strip()
        elif heading is not None:
            raise OptionError(f"problem.columns.{name} is {heading!r}. Give one column's header.")
    return checked

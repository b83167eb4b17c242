"""The dates that one cell may stand for. `dates.py` settles which, from the whole column."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone
from functools import lru_cache

from ...spelling import plain, quote
from .numbers import BadCell
from .read_options import DAY_FIRST, MONTH_FIRST, YEAR_FIRST

ANY_ORDER, SERIAL = "any", "serial"

_YEARS = range(1700, 2200)  # beyond these it is a slip, or another calendar
_YEARS_AHEAD = 10  # the latest that a year of two digits can be
_SERIAL_ORIGIN = datetime(1899, 12, 30)

# In English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_FILLER = re.compile(
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch|mo|di|mi|do|fr|sa|so"
    r"|(?:lun|mar|mercre|jeu|vendre|same)di|dimanche|of|the|de|at)\b|(?<=\d)(?:st|nd|rd|th|er)\b"
)
# Hours from UTC. Names that several zones share, such as CST and IST, are left out.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2}
_ZONES |= {"eest": 3, "est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ZONES |= {"aest": 10, "aedt": 11, "jst": 9}
_TIME = re.compile(
    r"(?:(?<=\d)t|\s)(?P<hour>\d\d?)(?=:|\s*[ap]\.?m\b)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)?\s*(?:(?P<half>[ap])\.?m\b\.?)?"
    r"\s*(?P<zone>[a-z]{1,5})?\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?"
    r"(?P<year>\s\d{4})?$"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)t?(\d\d)(\d\d)?(\d\d)?(z|[+-][\d:]+)?")
_NUMBER = re.compile(r"\d{5}[.,]\d+|\d+(?:\.0+)?")
_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)(?:-(\d))?")
_QUARTER = re.compile(r"(\d{4})[- /]?q([1-4])|q([1-4])[- /]?(\d{4})")
_INTERVAL = re.compile(r"(.+?)(?:\s+(?:-|to|bis)\s+|\s*[–—]\s*)(.+?)(?:\s*\([\w/+]+\))?")
_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?\s*(?:[ap]m)?")
_MONTH_AND_NUMBER = re.compile(r"([a-z]{3,})[-/ .']+\d\d?|\d\d?[-/ .]+([a-z]{3,})\.?")
_SEPARATORS = re.compile(r"[\s,./\-–年月日]+|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)")


def readings(text: str) -> dict[str, datetime]:
    """What the text means in each order that fits it, or under `ANY_ORDER` or `SERIAL` alone."""
    folded = unicodedata.normalize("NFKD", plain(text)).lower().replace("−", "-")
    if not folded.isascii():
        folded = "".join(char for char in folded if not unicodedata.combining(char))
    folded = folded.strip(" \t'").removesuffix(" dst")  # some mark the repeated hour so
    if compact := _COMPACT.fullmatch(folded):
        folded = "{}-{}-{} {}:{}:{}".format(*compact.groups("00")) + (compact[7] or "")
    found: dict[str, datetime] = {}
    with suppress(ValueError):
        found = _from_number(folded) if _NUMBER.fullmatch(folded) else _from_words(folded)
    if not found:
        with suppress(ValueError):
            found = _start_of_interval(folded)
    if not found and _is_month_and_number(folded):
        raise BadCell(
            f"{quote(text.strip())} cannot be read as a date, as its number may be a day or a "
            "year. Format the column with years of four digits, like Jan 2023 or 2023-01-31."
        )
    if not found:
        raise BadCell(
            f"{quote(text.strip())} cannot be read as a date. Write it like 2024-01-31, or with "
            "a time like 2024-01-31 14:30 or 2024-01-31 14:30+01:00."
        )
    if any(moment.year not in _YEARS for moment in found.values()):
        raise BadCell(
            f"{quote(text.strip())} has a year that is not from {_YEARS[0]} to {_YEARS[-1]}. Give "
            "the date in the Gregorian calendar, like 2024-01-31."
        )
    return found


def _start_of_interval(text: str) -> dict[str, datetime]:
    """As in `31.01.2024 14:00 - 31.01.2024 15:00`, or `2024-01-31 14:00 - 15:00`."""
    if not (ends := _INTERVAL.fullmatch(text)):
        return {}
    start = _from_words(ends[1])
    if _CLOCK.fullmatch(ends[2]):
        return start
    return start if start.keys() & _from_words(ends[2]).keys() else {}


def _is_month_and_number(text: str) -> bool:
    if parts := _MONTH_AND_NUMBER.fullmatch(text):
        with suppress(ValueError):
            return bool(_month(parts[1] or parts[2]))
    return False


def _from_number(text: str) -> dict[str, datetime]:
    """A spreadsheet's count of days, Unix time, or the digits of a year, a month and a day."""
    number = float(text.replace(",", "."))
    digits = str(int(number))
    if len(digits) == 5:
        return {SERIAL: _SERIAL_ORIGIN + timedelta(seconds=round(number * 86_400))}
    if len(digits) in (10, 13):
        return {ANY_ORDER: datetime.fromtimestamp(number / 10 ** (len(digits) - 10), UTC)}
    if len(digits) in (4, 6, 8) and text.startswith(digits):
        return {ANY_ORDER: datetime(int(digits[:4]), int(digits[4:6] or 1), int(digits[6:] or 1))}
    return {}


def _from_words(text: str) -> dict[str, datetime]:
    clock, zone = timedelta(), None
    if time := _TIME.search(text):
        text, clock, zone = text[: time.start()] + (time["year"] or ""), _clock(time), _zone(time)
    if week := _WEEK.fullmatch(text):
        return {ANY_ORDER: datetime.fromisocalendar(*map(int, week.groups("1")))}
    if quarter := _QUARTER.fullmatch(text):
        year, number = int(quarter[1] or quarter[4]), int(quarter[2] or quarter[3])
        return {ANY_ORDER: datetime(year, 3 * number - 2, 1)}
    return {order: day.replace(tzinfo=zone) + clock for order, day in _days(text).items()}


@lru_cache(maxsize=1024)  # an hourly table has each day 24 times
def _days(text: str) -> dict[str, datetime]:
    found = {}
    parts = list(filter(None, _SEPARATORS.split(_FILLER.sub(" ", text))))
    for order, (year_part, month, day) in _arrangements(parts).items():
        with suppress(ValueError):
            found[order] = datetime(_year(year_part), _month(month), int(day))
    return found


def _arrangements(parts: list[str]) -> dict[str, tuple[str, str, str]]:
    """The year, the month and the day, in each order that the parts may have."""
    years = [at for at, part in enumerate(parts) if len(part) == 4 and part.isdigit()]
    if len(parts) == 2 and len(years) == 1:
        return {ANY_ORDER: (parts[years[0]], parts[1 - years[0]], "1")}
    if len(parts) != 3:
        return {}
    first, second, third = parts
    orders = {
        DAY_FIRST: (third, second, first),
        MONTH_FIRST: (third, first, second),
        YEAR_FIRST: (first, second, third),
    }
    if years == [0]:
        return {ANY_ORDER: orders[YEAR_FIRST]}
    if first.isalpha():
        return {ANY_ORDER: orders[MONTH_FIRST]}
    if second.isalpha() and years:
        return {ANY_ORDER: orders[DAY_FIRST]}
    return orders


def _year(part: str) -> int:
    if len(part) not in (2, 4):
        raise ValueError
    latest = date.today().year + _YEARS_AHEAD
    return int(part) if len(part) == 4 else latest - (latest - int(part)) % 100


@lru_cache(maxsize=256)
def _month(part: str) -> int:
    if part.isdigit():
        return int(part)
    (month,) = (
        number
        for number, names in enumerate(_MONTHS, start=1)
        if len(part) > 2 and any(name.startswith(part) for name in names.split())
    )
    return month


def _clock(time: re.Match[str]) -> timedelta:
    hour, minute = int(time["hour"]), int(time["minute"] or 0)
    second = float((time["second"] or "0").replace(",", "."))
    if time["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + (12 if time["half"] == "p" else 0)
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or second >= 60 or clock > timedelta(days=1):  # 24:00 ends the day
        raise ValueError
    return clock


def _zone(time: re.Match[str]) -> timezone | None:
    if time["zone"] and time["zone"] not in _ZONES:
        raise BadCell(
            f"the time zone {time['zone'].upper()!r} is unknown, or has several meanings. Write "
            "its offset instead, like 14:30+01:00."
        )
    if time["sign"]:
        offset = timedelta(hours=int(time["hours"]), minutes=int(time["minutes"] or 0))
        return timezone(offset if time["sign"] == "+" else -offset)
    return timezone(timedelta(hours=_ZONES[time["zone"]])) if time["zone"] else None

"""From bytes to text. Unicode is recognised; a code page can only be guessed, and we say so.

A wrong guess may garble a name. It cannot change a number, as all code pages agree on ASCII.
"""

import codecs
import re
from collections.abc import Iterable
from contextlib import suppress

from ...errors import DataError, note
from ...spelling import fold_name

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, which it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# Windows' code pages. The first of equals is taken.
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257")
_OTHERS = ("cp1256", "cp1251", "cp1253", "cp1255", "cp874", "cp932", "cp936", "cp949", "cp950")
_HEAD = 65_536


def unicode_encoding(data: bytes) -> str | None:
    """The kind of Unicode that the bytes are in, or None if they are in a code page."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:_HEAD]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if even + odd > len(head) / 10:  # in UTF-16, half of each digit and line end is zero
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.isascii() or data.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def decode(place: str, data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise DataError(
            f'{place}: it is not valid {encoding}. Save it as "CSV UTF-8", or name its code page, '
            "as in problem.encoding=cp1252."
        ) from None
    if "\0" in text:
        raise DataError(f"{place}: it is not text. Give a CSV file, a workbook or a Parquet file.")
    return text.lstrip("\ufeff").removesuffix("\x1a")  # the end of a file, as DOS marked it


def guess_code_page(place: str, files: Iterable[bytes], expected: Iterable[str]) -> str:
    """One code page for files that belong together, so that their names agree.

    Best is the page under which most names are `expected` or stand in the Unicode files.
    """
    known = {fold_name(name) for name in expected}
    cells: dict[bytes, None] = {}
    for data in files:
        if encoding := unicode_encoding(data):
            known |= _names(data[:_HEAD].decode(encoding, "ignore"))
        else:
            cells |= dict.fromkeys(_foreign_cells(data))
    sample = b"\n".join(cells)

    texts = {}
    for page in _LATIN + _OTHERS:
        with suppress(UnicodeDecodeError):
            texts[page] = sample.decode(page)
    matches = {page: len(known & _names(text)) for page, text in texts.items()}
    most = max(matches.values())  # cp1256 decodes anything
    page = _likeliest(sample, {page: texts[page] for page in texts if matches[page] == most})

    example = texts[page].partition("\n")[0][:40]
    note(
        f"{place}: the text is not Unicode, and was read as {page}, which gives {example!r}. "
        "If that is wrong, name the code page, as in problem.encoding=cp1256."
    )
    return page


def _foreign_cells(data: bytes) -> list[bytes]:
    """The cells that are not ASCII, from where the first of them is."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 100, 0) if first else 0
    stretch = data[start : start + _HEAD]
    cells = re.split(rb'[,;"\t\r\n]', stretch)
    if len(stretch) == _HEAD and len(cells) > 1:
        cells.pop()  # it may end in half a letter
    return [cell for cell in cells if not cell.isascii()]


def _names(text: str) -> set[str]:
    return {fold_name(cell) for cell in re.split(r'[,;"\t\r\n]', text) if not cell.isascii()}


def _likeliest(sample: bytes, texts: dict[str, str]) -> str:
    latin = [page for page in texts if page in _LATIN]
    others = [page for page in texts if page in _OTHERS]
    # Accents come singly, among ASCII letters. Other scripts make whole words of high bytes.
    high = len(re.findall(rb"[\x80-\xff]", sample))
    in_words = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if latin and (2 * in_words <= high or not others):
        return min(latin, key=lambda page: _oddities(texts[page]))

    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    best = from_bytes(sample, cp_isolation=others, preemptive_behaviour=False).best()
    return next((page for page in others if best and str(best) == texts[page]), others[0])


def _oddities(text: str) -> int:
    """How often a word has a symbol in it, or a capital after a small letter."""
    return sum(
        before.islower() and char.isupper() if char.isalpha() else (before + after).strip() > "9"
        for before, char, after in re.findall(r"(?=(.)([^\0-\x7f\xa0’–—°])(.))", f" {text} ", re.S)
    )

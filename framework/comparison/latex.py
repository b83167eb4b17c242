"""A summary as LaTeX tables, which need no package."""

import unicodedata
from collections.abc import Sequence
from itertools import zip_longest

from .main_metrics import title_lines

FIRST_LINE = "% Written by Hedgerow. Include it with \\input; it needs no package."
_CONTINUED = "The previous table, continued."
_MOST_COLUMNS = 3  # of metrics, so that a table fits the page

_SIGNS = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": r"\textasciigrave{}",
    # After the end of a row, these would be read as its arguments.
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
    "×": r"$\times$",
    "°": r"\textdegree{}",
    "€": r"\texteuro{}",
    "£": r"\pounds{}",
    "¥": r"\textyen{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "–": "--",
    "—": "---",
}
_GREEK = {
    letter: "$\\" + unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda") + "$"
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_GREEK |= {letter: "$\\" + _GREEK[letter.lower()][2:].capitalize() for letter in "ΓΔΘΛΞΠΣΦΨΩ"}
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING, "`'^~=u.\"rvc", strict=True))


def latex_tables(header: Sequence[str], rows: Sequence[Sequence[str]], caption: str) -> str:
    """A table whose first two columns name each row. Many columns take several tables."""
    tables: list[str] = []
    for start in range(2, max(len(header), 3), _MOST_COLUMNS):
        head, *body = ([*row[:2], *row[start : start + _MOST_COLUMNS]] for row in (header, *rows))
        titles = zip_longest(*(title_lines(title)[::-1] for title in head), fillvalue="")
        lines = [
            r"\begin{table}[htbp]",
            r"\centering\small",
            rf"\caption{{{escaped(_CONTINUED if tables else caption)}}}",
            r"\smallskip",
            rf"\begin{{tabular}}{{l{'r' * (len(head) - 1)}}}",
            r"\hline",
            *reversed([_row(cells) for cells in titles]),
            r"\hline",
            *(_row(row).replace("& -", "& $-$") for row in body),
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
        ]
        tables.append("\n".join(lines))
    return "\n\n".join(tables)


def escaped(text: str) -> str:
    """Text that pdfLaTeX sets as it reads. A character that it lacks becomes its code point."""
    return "".join(map(_character, unicodedata.normalize("NFKC", " ".join(text.split()))))


def _character(sign: str) -> str:
    if known := _SIGNS.get(sign) or _GREEK.get(sign):
        return known
    if sign.isascii() and sign.isprintable():
        return sign
    parts = unicodedata.normalize("NFD", sign)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{letter}}}"
    return f"(U+{ord(sign):04X})"


def _row(cells: Sequence[str]) -> str:
    return " & ".join(map(escaped, cells)) + r" \\"

"""Text that fits 80 columns, and reads the same in a terminal, a log and a README."""

import textwrap
from collections.abc import Sequence

WIDTH = 80
_SPACE = 2  # between columns

Row = Sequence[str]  # a label and its cells; a label alone is a heading


def table(headers: Sequence[Sequence[str]], rows: Sequence[Row]) -> str:
    """Labelled rows under `headers`, each of which may take several lines.

    Columns that do not fit continue in a further table below. No cell is ever cut.
    """
    depth = max(map(len, headers))
    head = [["", *(h[line] if line < len(h) else "" for h in headers)] for line in range(depth)]
    filled = [row for row in (*head, *rows) if len(row) > 1]
    widths = [max(len(row[column]) for row in filled) for column in range(len(headers) + 1)]
    blocks: list[list[int]] = [[]]
    for column in range(1, len(widths)):
        needed = widths[0] + sum(widths[c] + _SPACE for c in [*blocks[-1], column])
        if blocks[-1] and needed > WIDTH:
            blocks.append([])
        blocks[-1].append(column)

    def line(row: Row, columns: list[int]) -> str:
        if len(row) == 1:
            return row[0]
        cells = "".join(row[column].rjust(widths[column] + _SPACE) for column in columns)
        return (row[0].ljust(widths[0]) + cells).rstrip()

    parts = []
    for columns in blocks:
        rule = "-" * (widths[0] + sum(widths[column] + _SPACE for column in columns))
        lines = [*(line(r, columns) for r in head), rule, *(line(r, columns) for r in rows)]
        parts.append("\n".join(lines))
    return "\n\n".join(parts)


def paragraph(text: str, first: str = "", rest: str = "") -> str:
    """`text`, wrapped at spaces only, so that a path or an option can still be copied."""
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )

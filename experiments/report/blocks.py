"""What a page is made of. Every text is plain: `page.py` alone turns it into markup."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias


@dataclass
class Text:
    text: str
    style: str = ""  # lead, note or warning
    label: str = ""  # a few words in bold before it


@dataclass
class Tiles:
    """The few numbers to remember, each as its value and its meaning."""

    tiles: Sequence[tuple[str, str]]


@dataclass
class Figure:
    """A Plotly figure, as plain dicts."""

    title: str
    data: list[dict[str, Any]]
    layout: dict[str, Any]
    caption: str = ""


@dataclass
class Link:
    text: str
    path: str  # from the report's folder


@dataclass
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | Link]]
    numeric: Sequence[bool]  # for each column, whether it is aligned to the right
    caption: str = ""
    marked: int | None = None  # the row to highlight
    folded: bool = False


@dataclass
class Download:
    """A file carried inside the page."""

    text: str
    name: str
    content: bytes


Block: TypeAlias = Text | Tiles | Figure | Table | Download


@dataclass
class Section:
    """None stands for a block with nothing to show, and a section of only those is left out."""

    title: str
    blocks: Sequence[Block | None] = field(default_factory=list)


@dataclass
class Page:
    title: str
    subtitle: str
    sections: Sequence[Section]

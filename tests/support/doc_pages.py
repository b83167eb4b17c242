"""Reading the manual's pages: their fenced blocks, and the comments that mark them.

A marker is an HTML comment on the line before a fence:

    <!-- file: NAME -->             the block is saved as NAME
    <!-- file: NAME from PATH -->   likewise, and it must equal PATH in the repository
    <!-- output -->                 each line must be in what the last block printed
    <!-- slow -->                   commands are only composed, and Python only compiled

Any other `sh` or `python` block is run. No marker is needed for `make`, `pip`, `hedgerow ui` or a
command that solves the Iran case, which always count as slow.
"""

import re
import shlex
from dataclasses import dataclass

from command_line import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_FENCE = re.compile(r"^(?:<!-- ([^\n]*?) -->\n+)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@dataclass
class Block:
    line: int
    marker: str
    language: str
    text: str

    def commands(self):
        """Each command of a shell block, as its text and its words."""
        lines = self.text.replace("\\\n", " ").splitlines()
        return [(line, words) for line in lines if (words := shlex.split(line, comments=True))]


def blocks(page):
    text = page.read_text(encoding="utf-8")
    return [
        Block(text.count("\n", 0, found.start(3)), found[1] or "", found[2], found[3])
        for found in _FENCE.finditer(text)
    ]


def prose(page):
    return _FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """The names that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}

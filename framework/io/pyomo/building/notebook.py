"""Reading a Jupyter notebook as one Python file, whose lines can be traced back to their cells."""

import ast
import io
import json
import linecache
import re
import textwrap
import tokenize
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ....errors import ModelError

SUFFIX = ".ipynb"

_NOT_PYTHON = re.compile(r"\s*([%!?]|[\w.]+\?\??\s*$|[\w.,\s]+=\s*[%!])")
_TIMED = re.compile(r"(\s*(?:[\w.,\s]+=\s*)?)%time\s+(.*)")
_RUN_AS_PYTHON = ("%%time", "%%capture", "%%prun")  # the rest of such a cell runs as usual
_CHANGES_DATA = re.compile(r"\s*(%(?:run|cd|env|store))\s")

_line_names: dict[str, list[str]] = {}  # of the notebooks that have been run, by file


@dataclass(frozen=True)
class Notebook:
    """The code cells of a notebook, without their magics and shell commands.

    Attributes:
        lines: The Python code.
        line_names: Such as `cell 3, line 2`. Cells are counted from 1, and text cells count too.
        notes: On the magics that were passed over, and that could have changed the model.
    """

    lines: list[str]
    line_names: list[str]
    notes: list[str]

    @classmethod
    def read(cls, path: Path, content: bytes) -> "Notebook":
        notebook = cls([], [], [])
        for number, lines in _code_cells(path, content):
            python: list[str] = []
            continued = False
            for at, line in enumerate(lines, 1):
                name = f"cell {number}, line {at}"
                if continued or (_NOT_PYTHON.match(line) and _is_complete(python)):
                    if magic := _CHANGES_DATA.match(line):
                        notebook.notes.append(
                            f"{path}, {name}: {magic[1]} is passed over. If the model depends on "
                            "it, write that step in Python."
                        )
                    python.append("" if continued else _as_python(line))
                    continued = line.endswith("\\")
                else:
                    python.append(line)
                notebook.line_names.append(name)
            notebook.lines.extend(python)
        return notebook

    @property
    def source(self) -> bytes:
        return "".join(f"{line}\n" for line in self.lines).encode(errors="backslashreplace")

    def register(self, file: str) -> None:
        """Let messages and tracebacks show the lines of the code, and not those of the JSON."""
        _line_names[file] = self.line_names
        linecache.cache[file] = (0, None, [f"{line}\n" for line in self.lines], file)


def line_name(file: str, line: int) -> str:
    """`line 7`, or in a notebook `cell 3, line 2`."""
    names = _line_names.get(file)
    return names[min(line, len(names)) - 1] if names else f"line {line}"


def _code_cells(path: Path, content: bytes) -> list[tuple[int, list[str]]]:
    try:
        cells: list[dict[str, Any]] = json.loads(content)["cells"]
        texts = {
            number: "".join(cell["source"])
            for number, cell in enumerate(cells, 1)
            if cell["cell_type"] == "code"
            and "skip-execution" not in cell.get("metadata", {}).get("tags", [])
        }
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ModelError(
            f"{path}: it is not a Jupyter notebook of format 4. Open it in Jupyter, and save it "
            "again."
        ) from None
    found = []
    for number, text in texts.items():
        first = (text.split() or [""])[0]
        if first in _RUN_AS_PYTHON or not first.startswith("%%"):
            found.append((number, re.split(r"\r\n|\r|\n", _dedented(text))))
    return found


def _dedented(text: str) -> str:
    """Jupyter accepts a cell that is indented as a whole."""
    return textwrap.dedent(text) if text.lstrip("\r\n").startswith((" ", "\t")) else text


def _is_complete(lines: list[str]) -> bool:
    """Whether a new statement starts after these lines. Inside brackets, `% 2` is no magic."""
    try:
        list(tokenize.generate_tokens(io.StringIO("\n".join([*lines, ""])).readline))
    except (tokenize.TokenError, SyntaxError):
        return False
    return True


def _as_python(line: str) -> str:
    """The statement that `%time` runs, or else one that does nothing."""
    if timed := _TIMED.fullmatch(line):
        try:
            ast.parse(timed[2])
            return timed[1] + timed[2]
        except SyntaxError:
            pass
    return line[: len(line) - len(line.lstrip())] + "pass"

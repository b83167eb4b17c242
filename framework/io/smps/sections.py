"""What the three files share: sections of numbered lines, whose fields are names and numbers."""

import re
import warnings
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...errors import DataError, HedgerowWarning
from ...spelling import did_you_mean
from ..tables.decoding import unicode_encoding
from ..tables.size_limits import read_bytes

_TITLES = ("NAME", "TIME", "STOCH")
_KEYWORDS = {
    *_TITLES,
    *("OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"),
    *("PERIODS", "INDEP", "BLOCKS", "SCENARIOS"),
    *("QSECTION", "QCMATRIX", "CSECTION", "NODES", "DISTRIB", "CHANCE", "ICC"),
}
_SENSES = ("MAX", "MAXIMIZE", "MIN", "MINIMIZE")
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([ed][-+]?\d+)?|inf|infinity)", re.I | re.ASCII)
_FIXED_COLUMNS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})")
_FIXED_WIDTH = 61


@dataclass(frozen=True, slots=True)
class Line:
    path: Path
    number: int
    text: str
    fields: list[str]

    def error(self, cause: str) -> DataError:
        return DataError(f"{self.path}, line {self.number}: {cause}")

    def expect(self, counts: Collection[int], form: str) -> None:
        """Refuse the line unless it has one of these numbers of fields."""
        if len(self.fields) not in counts:
            raise self.error(f"{' '.join(self.fields)[:80]!r} cannot be read. Write {form}.")

    def value(self, text: str) -> float:
        if not is_number(text):
            raise self.error(f"{text!r} is not a number. Write one such as 2.5 or 1e-3.")
        return float(text.lower().replace("d", "e"))  # Fortran writes 1.0D+02

    def position(self, name: str, known: Mapping[str, int], kind: str, file: str) -> int:
        if name not in known:
            hint = did_you_mean(name, list(known)) or " Check the name."
            raise self.error(f"the {file} file has no {kind} {name!r}.{hint}")
        return known[name]

    def pairs(self, start: int) -> Iterator[tuple[str, float]]:
        """Each name with the number that follows it, from this field on."""
        for name, text in zip(self.fields[start::2], self.fields[start + 1 :: 2], strict=True):
            yield name, self.value(text)


@dataclass
class Section:
    header: Line
    lines: list[Line] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.header.fields[0].upper()

    @property
    def options(self) -> list[str]:
        return [word.upper() for word in self.header.fields[1:]]


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def read_sections(path: Path, encoding: str | None, supported: Collection[str]) -> list[Section]:
    """The sections of a file up to ENDATA, without its title and its comments."""
    sections: list[Section] = []
    for line in _lines(path, encoding):
        if not _is_header(line):
            if not sections or sections[-1].name in _TITLES:
                raise line.error(f"it is in no section. Start one of {', '.join(supported)}.")
            sections[-1].lines.append(line)
            continue
        section = Section(line)
        if section.name == "ENDATA":
            break
        if section.name not in (*_TITLES, *supported):
            raise line.error(
                f"the section {section.name} is not supported. "
                f"This file may have the sections {', '.join(supported)}."
            )
        sections.append(section)
    else:
        _missing_end(path, sections)
    return [section for section in sections if section.name not in _TITLES]


def _missing_end(path: Path, sections: list[Section]) -> None:
    """Some published lists of scenarios have no end. Their probabilities show if one is lost."""
    cause = f"{path}: it has no ENDATA line. Check that the file is complete."
    if not sections or sections[-1].name != "SCENARIOS" or not sections[-1].lines:
        raise DataError(cause)
    warnings.warn(cause, HedgerowWarning, stacklevel=2)


def in_fixed_columns(section: Section) -> Section:
    """The section with its lines split by position where they fit, so names may have blanks."""
    lines = [replace(line, fields=fixed_fields(line) or line.fields) for line in section.lines]
    return Section(section.header, lines)


def fixed_fields(line: Line) -> list[str] | None:
    """The fields in the columns of the fixed MPS format, or None if the line does not fit them."""
    match = _FIXED_COLUMNS.fullmatch(line.text.ljust(_FIXED_WIDTH))
    return [text.strip() for text in match.groups() if text.strip()] if match else None


def _lines(path: Path, encoding: str | None) -> Iterator[Line]:
    margin = None  # some files are indented as a whole
    for number, text in enumerate(re.split(r"\r\n|\r|\n", _text(path, encoding)), start=1):
        if not text.strip():
            continue
        indent = len(text) - len(text.lstrip())
        if text[indent] == "*" and (margin is None or indent <= margin):
            continue
        if margin is None:
            margin = indent
        yield Line(path, number, text[min(margin, indent) :].rstrip(), text.split())


def _text(path: Path, encoding: str | None) -> str:
    data = read_bytes(path)
    # Latin-1 decodes any bytes, so that the names in the three files still agree.
    encoding = unicode_encoding(data) or encoding or "latin-1"
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError):
        raise DataError(
            f"{path}: it cannot be read as {encoding}. Save it as UTF-8, or name its code page, "
            "as in problem.encoding=cp1252."
        ) from None
    if "\0" in text:
        raise DataError(f"{path}: it is not text. If it is compressed, unpack it first.")
    return text.lstrip("\ufeff").replace("\x1a", "")  # the end of a file, as DOS marked it


def _is_header(line: Line) -> bool:
    """A header starts in the first column. In the free format, a line of data may do so too."""
    word, *rest = line.fields
    if line.text[0].isspace():
        return not rest and word.upper() == "ENDATA"
    if word.upper() in _KEYWORDS:
        return len(rest) < 2 or not any(map(is_number, rest))
    return not rest and word.upper() not in _SENSES
